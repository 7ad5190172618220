using System.Text;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>Names the files that get mistaken for workbooks.</summary>
internal static class OtherFormats
{
    private const int HeadBytes = FileKind.HeadLength;

    // A compound file's directory has entries of this size, each of which starts with a stream's name.
    private const int DirectoryEntryBytes = 128;

    public static byte[] HeadOf(Stream content)
    {
        byte[] buffer = new byte[HeadBytes];
        content.Position = 0;
        return buffer[..content.ReadAtLeast(buffer, HeadBytes, throwOnEndOfStream: false)];
    }

    public static bool IsZip(ReadOnlySpan<byte> head) => head is [(byte)'P', (byte)'K', < (byte)'\t', ..];

    public static bool IsCompound(ReadOnlySpan<byte> head) => head is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>
    /// True for the records of an .xls workbook without their container. UTF-16 can start with the same tab.
    /// </summary>
    public static bool IsBareXls(ReadOnlySpan<byte> head) =>
        head is [0x09, 0x02 or 0x04 or 0x08, _, 0x00, ..] or [0x09, 0x00, 0x04 or 0x06 or 0x08, 0x00, ..];

    public static void RefuseUnlessZip(string address, Stream content)
    {
        byte[] head = HeadOf(content);
        if (IsZip(head))
        {
            return;
        }

        throw head switch
        {
            _ when IsCompound(head) && HasEncryptedPackage(content) => ExcelErrors.Encrypted(address),
            _ when IsCompound(head) || IsBareXls(head) =>
                ExcelErrors.OnlyForReading(address, "in the format of Excel 97-2003 (.xls) or older"),
            _ when head.AsSpan().TrimStart("\uFEFF \t\r\n"u8) is [(byte)'<', ..] =>
                ExcelErrors.OnlyForReading(address, "a web page or XML"),
            _ => OfUnknown(address, head),
        };
    }

    /// <summary>The error for a file in none of the formats of workbooks.</summary>
    public static LakeException OfUnknown(string address, ReadOnlySpan<byte> head) => head switch
    {
        [] => ExcelErrors.Damaged(address, "it is empty"),
        _ when FileKind.OfBinary(head) is { } kind => kind.Refuse(address, FileKind.Workbook.Name),
        _ when head.IndexOf("MIME-Version:"u8) >= 0 =>
            ExcelErrors.OtherSpreadsheet(address, "a web archive (.mht) or a mail"),
        _ => ExcelErrors.NoWorkbook(address, "probably text: read it with Import-LakeCsv or Import-LakeJson"),
    };

    /// <summary>The error for a zip file that has no workbook in it.</summary>
    public static LakeException OfZip(WorkbookFile file) => file.Has("mimetype") && file.Has("content.xml")
        ? ExcelErrors.OtherSpreadsheet(file.Address, "an OpenDocument file (.ods)")
        : ExcelErrors.NoWorkbook(file.Address, $"a zip file of {ExcelErrors.Quoted(file.Parts)}");

    private static bool HasEncryptedPackage(Stream content)
    {
        byte[] name = Encoding.Unicode.GetBytes("EncryptedPackage");
        byte[] entry = new byte[DirectoryEntryBytes];
        content.Position = 0;
        while (content.ReadAtLeast(entry, entry.Length, throwOnEndOfStream: false) == entry.Length)
        {
            if (entry.AsSpan().StartsWith(name))
            {
                return true;
            }
        }

        return false;
    }
}
