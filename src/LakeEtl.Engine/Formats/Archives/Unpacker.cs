using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// A file's bytes without any compression. <paramref name="Rest"/> goes on after <paramref name="Head"/>.
/// </summary>
/// <param name="Kind">It is null for what may be text.</param>
internal sealed record PlainFile(SourceFile File, ReadOnlyMemory<byte> Head, Stream Rest, FileKind? Kind);

/// <summary>
/// Takes the text files out of what is stored, going by content. It writes nothing. Each read has its own.
/// </summary>
internal sealed class Unpacker(IReadOnlyList<NamePattern> entries, RunContext context)
{
    // A download is sometimes compressed twice.
    private const int MostLayers = 3;

    private readonly Dictionary<SourceFile, List<SourceFile>> _members = [];
    private readonly MemberChoice _choice = new(entries);
    private bool _hasFile;

    /// <summary>False where rows are to be added to the file, which can only be written plain or as gzip.</summary>
    public bool OpensEverything { get; init; } = true;

    /// <summary>The files, with the members that were opened in place of each archive.</summary>
    public IReadOnlyList<SourceFile> WithMembers(IReadOnlyList<SourceFile> files) =>
        _members.Count == 0 ? files : [.. files.SelectMany(file => _members.GetValueOrDefault(file) ?? [file])];

    /// <summary>The file itself, or an archive's members. Each is closed when the next is asked for.</summary>
    public IEnumerable<PlainFile> Open(SourceFile file, Stream stored)
    {
        var meter = new ExpansionMeter(file.Entry, context.Cancellation) { OnSuspicion = () => TryExpanding(file) };
        PlainFile outer = Decompress(file, new MeteredStream(stored, meter.CountStored), meter, out int layers);
        using (outer.Rest)
        {
            bool isArchive = outer.Kind == FileKind.Tar || (outer.Kind == FileKind.Zip && layers == 0);
            foreach (PlainFile plain in isArchive && OpensEverything ? MembersOf(outer, meter) : [outer])
            {
                _hasFile = true;
                yield return plain.Kind is null ? plain : throw NotText(plain);
            }
        }
    }

    /// <summary>Call once every file has been read.</summary>
    public void RequireData()
    {
        _choice.RequireMatch();
        if (!_hasFile && _members.Keys.FirstOrDefault() is { } archive)
        {
            throw FileSearch.NoDataIn(archive.Address, _choice.LeftOut);
        }
    }

    public void ReportLeftOut() => _choice.LeftOut.Report(context);

    /// <summary>Expands the file without parsing it, which reaches the limit in a fraction of the time.</summary>
    private void TryExpanding(SourceFile file)
    {
        var meter = new ExpansionMeter(file.Entry, context.Cancellation);
        Stream stored = file.Entry.Path.Storage.OpenRead(file.Entry, context.Cancellation);
        using Stream plain = Decompress(file, new MeteredStream(stored, meter.CountStored), meter, out int layers).Rest;
        byte[] discarded = new byte[64 * 1024];
        while (layers > 0 && !meter.IsCleared)
        {
            // Where no record ends, the limit on a record is as quick and says more.
            int count = plain.ReadAtLeast(discarded, discarded.Length, throwOnEndOfStream: false);
            if (!discarded.AsSpan(0, count).ContainsAny("\r\n}"u8))
            {
                return;
            }
        }
    }

    private IEnumerable<PlainFile> MembersOf(PlainFile archive, ExpansionMeter meter)
    {
        SourceFile file = archive.File;
        IEnumerable<ArchiveMember> members = archive.Kind == FileKind.Zip
            ? ZipMembers.Of(file.Entry, meter, context.Cancellation)
            : TarMembers.Of(new JoinedStream(archive.Head, archive.Rest), file.Address);
        _members[file] = [];
        foreach (ArchiveMember member in _choice.From(members, file.Address))
        {
            PlainFile plain = Decompress(file with { Member = member.Path }, member.Open!(), meter, out _);
            using (plain.Rest)
            {
                _members[file].Add(plain.File);
                yield return plain;
            }
        }
    }

    private PlainFile Decompress(SourceFile file, Stream stream, ExpansionMeter meter, out int layers)
    {
        try
        {
            for (layers = 0; ; layers++)
            {
                byte[] buffer = new byte[FileKind.HeadLength];
                ReadOnlyMemory<byte> head =
                    buffer.AsMemory(0, stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
                FileKind? kind = FileKind.OfBinary(head.Span);
                if (!Decompression.Handles(kind) || (!OpensEverything && kind != FileKind.Gzip))
                {
                    return new PlainFile(file, head, stream, kind);
                }

                stream = layers < MostLayers
                    ? Decompression.Open(kind!, new JoinedStream(head, stream), file.Address, meter)
                    : throw DataErrors.LimitExceeded.With(
                        $"'{file.Address}' is compressed more often than the limit of {MostLayers} times. "
                        + "Unpack it first.");
            }
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    private LakeException NotText(PlainFile plain)
    {
        FileKind kind = plain.Kind!;
        if (!OpensEverything)
        {
            return FormatErrors.WrongFormat.With(
                $"'{plain.File.Address}' is {kind.Name}, so rows cannot be added to it. Append to a folder.");
        }

        // Without its index, only the name tells a workbook from another zip.
        string name = plain.File.Address;
        bool isWorkbook = name.EndsWith(".xlsx", StringComparison.OrdinalIgnoreCase)
            || name.EndsWith(".xlsm", StringComparison.OrdinalIgnoreCase);
        kind = kind switch
        {
            _ when kind == FileKind.Zip && isWorkbook => FileKind.Workbook,
            _ when kind == FileKind.Zip || kind == FileKind.Tar =>
                kind with { Advice = "Unpack what is around it first" },
            _ => kind,
        };
        bool isInArchive = plain.File.Member is not null && !kind.Advice.StartsWith("Unpack", StringComparison.Ordinal);
        return (isInArchive ? kind with { Advice = $"Unpack the archive first. {kind.Advice}" } : kind)
            .Refuse(name, "text", plain.File.Member is not null);
    }
}
