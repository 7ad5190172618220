using LakeEtl.Engine.Formats.Archives;

namespace LakeEtl.Engine.Formats;

/// <summary>What a file is, going by its content, so that a reader which was given the wrong one can say so.</summary>
/// <param name="Name">The name with its article, as in "a Parquet file".</param>
/// <param name="Advice">How to read it.</param>
public sealed record FileKind(string Name, string Advice)
{
    /// <summary>How much of a file's start tells its kind.</summary>
    public const int HeadLength = 512;

    private const string ReadAsText =
        "Read the CSV or JSON in it with Import-LakeCsv or Import-LakeJson, or unpack it first";
    private const string Unpack = "Unpack it first";
    private const string LeaveOut = "It holds no table that can be read";

    public static FileKind Zip { get; } = new("a zip archive", ReadAsText);

    public static FileKind Tar { get; } = new("a tar archive", ReadAsText);

    public static FileKind Gzip { get; } = new("a gzip file", ReadAsText);

    public static FileKind Zstd { get; } = new("a zstd file", ReadAsText);

    public static FileKind Bzip2 { get; } = new("a bzip2 file", ReadAsText);

    public static FileKind Xz { get; } = new("an xz file", ReadAsText);

    public static FileKind Workbook { get; } = new("an Excel workbook", "Read it with Import-LakeExcel");

    public static FileKind Json { get; } = new("JSON", "Read it with Import-LakeJson");

    /// <summary>The result is null for text, and for what is not known. A workbook is a zip by its start.</summary>
    public static FileKind? OfBinary(ReadOnlySpan<byte> head) => head switch
    {
        _ when TarMembers.IsHeader(head) => Tar,
        [0x1F, 0x8B, ..] => Gzip,
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => Zstd,
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..] when IsBzip2Block(head[4..]) => Bzip2,
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => Xz,
        [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..] or [(byte)'P', (byte)'K', 7, 8, ..] => Zip,
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1' or (byte)'E', < 0x20 and not (9 or 10 or 13), ..] =>
            new("a Parquet file", "Read it with Import-LakeParquet"),
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => new("an Avro file", "Read it with Import-LakeAvro"),
        [(byte)'O', (byte)'R', (byte)'C', ..] when HasControlBytes(head) =>
            new("an ORC file", "No cmdlet reads ORC: have it written as Parquet, for Import-LakeParquet"),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => new(
            "an Excel workbook in the old .xls format or with a password, or another Office file",
            "Read a workbook that has no password with Import-LakeExcel"),
        _ when head.StartsWith("ARROW1\0"u8) =>
            new("an Arrow file", "Have it written as Parquet, for Import-LakeParquet"),
        _ when head.StartsWith("SQLite format 3\0"u8) =>
            new("an SQLite database", "Open it with an SQLite driver, and read it with Import-LakeDatabase"),
        [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => new("a 7z archive", Unpack),
        [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, ..] => new("a RAR archive", Unpack),
        [0x04, 0x22, 0x4D, 0x18, ..] => new("an LZ4 file", Unpack),
        [0xFF, 0x06, 0, 0, (byte)'s', (byte)'N', ..] => new("a Snappy file", Unpack),
        [0x1F, 0x9D, ..] => new("a .Z file", Unpack),
        _ when head.StartsWith("%PDF-"u8) => new("a PDF document", LeaveOut),
        [0x89, (byte)'P', (byte)'N', (byte)'G', ..] or [0xFF, 0xD8, 0xFF, ..] => new("an image", LeaveOut),
        _ => null,
    };

    /// <summary>Tells JSON, XML and HTML. The result is null for other text.</summary>
    public static FileKind? OfText(ReadOnlySpan<byte> text)
    {
        ReadOnlySpan<byte> start = text.TrimStart(" \t\r\n"u8);
        return start switch
        {
            [(byte)'{' or (byte)'[', ..] when start.TrimStart("[{ \t\r\n"u8) is [(byte)'"', ..] => Json,
            _ when Markup.IsHtml(start) => new(
                "a web page in HTML",
                "Check that the download gave the data, and no sign-in or error page. "
                + "Import-LakeExcel reads its tables"),
            _ when Markup.IsXml(start) && start.IndexOf("office:spreadsheet"u8) >= 0 =>
                new("an XML Spreadsheet 2003", Workbook.Advice),
            _ when Markup.IsXml(start) => new(
                "XML",
                "Read it with [xml], one line at a time if each is a document, or with Import-Clixml, and pipe the "
                + "objects on"),
            _ => null,
        };
    }

    /// <summary>The error for a stored file that is not what a reader expects, with what it is instead.</summary>
    /// <param name="expected">The kind with its article, as in "a Parquet file".</param>
    public static LakeException Mismatch(LakeEntry file, string expected, CancellationToken cancellation)
    {
        byte[] head = new byte[Math.Min(file.Length, HeadLength)];
        if (head.Length > 0)
        {
            file.Path.Storage.ReadRange(file, 0, head, cancellation);
        }

        FileKind? kind = OfBinary(head) ?? OfText(head.AsSpan().TrimStart("\uFEFF"u8));
        kind = kind == Zip ? ZipMembers.KindOf(file, cancellation) : kind;
        return kind?.Refuse(file.Path.Address, expected) ?? FormatErrors.UnknownFormat(file.Path, expected);
    }

    public LakeException Refuse(
        string address, string expected, bool isInArchive = false) => FormatErrors.WrongFormat.With(
            $"'{address}' is not {expected} but {Name}. {Advice}. "
            + (isInArchive
                ? "To leave it out, choose the archive's files with -Entry."
                : "To leave it out of a folder, narrow the path with a wildcard."));

    private static bool IsBzip2Block(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith("1AY&SY"u8) || bytes is [0x17, 0x72, 0x45, 0x38, ..];

    private static bool HasControlBytes(ReadOnlySpan<byte> head) =>
        head.ContainsAnyInRange((byte)1, (byte)8) || head.ContainsAnyInRange((byte)0x0E, (byte)0x19);
}
