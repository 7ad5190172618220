using System.IO.Compression;
using System.Text;

namespace LakeEtl.Engine.Formats.Archives;

/// <summary>
/// The members of a zip archive, in path order. Only its index and the members that are opened are fetched.
/// </summary>
internal static class ZipMembers
{
    private const int DosCodePage = 437;
    private const int UnixTypeShift = 28;
    private const int UnixLink = 0xA;

    public static IEnumerable<ArchiveMember> Of(LakeEntry file, ExpansionMeter meter, CancellationToken cancellation)
    {
        using var stored = new RangedReadStream(file, cancellation) { OnRead = meter.CountStored };
        using ZipArchive zip = OpenIndex(stored, file);
        if (DocumentKindOf(zip) is { } document)
        {
            throw document.Refuse(file.Path.Address, "text");
        }

        IEnumerable<(ZipArchiveEntry, string Path)> files = zip.Entries
            .Where(entry => entry.FullName is not [.., '/' or '\\'])
            .Select(entry => (entry, ArchiveMember.PathOf(entry.FullName)));
        foreach ((ZipArchiveEntry entry, string path) in files.OrderBy(member => member.Path, StringComparer.Ordinal))
        {
            Stream? content = null;
            try
            {
                bool isLink = entry.ExternalAttributes >>> UnixTypeShift == UnixLink;
                yield return new ArchiveMember(path, entry.Length, isLink ? null : Open);
            }
            finally
            {
                content?.Dispose();
            }

            Stream Open()
            {
                meter.Check(entry.Length, entry.CompressedLength, ExpansionMeter.DeflateRatio);
                content = OpenContent(entry, file);
                var whole = new MemberStream(content, entry.Length, entry.Crc32, error => Damaged(file, error));
                return new MeteredStream(whole, count => meter.CountExpanded(count, ExpansionMeter.DeflateRatio));
            }
        }
    }

    /// <summary>Tells whether a file that starts as a zip is an archive, or a document that is stored as one.</summary>
    public static FileKind KindOf(LakeEntry file, CancellationToken cancellation)
    {
        using var stored = new RangedReadStream(file, cancellation);
        using ZipArchive zip = OpenIndex(stored, file);
        return DocumentKindOf(zip) ?? FileKind.Zip;
    }

    private static FileKind? DocumentKindOf(ZipArchive zip)
    {
        const string SaveAsWorkbook = "Save it as .xlsx, and read that with Import-LakeExcel";
        return zip switch
        {
            _ when Has("xl/workbook.xml") || Has("xl/workbook.bin") => FileKind.Workbook,
            _ when Has("mimetype") && Has("content.xml") => new("an OpenDocument file", SaveAsWorkbook),
            _ when Has("word/document.xml") || Has("ppt/presentation.xml") =>
                new("an Office document", "It holds no table that can be read"),
            _ => null,
        };

        bool Has(string path) => zip.GetEntry(path) is not null;
    }

    private static ZipArchive OpenIndex(Stream stored, LakeEntry file)
    {
        try
        {
            // A name that is not marked as UTF-8 is UTF-8 all the same on macOS and Linux, and in the DOS code page on
            // Windows.
            var zip = new ZipArchive(stored, ZipArchiveMode.Read, leaveOpen: true);
            if (zip.Entries.Any(entry => entry.FullName.Contains('\uFFFD', StringComparison.Ordinal)))
            {
                zip.Dispose();
                zip = new ZipArchive(
                    stored,
                    ZipArchiveMode.Read,
                    leaveOpen: true,
                    CodePagesEncodingProvider.Instance.GetEncoding(DosCodePage));
            }

            return zip;
        }
        catch (Exception error) when (Decompression.IsDamage(error))
        {
            throw Damaged(file, error);
        }
    }

    private static Stream OpenContent(ZipArchiveEntry entry, LakeEntry file)
    {
        if (entry.IsEncrypted)
        {
            throw FormatErrors.WrongFormat.With(
                $"'{entry.FullName}' in '{file.Path}' has a password. Unpack it first.");
        }

        try
        {
            return entry.Open();
        }
        catch (Exception error) when (Decompression.IsDamage(error))
        {
            throw FormatErrors.DamagedFile.With(
                $"'{entry.FullName}' in '{file.Path}' is damaged, or compressed in another way than Deflate. "
                + "Copy it again, or unpack it first.",
                error);
        }
    }

    private static LakeException Damaged(LakeEntry file, Exception? cause) =>
        Decompression.Damaged(file.Path.Address, FileKind.Zip, cause);
}
