using System.IO.Compression;
using System.Text;

namespace LakeEtl.Engine.Tests.Excel;

/// <summary>Binary workbooks put together from records, so that a test can say exactly what is stored.</summary>
public static class TestRecords
{
    private const int SectorBytes = 512;
    private const int EndOfChain = -2;

    /// <summary>A short, an int or a double gives its bytes, and bytes stay as they are.</summary>
    public static byte[] Fields(params object[] fields) => [.. fields.SelectMany(field => field switch
    {
        byte value => [value],
        short value => BitConverter.GetBytes(value),
        int value => BitConverter.GetBytes(value),
        double value => BitConverter.GetBytes(value),
        _ => (byte[])field,
    })];

    public static byte[] Shorts(params int[] values) => Fields([.. values.Select(value => (object)(short)value)]);

    public static byte[] Xls(int type, params object[] fields) =>
        Fields(Shorts(type, Fields(fields).Length), Fields(fields));

    /// <summary>Text of an .xls workbook, after its length.</summary>
    public static byte[] Wide(string text) => [1, .. Encoding.Unicode.GetBytes(text)];

    public static byte[] XlsLabel(int row, int column, string text) =>
        Xls(0x204, Shorts(row, column, 0, text.Length), Wide(text));

    public static byte[] XlsNumber(int row, int column, double value, int style = 0) =>
        Xls(0x203, Shorts(row, column, style), value);

    public static byte[] XlsFormula(int row, int column, object result, params byte[] tokens) =>
        Xls(0x06, Shorts(row, column, 0), result, new byte[6], (short)tokens.Length, tokens);

    /// <summary>The records of an .xls workbook. A sheet whose name starts with a dot is hidden.</summary>
    /// <param name="system">Excel notes where it ran, and libraries leave a zero.</param>
    public static byte[] XlsBook(byte[] description, (string Name, byte[] Records)[] sheets, int system = 1)
    {
        byte[][] parts = [.. sheets.Select(sheet => Fields(Begin(0x10), sheet.Records, Xls(0x0A)))];
        return Fields(Head(Head(0).Length), Fields(parts));

        byte[] Begin(int kind) => Xls(0x809, Shorts(0x600, kind, 0, 0), system, 6);

        byte[] Head(int start) => Fields(
            Begin(5),
            Fields([.. sheets.Select((sheet, i) => Xls(
                0x85,
                start + parts[..i].Sum(part => part.Length),
                Shorts(sheet.Name[0] == '.' ? 1 : 0),
                (byte)sheet.Name.Length,
                Wide(sheet.Name)))]),
            description,
            Xls(0x0A));
    }

    /// <summary>A compound file with one stream. Sector 0 is its table, and sector 1 its directory.</summary>
    public static byte[] Compound(byte[] stream, string name = "Workbook")
    {
        int sectors = Math.Max((stream.Length / SectorBytes) + 1, 8);
        byte[] header = Fields(
            Convert.FromHexString("D0CF11E0A1B11AE1"), new byte[16], Shorts(0x3E, 3, -2, 9, 6, 0, 0, 0),
            0, 1, 1, 0, 4096, EndOfChain, 0, EndOfChain, 0, 0);
        byte[] table = Fields([-3, EndOfChain, .. Enumerable.Range(3, sectors - 1).Cast<object>(), EndOfChain]);
        byte[] directory = Fields(
            Entry("Root Entry", kind: 5, child: 1, EndOfChain, 0), Entry(name, kind: 2, child: -1, 2, sectors * SectorBytes));
        return Fields(
            Filled(header, SectorBytes, 0xFF),
            Filled(table, SectorBytes, 0xFF),
            Filled(directory, SectorBytes, 0),
            Filled(stream, sectors * SectorBytes, 0));

        static byte[] Entry(string name, byte kind, int child, int first, int length) => Fields(
            Filled(Encoding.Unicode.GetBytes(name), 64, 0), (short)((name.Length * 2) + 2), kind, (byte)1,
            -1, -1, child, new byte[36], first, length, 0);

        static byte[] Filled(byte[] bytes, int length, byte filler) =>
            [.. bytes, .. Enumerable.Repeat(filler, length - bytes.Length)];
    }

    /// <summary>A record of an .xlsb workbook, in which a string is text with its length.</summary>
    public static byte[] Xlsb(int type, params object[] fields)
    {
        var record = new MemoryStream();
        using var writer = new BinaryWriter(record);
        byte[] content = Fields([.. fields.Select(field =>
            field is string text ? Fields(text.Length, Encoding.Unicode.GetBytes(text)) : field)]);
        writer.Write7BitEncodedInt(type);
        writer.Write7BitEncodedInt(content.Length);
        writer.Write(content);
        return record.ToArray();
    }

    public static byte[] XlsbRow(int row, bool isHidden = false) => Xlsb(0, row, 0, Shorts(300, isHidden ? 0x1000 : 0));

    /// <summary>One sheet, Data. The styles are General, a date and 00000; the shared texts are id and day.</summary>
    public static byte[] XlsbBook(byte[] sheet, byte[] description = null, byte[] table = null)
    {
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            Add("_rels/.rels", Links("officeDocument:xl/workbook.bin"));
            Add("xl/_rels/workbook.bin.rels", Links("worksheet:sheet.bin", "styles:styles.bin", "sharedStrings:texts.bin"));
            Add("xl/_rels/sheet.bin.rels", table is null ? Links() : Links("table:table.bin"));
            Add("xl/workbook.bin", Fields(Xlsb(131), Xlsb(156, 0, 1, "worksheet", "Data"), description ?? [], Xlsb(132)));
            Add("xl/sheet.bin", sheet);
            Add("xl/table.bin", table ?? []);
            Add("xl/texts.bin", Fields(Xlsb(19, (byte)0, "id"), Xlsb(19, (byte)0, "day")));
            Add("xl/styles.bin", Fields(
                Xlsb(44, (short)200, "00000"), Xlsb(47, Shorts(0, 14)), Xlsb(617),
                Xlsb(47, Shorts(0, 0)), Xlsb(47, Shorts(0, 14)), Xlsb(47, Shorts(0, 200)), Xlsb(618)));

            void Add(string name, byte[] content)
            {
                using Stream part = zip.CreateEntry(name).Open();
                part.Write(content);
            }
        }

        return bytes.ToArray();

        static byte[] Links(params string[] links) => Encoding.UTF8.GetBytes("<R>" + string.Concat(links
            .Select(link => link.Split(':'))
            .Select(link => $"<Relationship Id='{link[0]}' Type='x/{link[0]}' Target='{link[1]}'/>")) + "</R>");
    }
}
