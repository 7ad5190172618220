using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Excel;
using static LakeEtl.Engine.Tests.Excel.TestRecords;

namespace LakeEtl.Engine.Tests.Excel;

public sealed class BinaryWorkbookTests : ExcelTest
{
    private const int Relative = 0xC000;

    private static readonly byte[] Header = Fields(XlsLabel(0, 0, "a"), XlsLabel(0, 1, "b"));
    private static readonly byte[] EmptyResult = [3, 0, 0, 0, 0, 0, 0xFF, 0xFF];
    private static readonly byte[] EndOfSheet = Xlsb(130);

    // General, a date, a time, a length of time and a code.
    private static readonly byte[] Styles = Fields(
        Xls(0x41E, Shorts(200, 5), Wide("00000")),
        Fields([.. "0 14 21 46 200".Split(' ').Select(id => Xls(0xE0, Shorts(0, Convert.ToInt32(id, 10))))]));

    [Theory]
    [InlineData(0, 45351, 1, "date", "2024-02-29")]
    [InlineData(1, 43889, 1, "date", "2024-02-29")]
    [InlineData(0, 45351.5, 1, "timestamp", "2024-02-29T12:00:00")]
    [InlineData(1, 0.75, 2, "time", "18:00:00")]
    [InlineData(0, 1067, 4, "string", "01067")]
    [InlineData(0, 0.1, 0, "double", "0.1")]
    public void A_number_means_what_its_format_says(int is1904, double value, int style, string type, string text)
    {
        byte[] cells = Fields(XlsLabel(0, 0, "a"), XlsNumber(1, 0, value, style));

        AssertTable(ReadXls(cells, Fields(Xls(0x22, Shorts(is1904)), Styles)), $"a:{type}", text);
    }

    [Fact]
    public void Cells_may_come_in_any_order_and_those_of_a_chart_are_left_out()
    {
        byte[] chart = Fields(Xls(0x809, Shorts(0x600, 0x20)), XlsNumber(0, 0, 99), Xls(0x0A));
        byte[] shortNumbers = Xls(0xBD, Shorts(2, 0, 0), (-7 << 2) | 2, Shorts(0), (1234 << 2) | 3, Shorts(1));
        byte[] cells = Fields(shortNumbers, XlsNumber(1, 1, 5), XlsNumber(1, 0, 1), chart, XlsNumber(1, 1, 2), Header);

        AssertTable(ReadXls(cells), "a:long,b:double", "1|2 / -7|12.34");
    }

    [Fact]
    public void A_shared_text_goes_on_in_the_next_record_with_another_width()
    {
        byte[] texts = Fields(
            Xls(0xFC, 2, 2, Shorts(4), (byte)8, Shorts(1), "ab"u8.ToArray()),
            Xls(0x3C),
            Xls(0x3C, Wide("東"), (byte)0),
            Xls(0x3C, Wide("京"), 0, Shorts(1), Wide("é")));
        byte[] cells = Fields(Header, Xls(0xFD, Shorts(1, 0, 0), 0), Xls(0xFD, Shorts(1, 1, 0), 1));

        AssertTable(ReadXls(cells, texts), "a:string,b:string", "ab東京|é");
    }

    [Fact]
    public void An_error_cell_is_an_error_in_both_formats()
    {
        byte[][] files =
        [
            XlsFile(Fields(XlsLabel(0, 0, "id"), Xls(0x205, Shorts(1, 0, 0, 0x012A)))),
            XlsFile(Fields(XlsLabel(0, 0, "id"), XlsFormula(1, 0, Shorts(2, 0x2A, 0, -1)))),
            XlsbBook(Fields(XlsbRow(0), Xlsb(7, 0, 0, 0), XlsbRow(1), Xlsb(3, 0, 0, (byte)0x2A), EndOfSheet)),
        ];

        Assert.All(files, file => Assert.Contains("#N/A", Refusal(ExcelErrors.ErrorCell, file)));
        Assert.All(files, file => AssertTable(Read(file, new() { NullValues = ["#N/A"] }), "id:string", "~"));
    }

    [Fact]
    public void A_formula_gives_its_saved_value_but_not_the_stand_in_of_a_library()
    {
        byte[] saved = Fields(
            Header, XlsFormula(1, 0, Shorts(0, 0, 0, -1)), Xls(0x207, Shorts(1), Wide("x")), XlsFormula(1, 1, 2.5));
        byte[] empty = Fields(Header, XlsNumber(1, 0, 1), XlsFormula(1, 1, EmptyResult));

        AssertTable(ReadXls(saved), "a:string,b:double", "x|2.5");
        AssertTable(ReadXls(empty), "a:long,b:string", "1|");
        Refusal(ExcelErrors.FormulaWithoutValue, Compound(XlsBook([], [("S", empty)], system: 0)));
    }

    [Fact]
    public void Totals_and_hidden_cells_of_an_xls_workbook_are_known()
    {
        byte[] sumOfAbove = Fields((byte)0x25, Shorts(1, 2, Relative | 1, Relative | 1), (byte)0x19, (byte)0x10, Shorts(0));
        byte[] cells = Fields(
            Header, XlsLabel(1, 0, "x"), XlsNumber(1, 1, 1), XlsLabel(2, 0, "y"), XlsNumber(2, 1, 2),
            XlsFormula(3, 1, 3.0, sumOfAbove), Xls(0x208, Shorts(1, 0, 0, 300, 0, 0, 0x20, 0)),
            Xls(0x7D, Shorts(0, 0, 9, 0, 1, 0)));

        AssertTable(Read(XlsFile(cells), new() { SkipsTotals = true }), "a:string,b:long", "x|1 / y|2");
        AssertTable(Read(XlsFile(cells), new() { SkipsTotals = true, SkipsHidden = true }), "b:long", "2");
    }

    [Fact]
    public void Sheets_ranges_and_names_are_chosen_as_in_an_xlsx_workbook()
    {
        byte[] name = Fields(
            Xls(0x1AE, Shorts(2, 0x401)),
            Xls(0x17, Shorts(1, 0, 1, 1)),
            Xls(0x18, Shorts(0, 0x0400, 11, 0, 0, 0, 0), Wide("Last"), (byte)0x3B, Shorts(0, 0, 1, 1, 1)));
        byte[] file = Compound(XlsBook(name,
        [
            (".old", Fields(Header, XlsNumber(1, 0, 1), XlsNumber(2, 1, 9), Xls(0xE5, Shorts(1, 1, 2, 0, 0)))),
            ("Kim's", Fields(Header, XlsNumber(1, 0, 2), XlsNumber(1, 1, 3))),
        ]));

        AssertTable(Read(file), "a:long,b:long", "2|3", "'.old' (hidden)");
        AssertTable(Read(file, OnSheet(".old")), "a:long,b:long", "1|~ / ~|9", "A2:A3");
        AssertTable(Read(file, new() { Range = "Last" }), "b:long", "3");
        Assert.Contains("-Range", Refusal(ExcelErrors.ExcelTableNotFound, file, new() { Table = "T" }));
    }

    [Fact]
    public void Bare_records_of_a_small_exporter_are_read_in_their_code_page()
    {
        byte[] begin = Xls(0x809, Shorts(0, 0x10, 0, 0));
        byte[] cells = Fields(Xls(0x204, Shorts(0, 0, 0, 1), (byte)'a'), Xls(0x204, Shorts(1, 0, 0, 1), (byte)0xE9), Xls(0x0A));

        AssertTable(Read(Fields(begin, cells)), "a:string", "é", "windows-1252");
        AssertTable(Read(Fields(begin, Xls(0x42, Shorts(1251)), cells)), "a:string", "й");
        ExcelOptions greek = new() { Encoding = Formats.Text.TextInput.FindEncoding("1253") };
        AssertTable(Read(Fields(begin, Xls(0x42, Shorts(1251)), cells), greek), "a:string", "ι");
    }

    [Fact]
    public void An_xlsb_workbook_has_dates_codes_totals_and_hidden_rows()
    {
        byte[] sumOfAbove = Fields((byte)0x2D, -2, -1, Shorts(Relative, Relative), (byte)0x22, (byte)1, Shorts(4));
        byte[] file = XlsbBook(
            Fields(
                XlsbRow(0), Xlsb(7, 0, 0, 0), Xlsb(18, 0, 1), Xlsb(6, 2, 0, "zip"),
                XlsbRow(1), Xlsb(2, 0, 0, (1 << 2) | 2), Xlsb(5, 1, 1, 43889.0), Xlsb(5, 2, 2, 1067.0),
                XlsbRow(2, isHidden: true), Xlsb(5, 0, 0, 2.0),
                XlsbRow(3), Xlsb(9, 0, 0, 3.0, (short)0, 5, (byte)1, 3),
                Xlsb(427, 3, 3, 0, 0, sumOfAbove.Length, sumOfAbove), EndOfSheet),
            description: Xlsb(153, 1));
        const string schema = "id:long,day:date,zip:string";

        AssertTable(Read(file, new() { SkipsTotals = true }), schema, "1|2024-02-29|01067 / 2|~|~");
        AssertTable(Read(file, new() { SkipsTotals = true, SkipsHidden = true }), schema, "1|2024-02-29|01067");
    }

    [Fact]
    public void An_xlsb_workbook_has_tables_and_names()
    {
        byte[] file = XlsbBook(
            Fields(XlsbRow(0), Xlsb(7, 1, 0, 0), XlsbRow(1), Xlsb(5, 1, 0, 4.0), XlsbRow(2), Xlsb(5, 1, 0, 5.0), EndOfSheet),
            Fields(Xlsb(357), Xlsb(362, 1, 0, 0, 0), Xlsb(39, new byte[5], -1, "Top", 15, (byte)0x3B, Shorts(0), 0, 1, Shorts(1, 1))),
            Fields(Xlsb(343, 0, 2, 1, 1, 0, 1, 1, 1, new byte[32], "T1", "Ids"), Xlsb(347, new byte[24], -1, "id")));

        AssertTable(Read(file, new() { Table = "Ids" }), "id:long", "4");
        AssertTable(Read(file, new() { Range = "Top" }), "id:long", "4");
    }

    // The hex digits are encrypted: the hash that checks the password, a sheet's name, and a cell.
    [Theory]
    [InlineData(0, "DECAA2841EA2CBE659CC9FDF12D274EB", "3B29AFB377", "A0C4A5A8DAD308EA06EFDBC7747E")]
    [InlineData(40, "3B7855F7DC004B7D3A9B34CCAEBABDA95D974EB0", "BE64FF16FD", "6B98A1058DDC38A8230E194DB60E")]
    [InlineData(128, "F91EB9856F09BA328EC326978C0E6A5E7A51E6F8", "82A6069963", "44FF0648E9148A8C55D37BB9CEE2")]
    public void A_protected_workbook_opens_unless_it_has_a_password(int keyBits, string hash, string name, string cell)
    {
        byte[] zeros = new byte[16];
        byte[] cipher = keyBits == 0
            ? Fields(Shorts(1, 1, 1), zeros, zeros)
            : Fields(Shorts(1, 4, 2), 4, 32, 4, 0, 0x6801, 0x8004, keyBits, 1, 0, 0, 16, zeros, zeros, 20);
        byte[] head = Fields(
            Xls(0x809, Shorts(0x600, 5, 0, 0), 1, 6),
            Xls(0x2F, cipher, Convert.FromHexString(hash)),
            Xls(0xEB, new byte[1024]));
        byte[] sheet = Fields(
            Xls(0x85, head.Length + 17, Convert.FromHexString(name)), Xls(0x0A),
            Xls(0x809, Shorts(0x600, 0x10, 0, 0), 1, 6), Xls(0x203, Convert.FromHexString(cell)), Xls(0x0A));
        ExcelOptions options = OnSheet("S") with { HasHeader = false };

        AssertTable(Read(Compound(Fields(head, sheet)), options), "column1:double", "2.5");
        head[^1029] ^= 1;
        Refusal(ExcelErrors.EncryptedWorkbook, Compound(Fields(head, sheet)));
    }

    [Fact]
    public void Encrypted_cut_off_and_foreign_files_are_named()
    {
        byte[] records = XlsBook([], [("S", Header)]);
        byte[] loop = Compound(records);
        BitConverter.TryWriteBytes(loop.AsSpan(512 + (3 * 4)), 2);

        Refusal(ExcelErrors.EncryptedWorkbook, XlsFile(Header, Xls(0x2F, Shorts(1))));
        Refusal(ExcelErrors.EncryptedWorkbook, Compound([], "EncryptedPackage"));
        Assert.Contains("Word", Refusal(FormatErrors.WrongFormat, Compound([], "WordDocument")));
        Refusal(FormatErrors.DamagedFile, Compound(records)[..^600]);
        Refusal(FormatErrors.DamagedFile, records[..^4]);
        Refusal(FormatErrors.DamagedFile, loop);
        Refusal(FormatErrors.DamagedFile, XlsbBook(Fields(XlsbRow(0), Xlsb(7, 0, 0, 0))));
    }

    [Fact]
    public void Damage_anywhere_gives_rows_or_a_clear_error()
    {
        byte[] tokens = Fields((byte)0x25, Shorts(1, 2, Relative, Relative), (byte)0x22, (byte)1, Shorts(4));
        byte[] xls = XlsFile(Fields(Header, XlsNumber(1, 0, 45351, 1), XlsFormula(2, 0, 3.0, tokens)), Styles);
        byte[] xlsb = Fields(XlsbRow(0), Xlsb(7, 0, 0, 0), XlsbRow(1), Xlsb(5, 0, 1, 4.0), Xlsb(6, 1, 0, "x"), EndOfSheet);
        var random = new Random(11);
        for (int i = 0; i < 600; i++)
        {
            byte[] bytes = [.. i % 3 == 0 ? xlsb : xls];
            int[] used = [.. Enumerable.Range(1, bytes.Length - 1).Where(at => bytes[at - 1] is not (0 or 0xFF))];
            bytes[used[random.Next(used.Length)] - random.Next(2)] ^= (byte)random.Next(1, 256);

            Exception error = Record.Exception(() => Read(i % 3 == 0 ? XlsbBook(bytes) : bytes));

            Assert.True(error is null or LakeException, error?.ToString());
        }
    }

    [Fact]
    public void A_small_workbook_lies_in_small_sectors()
    {
        const int miniTable = 60, directory = 1024, first = 116, length = 120, endOfChain = -2;
        byte[] records = XlsBook([], [("S", Fields(Header, XlsNumber(1, 0, 1), XlsNumber(1, 1, 2)))]);
        byte[] file = Compound(records);

        // The root takes over the stream's first sector, and its last one becomes the table of small sectors.
        Fields(2, 512).CopyTo(file, directory + first);
        Fields(0).CopyTo(file, directory + 128 + first);
        Fields(records.Length).CopyTo(file, directory + 128 + length);
        Fields(9).CopyTo(file, miniTable);
        Fields(1, 2, 3, 4, 5, 6, 7, endOfChain).CopyTo(file, file.Length - 512);

        AssertTable(Read(file), "a:long,b:long", "1|2");
    }

    private static byte[] XlsFile(byte[] cells, byte[] description = null) =>
        Compound(XlsBook(description ?? [], [("S", cells)]));

    private TestTable ReadXls(byte[] cells, byte[] description = null) => Read(XlsFile(cells, description));

    // The name says nothing about the format.
    private TestTable Read(byte[] file, ExcelOptions options = null) => Read(Run.Write("in.dat", file), options);

    private string Refusal(ErrorId id, byte[] file, ExcelOptions options = null) =>
        TestRun.AssertFails(id, () => Read(file, options)).Message;
}
