using System.Globalization;
using System.Text;
using LakeEtl.Engine.Formats.Archives;

namespace LakeEtl.Engine.Formats.Text;

/// <param name="Encoding">
/// What the file's start, or the user, says that it is; null for UTF-8 until it proves otherwise.
/// </param>
public sealed record OpenText(SourceFile File, Stream Text, Encoding? Encoding);

/// <summary>
/// The one place where a text file's bytes become UTF-8: archives, compression, byte-order marks, UTF-16 and legacy
/// code pages. A byte-order mark wins over the encoding that the user names. One per run.
/// </summary>
public sealed class TextInput(TextOptions options, RunContext context)
{
    private const int SmallFileBytes = 1024 * 1024;
    private const int FilesAhead = 16;

    private static readonly Encoding[] Marked =
    [
        Encoding.UTF8,
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    private readonly NulWarnings _nuls = new(context);
    private Unpacker _unpacker = new(options.Entries, context);
    private int _hasWarned;

    /// <summary>True if the text goes through a <see cref="NulRunStream"/>.</summary>
    public bool SkipsNulRuns { get; init; }

    /// <summary>Makes the input for a file that rows are to be added to, which must be plain or in gzip.</summary>
    public static TextInput ForAppending(Encoding encoding, RunContext context) =>
        new(new TextOptions { Encoding = encoding }, context)
        {
            _unpacker = new Unpacker([], context) { OpensEverything = false },
        };

    /// <summary>The encoding that a name or code page number stands for, PowerShell's own names included.</summary>
    public static Encoding FindEncoding(string name)
    {
        string standard = name.ToLowerInvariant() switch
        {
            "utf8" or "utf8bom" or "utf8nobom" => "utf-8",
            "utf16" => "utf-16",
            "utf32" => "utf-32",
            "bigendianunicode" => "utf-16BE",
            "bigendianutf32" => "utf-32BE",
            string other => other,
        };
        try
        {
            return int.TryParse(standard, CultureInfo.InvariantCulture, out int page) && page > 0
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(standard) ?? Encoding.GetEncoding(standard);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw FormatErrors.InvalidEncoding.With(
                $"'{name}' is not an encoding. "
                + "Give a name such as utf8, unicode or windows-1250, or a code page number.",
                error);
        }
    }

    /// <summary>
    /// Opens the files in turn, and closes each when the next is asked for. Small ones are fetched ahead, several at
    /// once.
    /// </summary>
    public IEnumerable<OpenText> OpenEach(IReadOnlyList<SourceFile> files)
    {
        IEnumerable<byte[]?> fetched = files.Count == 1
            ? [null]
            : files.SelectInOrder(FetchIfSmall, context, FilesAhead);
        foreach ((SourceFile file, byte[]? bytes) in files.Zip(fetched))
        {
            Stream stored = bytes is null
                ? file.Entry.Path.Storage.OpenRead(file.Entry, context.Cancellation)
                : new MemoryStream(bytes);
            foreach (PlainFile plain in _unpacker.Open(file, stored))
            {
                using Stream text = Decode(plain, out Encoding? known);
                yield return new OpenText(plain.File, text, known);
            }
        }

        if (files.Count > 0)
        {
            _unpacker.RequireData();
        }
    }

    /// <summary>
    /// Ends the read: warns of members that were left out, and gives the files with each archive's members in its
    /// place.
    /// </summary>
    public IReadOnlyList<SourceFile> Finish(IReadOnlyList<SourceFile> files)
    {
        _unpacker.ReportLeftOut();
        return _unpacker.WithMembers(files);
    }

    private byte[]? FetchIfSmall(SourceFile file)
    {
        if (file.Entry.Length > SmallFileBytes)
        {
            return null;
        }

        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)file.Entry.Length);
        using Stream stream = file.Entry.Path.Storage.OpenRead(file.Entry, context.Cancellation);
        stream.ReadExactly(bytes);
        return bytes;
    }

    private EndMarkStream Decode(PlainFile plain, out Encoding? known)
    {
        (SourceFile file, ReadOnlyMemory<byte> head, Stream rest, _) = plain;
        Encoding? marked = Array.Find(Marked, candidate => head.Span.StartsWith(candidate.Preamble));
        known = marked ?? options.Encoding ?? Utf16Lines.OfUnmarked(head.Span);
        var text = new JoinedStream(head[(marked?.Preamble.Length ?? 0)..], rest);
        var decoded = new Utf8Stream(
            text, known, file, (line, sample) => ChooseLegacy(FormatErrors.Place(file, line), sample));
        return new EndMarkStream(
            SkipsNulRuns ? new NulRunStream(decoded, (line, isGap) => _nuls.Warn(file, line, isGap)) : decoded);
    }

    private Encoding ChooseLegacy(string place, byte[] sample)
    {
        if (LegacyCodePage.IsPlainlyNotWestern(sample))
        {
            throw FormatErrors.NotWestern(place, LegacyCodePage.Suggest(sample));
        }

        if (Interlocked.Exchange(ref _hasWarned, 1) == 0)
        {
            context.Warn(
                $"{place}: the text is not UTF-8, so this and any such file is read as windows-1252. " +
                "If it is another code page, name that with -Encoding.");
        }

        return LegacyCodePage.Western;
    }
}
