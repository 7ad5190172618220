using System.Text;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel.Markup;

/// <summary>A web page or an XML Spreadsheet 2003, which many systems save as .xls because Excel opens it.</summary>
internal static partial class MarkupFile
{
    private const int HeadBytes = 64 * 1024;
    private const int ChunkCharacters = 32 * 1024;

    private static readonly Encoding StrictUtf8 = new UTF8Encoding(true, throwOnInvalidBytes: true);

    private static readonly Encoding[] Unicode =
    [
        StrictUtf8,
        new UTF32Encoding(bigEndian: false, byteOrderMark: true, throwOnInvalidCharacters: true),
        new UnicodeEncoding(bigEndian: false, byteOrderMark: true, throwOnInvalidBytes: true),
        new UnicodeEncoding(bigEndian: true, byteOrderMark: true, throwOnInvalidBytes: true),
    ];

    /// <summary>The result is null for a file that does not start with a tag.</summary>
    public static StoredWorkbook? TryOpen(string address, Stream content, Encoding? named, RunContext context)
    {
        byte[] head = new byte[Math.Min(content.Length, HeadBytes)];
        content.Position = 0;
        content.ReadExactly(head);
        Encoding? known = UnicodeOf(head) ?? named;
        var lenient = (Encoding)(known ?? Encoding.Latin1).Clone();
        lenient.DecoderFallback = DecoderFallback.ReplacementFallback;
        string start = lenient.GetString(head);
        start = start.TrimStart('\uFEFF', ' ', '\t', '\r', '\n');
        if (!FirstTag().IsMatch(start))
        {
            return null;
        }

        bool isXml = WorkbookTag().IsMatch(start);
        string format = isXml ? "an XML Spreadsheet 2003" : "a web page";
        Encoding encoding = known ?? FindEncoding(address, content, start, context);
        var book = new StoredWorkbook(address, content.Length, format, context.Cancellation);
        try
        {
            using StreamReader text = OpenText(content, encoding);
            if (isXml)
            {
                XmlSpreadsheet.Read(text, book, context.Cancellation);
            }
            else
            {
                HtmlPage.Read(text, content.Length, book, context.Cancellation);
            }

            return book;
        }
        catch (DecoderFallbackException error)
        {
            book.Dispose();
            throw ExcelErrors.NotInEncoding(address, encoding.WebName, error);
        }
        catch
        {
            book.Dispose();
            throw;
        }
    }

    /// <summary>Takes the name that Excel's markup has for a format, or else its code.</summary>
    public static CellFormat FormatOf(string code) => code switch
    {
        "General Date" => new(Meaning.Timestamp),
        "Short Date" or "Medium Date" or "Long Date" => new(Meaning.Date),
        "Short Time" or "Medium Time" or "Long Time" => new(Meaning.Time),
        "General Number" or "Fixed" or "Percent" or "Scientific" or "Currency" or "Euro Currency" => CellFormat.General,
        "Yes/No" or "True/False" or "On/Off" => CellFormat.General,
        _ => CellFormat.Of(code),
    };

    private static Encoding? UnicodeOf(byte[] head) =>
        Array.Find(Unicode, encoding => head.AsSpan().StartsWith(encoding.Preamble))
        ?? Array.Find(Unicode[2..], encoding => head.AsSpan().StartsWith(encoding.GetBytes("<")));

    private static StreamReader OpenText(Stream content, Encoding encoding)
    {
        content.Position = 0;
        return new StreamReader(content, encoding, detectEncodingFromByteOrderMarks: false, HeadBytes, leaveOpen: true);
    }

    // Exporters often name an encoding that they don't use, and other text is hardly ever valid UTF-8 by chance.
    private static Encoding FindEncoding(string address, Stream content, string start, RunContext context)
    {
        string name = Declaration().Match(start).Groups["name"].Value.ToLowerInvariant();
        bool hasSevenBits = name.StartsWith("iso-2022", StringComparison.Ordinal);
        byte[]? sample = FindNonUtf8(content, context.Cancellation);
        if (!hasSevenBits && sample is null)
        {
            return StrictUtf8;
        }

        if (name is "iso-8859-1" or "latin1" or "us-ascii")
        {
            return LegacyCodePage.Western;
        }

        if (name.Length > 0)
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(
                name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                ?? throw ExcelErrors.NotInEncoding(address, name);
        }

        if (LegacyCodePage.IsPlainlyNotWestern(sample))
        {
            throw ExcelErrors.UnknownEncoding(address, LegacyCodePage.Suggest(sample));
        }

        context.Warn(ExcelErrors.ReadAsWestern(address));
        return LegacyCodePage.Western;
    }

    /// <summary>A piece of the file that is not UTF-8, or null if all is.</summary>
    private static byte[]? FindNonUtf8(Stream content, CancellationToken cancellation)
    {
        Decoder decoder = StrictUtf8.GetDecoder();
        byte[] bytes = new byte[ChunkCharacters];
        char[] characters = new char[StrictUtf8.GetMaxCharCount(bytes.Length)];
        content.Position = 0;
        for (int count; (count = content.Read(bytes)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                decoder.GetChars(bytes.AsSpan(0, count), characters, flush: false);
            }
            catch (DecoderFallbackException)
            {
                return bytes[..count];
            }
        }

        return null;
    }

    [GeneratedRegex("^<[?!A-Za-z]")]
    private static partial Regex FirstTag();

    [GeneratedRegex(@"<(\w+:)?Workbook[\s>]")]
    private static partial Regex WorkbookTag();

    [GeneratedRegex(
        """<(\?xml[^<>]*?encoding|meta[^<>]*?charset)\s*=\s*["']?(?<name>[-\w]+)""",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Declaration();
}
