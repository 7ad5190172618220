using System.Globalization;
using LakeEtl.Engine.Formats.Excel;
using static LakeEtl.Engine.Tests.Excel.TestWorkbook;

namespace LakeEtl.Engine.Tests.Excel;

/// <summary>Sheets that were laid out for people to read.</summary>
public sealed class ExcelReportTests : ExcelTest
{
    [Theory]
    [InlineData("Run by:|Ann / Run on:|Monday / a|b|c|d|e / p|q|r|s|t", "a,b,c,d,e")]
    [InlineData("Run by|Ann / Period|May / a|b|c|d / p|q|r|s", "a,b,c,d")]
    [InlineData("Run by:|Ann / a|b|c / p|q|r", "a,b,c")]
    [InlineData("Run by:|Ann / a|b / p|q", "a,b")]
    [InlineData("Region|North / Year|2024 / a|b|c / p|1|2", "a,b,c")]
    [InlineData("Stock list / From:|May|To:|June / a|b|c|d / p|q|r|4", "a,b,c,d")]
    public void Labels_above_the_header_are_skipped(string grid, string names)
    {
        TestTable table = Read(Of(grid));

        Assert.Equal(names, string.Join(',', table.Schema.Names));
        Assert.Equal("p", Assert.Single(table.Rows)[0]);
        Assert.Contains("as a title", Assert.Single(Run.Warnings));
    }

    [Fact]
    public void A_line_that_may_be_a_label_or_a_header_is_named()
    {
        TestWorkbook book = Of("Period|May / a|b|c / p|q|r");

        Assert.Equal(["Period", "May", "column3"], Read(book).Schema.Names);
        Assert.Contains(Run.Warnings, warning => warning.Contains("-SkipRows 1 "));
        Assert.Equal(["a", "b", "c"], Read(book, new() { SkipRows = 1 }).Schema.Names);
    }

    [Fact]
    public void An_Excel_table_says_where_its_header_is()
    {
        TestWorkbook book = Of("Period|May / a|b / p|q").Table("T", "ref='A2:B3'", "a", "b");

        AssertTable(Read(book), "a:string,b:string", "p|q", "as a title");
    }

    [Theory]
    [InlineData("Name:|Team: / p|q / r|s")]
    [InlineData("a|b / p|q / r|s")]
    [InlineData("a|b|c / p|q| / r|s|t")]
    [InlineData("a|b|c / |q|r / s|t|u")]
    [InlineData("key|value / Owner:|Ann / size|large / kind|new")]
    [InlineData("a|b||c|d / p|1||2|3 / q|4||5|6")]
    [InlineData("a|b||remark / p|1||late / q|4")]
    public void A_plain_table_gets_no_warning(string grid)
    {
        Assert.Equal(grid.Split(" / ").Length - 1, Read(Of(grid)).Rows.Length);
        Assert.Empty(Run.Warnings);
    }

    [Theory]
    [InlineData("shop|May||June| / |in|out|in|out / p|1|2|3|4", "A3", "shop,May in,May out,June in,June out")]
    [InlineData("|May||June| / shop|in|out|in|out / p|1|2|3|4", "A3", "shop,May in,May out,June in,June out")]
    [InlineData("shop|May|May / |in|out / p|1|2", "A3", "shop,May in,May out")]
    [InlineData("Stock /  / shop|weight|price / |kg|EUR / p|1|2", "A5", "shop,weight kg,price EUR")]
    [InlineData("shop|address| / |street|town / p|q|r", "A3", "shop,address street,address town")]
    [InlineData("who||at| / first|last|street|town / p|q|r|s", "A3", "who first,who last,at street,at town")]
    [InlineData("|in||out| / shop|2025|2026|2025|2026 / p|1|2|3|4", "A3", "shop,in 2025,in 2026,out 2025,out 2026")]
    [InlineData("|sales| / shop|May|June / p|1|2", "A3", "shop,sales May,sales June")]
    public void A_header_of_two_rows_comes_with_the_parameters_that_read_it(string grid, string range, string names)
    {
        string[] header = names.Split(',');

        Read(Of(grid));

        string advice = $"-Range {range} -Header '{string.Join("', '", header)}'.";
        Assert.Contains(advice, Assert.Single(Run.Warnings, warning => warning.Contains("two rows")));
        Run.Warnings.Clear();
        Assert.Equal("p", Assert.Single(Read(Of(grid), new() { Range = range, Header = header }).Rows)[0]);
        Assert.Empty(Run.Warnings);
    }

    [Theory]
    [InlineData("name|share / p|12% / q|7.5%", true)]
    [InlineData("name|share / p|-12,5 % / q|7 %", true)]
    [InlineData("name|share / p|12% / q|up 7%", false)]
    public void Percentages_that_were_typed_as_text_are_named(string grid, bool isNamed)
    {
        Assert.IsType<string>(Read(Of(grid)).Rows[0][1]);

        Assert.Equal(isNamed, Run.Warnings.Any(warning => warning.Contains("Percentages that were typed as text")));
    }

    [Theory]
    [InlineData("a|b||year|d / p|1||2025|3 / q|1||2026|4", "p|1 / q|1")]
    [InlineData("a|b||SiteId|d / p|1||40|x / q|1||17|y", "p|1 / q|1")]
    [InlineData("a|b||c|d / p|1||1|x / q|1||2|x / r|1||3|x / s|1||4|x", "p|1 / q|1 / r|1 / s|1")]
    [InlineData("a|b||c|d / p|1||2|3 / |||4|5")]
    [InlineData("a|b||c|d / p|1||q|3")]
    [InlineData("a|b||c|d / p|1||2|3 / |||Total|3")]
    public void Tables_side_by_side_are_named(string grid, string left = "p|1")
    {
        Read(Of(grid));

        Assert.Contains(Run.Warnings, warning => warning.Contains("-Range A1:B or -Range D1:E."));
        Run.Warnings.Clear();
        AssertTable(Read(Of(grid), new() { Range = "A1:B" }), "a:string,b:long", left);
    }

    [Theory]
    [InlineData("kim@a.example|Kim / lee@b.example|Lee / ann@a.example|Ann", 3, "looks like data")]
    [InlineData("web1|Kim / web2|Lee / web10|Ann", 2, "partly like data")]
    [InlineData("Kim|Oslo / Lee|Oslo / Ann|Bergen", 2, "partly like data")]
    public void A_first_row_that_is_like_the_others_is_not_lost_unsaid(string grid, int rows, string warning)
    {
        Assert.Equal(rows, Read(Of(grid)).Rows.Length);
        Assert.Contains(warning, Assert.Single(Run.Warnings));
        Assert.Equal(2, Read(Of(grid), new() { HasHeader = true }).Rows.Length);
        Assert.Single(Run.Warnings);
    }

    [Fact]
    public void Captions_above_tables_side_by_side_are_no_header()
    {
        Read(Of("Parts|||Shops| / a|b||c|d / p|q||r|s"));

        Assert.Contains("-Range A2:B or -Range D2:E", Run.Warnings[0]);
    }

    [Fact]
    public void Names_above_values_are_offered_as_the_header()
    {
        Read(Of("Period|May / a|b / p|1 / q|2"));

        Assert.Contains("-SkipRows 1 ", Run.Warnings[0]);
    }

    [Fact]
    public void An_Excel_table_beside_other_cells_is_named()
    {
        Read(Of("a|b||c|d / p|1||2|3").Table("Parts", "ref='A1:B2'", "a", "b"));

        Assert.Contains("-Table Parts or -Range D1:E", Assert.Single(Run.Warnings));
    }

    [Fact]
    public void Hidden_rows_and_columns_are_left_out_on_request()
    {
        string rows = Rows("a|key|b|c / p|<c t='e'><v>#REF!</v></c>|q|1")
            + Rows("r|9|s|2").Replace("<row>", "<row hidden='1'>")
            + "<row hidden='true'/>"
            + Rows("t|9|u|3");
        TestWorkbook book = new TestWorkbook().Sheet("S", rows).Table("T", "ref='A1:D5'", "a", "key", "b", "c");
        const string part = "xl/worksheets/sheet1.xml";
        book.Parts[part] = book.Parts[part].Replace("<sheetData>", "<cols><col min='2' max='2' hidden='1'/></cols><sheetData>");
        var visible = new ExcelOptions { SkipsHidden = true };

        AssertTable(Read(book, visible), "a:string,b:string,c:long", "p|q|1 / t|u|3");
        AssertTable(Read(book, visible with { Table = "T", KeepsEmptyRows = true }), "a:string,b:string,c:long", "p|q|1 / t|u|3");
        AssertTable(Read(book, visible with { Range = "A2", Header = ["x", "y", "z"] }), "x:string,y:string,z:long", "p|q|1 / t|u|3");
        Assert.Equal(3, Read(book, new() { NullValues = ["#REF!"] }).Rows.Length);
    }

    [Fact]
    public void Hidden_sheets_are_left_out_quietly_unless_one_alone_is_named()
    {
        TestWorkbook book = Of("a / 1").Sheet("Old", Rows("a / 2"), attributes: "state='hidden'");
        var visible = new ExcelOptions { SkipsHidden = true };

        AssertTable(Read(book, visible), "a:long", "1");
        AssertTable(Read(book, visible with { Sheets = [new NamePattern("*", _ => true)] }), "a:long", "1");
        AssertTable(Read(book, visible with { Sheets = [new("Data"), new("Old")] }), "a:long", "1");
        AssertTable(Read(book, visible with { Sheets = [new("Old")] }), "a:long", "2");
    }

    [Theory]
    [InlineData("0#\" \"##\" \"##\" \"##\" \"##", "298765432", "02 98 76 54 32")]
    [InlineData("0#\\.##\\.##", "12345", "01.23.45")]
    [InlineData("00.00.00", "12345", "01.23.45")]
    [InlineData("[<=99999]00000;00000\\-0000", "21341234", "02134-1234")]
    [InlineData("[<=99999]00000;00000\\-0000", "2134", "02134")]
    [InlineData("\\(000\\)\\ 000\\-0000", "301234567", "(030) 123-4567")]
    [InlineData("\"INV-\"0000", "42", "INV-0042")]
    [InlineData("\"0\"General", "301234", "0301234")]
    [InlineData("\\0#", "301234", "0301234")]
    [InlineData("[$-409][Blue]00000_);@", "1234567", "1234567")]
    [InlineData("000\\/0000", "10002", "001/0002")]
    [InlineData("#00", "7", "07")]
    public void Leading_zeros_are_kept_as_shown(string format, string stored, string shown)
    {
        TestWorkbook book = new TestWorkbook { Formats = [format] }.Sheet("S", Rows($"a / <c s='1'><v>{stored}</v></c>"));

        AssertTable(Read(book), "a:string", shown);
        AssertTable(Read(book, schema: "a:long"), "a:long", stored);
    }

    [Theory]
    [InlineData("000.00", "7.5", "007.50")]
    [InlineData("00.0\" kg\"", "7.5", "07.5 kg")]
    [InlineData("000.00", "7.125", null)]
    [InlineData("000.00", "123.5", null)]
    [InlineData("00%", "0.05", null)]
    [InlineData("00000", "1.5", null)]
    [InlineData("#,##0.00", "0.5", null)]
    public void A_measure_with_leading_zeros_stays_a_number(string format, string stored, string shown)
    {
        TestWorkbook book = new TestWorkbook { Formats = [format] }.Sheet("S", Rows($"a / <c s='1'><v>{stored}</v></c>"));

        AssertTable(Read(book), "a:double", stored, shown is null ? [] : ["leading zeros"]);
        AssertTable(Read(book, schema: "a:string"), "a:string", shown ?? stored);
    }

    [Fact]
    public void Random_codes_keep_their_digits()
    {
        var random = new Random(7);
        (string Pattern, long Number)[] codes =
        [
            .. Enumerable.Range(0, 500).Select(_ => (
                "00" + string.Concat(random.GetItems(["0", "-0", " 0"], random.Next(8))),
                random.NextInt64((long)Math.Pow(10, random.Next(1, 15))))),
        ];
        IEnumerable<string> cells = codes.Select((code, i) => $"<c s='{i + 1}'><v>{code.Number}</v></c>");
        var book = new TestWorkbook { Formats = [.. codes.Select(code => code.Pattern)] };

        TestTable table = Read(book.Sheet("S", Rows($"a / {string.Join(" / ", cells)}")));

        Assert.Equal(codes.Select(code => code.Number.ToString(code.Pattern, CultureInfo.InvariantCulture)), table.ValuesOf("a"));
    }

    [Theory]
    [InlineData("03/04/2026 / 25/04/2026", "date", "2026-04-03 / 2026-04-25")]
    [InlineData("3/4/2026 / 4/25/2026", "date", "2026-03-04 / 2026-04-25")]
    [InlineData("2026-04-03 / 4 March 2026", "date", "2026-04-03 / 2026-03-04")]
    [InlineData("25.04.2026 08:30", "timestamp", "2026-04-25T08:30:00")]
    [InlineData("2026-04-25T08:30:00+02:00", "timestamptz", "2026-04-25T06:30:00Z")]
    [InlineData("'12.50 / '3", "decimal(18,2)", "12.50 / 3.00")]
    [InlineData("'1,234 / '1,234.50", "decimal(18,2)", "1234.00 / 1234.50")]
    [InlineData("'1.234 / '1.234,50 €", "decimal(18,2)", "1234.00 / 1234.50")]
    [InlineData("EUR 12.50 / EUR 1,200.00", "decimal(18,2)", "12.50 / 1200.00")]
    [InlineData("$1,200 / ($5.25)", "decimal(18,2)", "1200.00 / -5.25")]
    [InlineData("'0.125 / '1.5", "double", "0.125 / 1.5")]
    public void Dates_and_amounts_that_were_typed_as_text_name_a_schema_that_reads_them(string cells, string type, string values)
    {
        TestWorkbook book = Of($"a / {cells}");

        AssertTable(Read(book), "a:string", cells.Replace("'", ""), $"-Schema @{{ 'a' = '{type}' }}");
        AssertTable(Read(book, schema: $"a:{type}"), $"a:{type}", values);
        AssertTable(Read(book, schema: "a:string"), "a:string", cells.Replace("'", ""));
    }

    [Theory]
    [InlineData("14/02/2026 / n/a / 15/02/2026 / -", "2026-02-14 / ~ / 2026-02-15 / ~")]
    [InlineData("- / n/a / 14/02/2026", "~ / ~ / 2026-02-14")]
    public void So_do_those_among_texts_that_stand_for_no_value(string cells, string values)
    {
        TestWorkbook book = Of($"a / {cells}");

        AssertTable(Read(book), "a:string", cells, "-Schema @{ 'a' = 'date' } -NullValue '-', 'n/a'");
        AssertTable(Read(book, new() { NullValues = ["-", "n/a"] }, "a:date"), "a:date", values);
    }

    [Theory]
    [InlineData("03/04/2026 / 05/04/2026", "date")]
    [InlineData("25/04/26", "date")]
    [InlineData("'1,234", "double")]
    public void A_spelling_that_the_values_leave_open_is_not_guessed(string cells, string type)
    {
        AssertTable(Read(Of($"a / {cells}")), "a:string", cells.Replace("'", ""), "Convert-LakeColumn");
        TestRun.AssertFails(DataErrors.ValueDoesNotFit, () => Read(Of($"a / {cells}"), schema: $"a:{type}"));
    }

    [Theory]
    [InlineData("'007 / '12")]
    [InlineData("'20260403 / '20260404")]
    [InlineData("'192.168.100.200")]
    [InlineData("1.2.10")]
    [InlineData("May / June")]
    [InlineData("2026-04-03 / soon")]
    public void Other_text_gets_no_warning(string cells) =>
        AssertTable(Read(Of($"a / {cells}")), "a:string", cells.Replace("'", ""));
}
