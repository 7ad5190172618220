using System.Text;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Excel;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Tests.Excel;

public sealed class MarkupWorkbookTests : ExcelTest
{
    private const string Namespace = "urn:schemas-microsoft-com:office:spreadsheet";

    [Theory]
    [InlineData("<td>12<tr><td>-3", "long", "12 / -3")]
    [InlineData("<td>1.50<tr><td>2", "double", "1.5 / 2")]
    [InlineData("<td>01067<tr><td>50667", "string", "01067 / 50667")]
    [InlineData("<td>12E3<tr><td>+49<tr><td>12345678901234567890", "string", "12E3 / +49 / 12345678901234567890")]
    [InlineData("<td>True<tr><td><input type=checkbox>", "bool", "true / false")]
    [InlineData("<td>2024-02-29<tr><td>2024-03-01 13:45:00", "timestamp", "2024-02-29T00:00:00 / 2024-03-01T13:45:00")]
    [InlineData("<td>2024-02-29T13:45:00+02:00", "timestamptz", "2024-02-29T11:45:00Z")]
    [InlineData("<td>=\"007\"<tr><td class=text>7<tr><td style='mso-number-format:\\@'>8", "string", "007 / 7 / 8")]
    [InlineData("<td class=zip>1067<tr><td class=zip x:num=1068>01068", "string", "01067 / 01068")]
    [InlineData("<td x:num='0.1234'>12%<tr><td sdval='1234.5' sdnum='1031;0;#.##0'>1.235", "double", "0.1234 / 1234.5")]
    [InlineData("<td class=day x:num=45351>29.02.24<tr><td sdval=45352 sdnum='9;0;MM/DD/YY'>3/1/24", "date", "2024-02-29 / 2024-03-01")]
    [InlineData("<td class=lost x:num=45351>29-Feb", "string", "29-Feb")]
    [InlineData("<td>\n a &amp;\n <b>b</b><br>\n c<p>d</p><script>'<td>'</script>", "string", "a & b\nc\nd")]
    [InlineData("<td>a<span style='mso-spacerun:yes'>&nbsp; </span>b", "string", "a  b")]
    [InlineData("<td><table><tr><td>a<td>b</table>", "string", "a b")]
    public void A_cell_of_a_web_page_has_a_type_only_where_that_is_certain(string cells, string type, string grid)
    {
        const string styles = """
            <style><!-- .text {mso-number-format:"\@"} td.zip {mso-number-format:00000;}
            .day {mso-number-format:"Short Date"} @media print { .a {} .zip {display:none} } --></style>
            """;

        AssertTable(ReadText($"{styles}<table><tr><th>a<tr>{cells}</table>", new() { SkipsHidden = true }), $"a:{type}", grid);
    }

    [Fact]
    public void Text_keeps_its_spelling() => AssertTable(
        ReadText("<table><tr><td>a<td>b<td>c<tr><td>1.50<td>True<td>2024-02-29 13:45</table>", new() { AsText = true }),
        "a:string,b:string,c:string",
        "1.50|True|2024-02-29 13:45");

    [Fact]
    public void Spans_keep_the_other_cells_in_their_columns() => AssertTable(
        ReadText("""
            <table><tr><th>a<th>b<th>c
            <tr><td rowspan=2>x<td colspan=2>1<tr><td>2<td>3<tr><td>y<td>&nbsp;<td>4</table>
            """),
        "a:string,b:long,c:long",
        "x|1|~ / ~|2|3 / y|~|4",
        "A2:A3");

    [Fact]
    public void A_foot_comes_last_and_hidden_cells_are_known()
    {
        const string page = """
            <table><col><col><col style="display: none"><thead><tr><th>a<th>b<th>c<tfoot><tr><td>All<td>3
            <tbody><tr><td>x<td>1<td>5<tr hidden><td>y<td>2<td>6</table>
            """;

        AssertTable(ReadText(page), "a:string,b:long,c:long", "x|1|5 / y|2|6 / All|3|~", "total");
        AssertTable(ReadText(page, new() { SkipsHidden = true, SkipsTotals = true }), "a:string,b:long", "x|1");
    }

    [Fact]
    public void Each_table_is_a_sheet_and_titles_and_frames_are_not_read_first()
    {
        const string page = """
            <table><tr><td>Report</table>
            <table><tr><td><table><tr><td>a<td>b<tr><td>1<td>2</table></table>
            <table><tr><td>c<tr><td>3</table>
            """;

        AssertTable(ReadText(page), "a:long,b:long", "1|2", "'Table3'");
        AssertTable(ReadText(page, OnSheet("Table3")), "c:long", "3");
        AssertTable(ReadText(page, new() { Range = "Table2!B:B" }), "b:long", "2");
    }

    [Theory]
    [InlineData("utf-8", "<meta charset=windows-1252>", "Åse")]
    [InlineData("utf-16", "", "東京")]
    [InlineData("1251", "<meta http-equiv=Content-Type content='text/html; charset=windows-1251'>", "Москва")]
    [InlineData("1252", "<meta charset='ISO-8859-1'>", "€uro")]
    [InlineData("1252", "", "Åse", "windows-1252")]
    public void The_encoding_is_found(string encoding, string head, string text, params string[] warnings) =>
        AssertTable(Read(Encoded(encoding, $"{head}<table><tr><td>a<tr><td>{text}</table>")), "a:string", text, warnings);

    [Theory]
    [InlineData("1251", "", "Москва и Казань")]
    [InlineData("1252", "<meta charset=utf-8>", "Åse")]
    public void An_encoding_that_is_unknown_or_wrong_is_an_error(string encoding, string head, string text) =>
        TestRun.AssertFails(FormatErrors.InvalidEncoding, () => Read(Encoded(encoding, $"{head}<table><td>{text}</table>")));

    [Theory]
    [InlineData("")]
    [InlineData("<meta charset=utf-8>")]
    [InlineData("<meta charset=windows-1252>")]
    public void A_named_encoding_wins_and_is_checked(string head)
    {
        PathPattern file = Encoded("1251", $"{head}<table><tr><td>a<tr><td>Москва</table>");

        AssertTable(Read(file, new() { Encoding = TextInput.FindEncoding("1251") }), "a:string", "Москва");
        TestRun.AssertFails(FormatErrors.InvalidEncoding, () => Read(file, new() { Encoding = Encoding.UTF8 }));
    }

    [Theory]
    [InlineData("DateTime", "2024-02-29T00:00:00.000", "Short Date", "date", "2024-02-29")]
    [InlineData("DateTime", "2024-02-29T13:45:00", "", "timestamp", "2024-02-29T13:45:00")]
    [InlineData("DateTime", "1899-12-31T13:45:00.000", "Short Time", "time", "13:45:00")]
    [InlineData("DateTime", "1900-01-01T12:30:00.000", "[h]:mm", "string", "36:30:00", "Lengths of time")]
    [InlineData("Number", "45351", "yyyy\\-mm\\-dd", "date", "2024-02-29")]
    [InlineData("Number", "1067", "00000", "string", "01067")]
    [InlineData("Number", "1.1000000000000001", "Fixed", "double", "1.1")]
    [InlineData("Number", "9007199254740993", "", "long", "9007199254740993")]
    [InlineData("Boolean", "1", "", "bool", "true")]
    [InlineData("String", " 007<B>a</B>&#10;<![CDATA[<]]>", "", "string", " 007a\n<")]
    public void A_cell_of_an_XML_spreadsheet_has_its_type(
        string stored, string value, string format, string type, string text, params string[] warnings)
    {
        string styles = $"<Styles><Style ss:ID='p'><NumberFormat ss:Format='{format}'/></Style><Style ss:ID='s' ss:Parent='p'/></Styles>";
        string rows = $"<Column ss:StyleID='s'/><Row>{Cell("a")}</Row><Row><Cell><Data ss:Type='{stored}'>{value}</Data>"
            + "<Comment><Data>note</Data></Comment></Cell></Row>";

        AssertTable(ReadText(Spreadsheet(rows, styles)), $"a:{type}", text, warnings);
    }

    [Theory]
    [InlineData("=SUM(R[-2]C:R[-1]C)")]
    [InlineData("of:=SUM([.D3:.D4])")]
    public void An_XML_spreadsheet_has_places_names_totals_and_hidden_rows(string total)
    {
        string file = Spreadsheet(
            $"<Row ss:Index='2'>{Cell("a", "ss:Index='2' ss:MergeAcross='1'")}{Cell("b")}</Row>"
            + $"<Row>{Cell("x", "ss:Index='2'")}{Cell("1", "ss:Index='4'")}</Row>"
            + $"<Row ss:Hidden='1'><Cell/>{Cell("y")}<Cell/>{Cell("2")}</Row>"
            + $"<Row>{Cell("3", $"ss:Index='4' ss:Formula='{total}'")}</Row>",
            "<Names><NamedRange ss:Name='Top' ss:RefersTo='=S!R2C4:R3C4'/></Names>");

        AssertTable(ReadText(file, new() { SkipsTotals = true }), "a:string,b:long", "x|1 / y|2");
        AssertTable(ReadText(file, new() { SkipsTotals = true, SkipsHidden = true }), "a:string,b:long", "x|1");
        AssertTable(ReadText(file, new() { Range = "Top" }), "b:long", "1");
    }

    [Fact]
    public void What_cannot_be_read_is_named()
    {
        string header = $"<Row>{Cell("a")}</Row>";

        Refusal(ExcelErrors.ErrorCell, "<table><tr><td>a<tr><td>#N/A</table>");
        Refusal(ExcelErrors.ErrorCell, Spreadsheet($"{header}<Row><Cell><Data ss:Type='Error'>#REF!</Data></Cell></Row>"));
        Refusal(ExcelErrors.FormulaWithoutValue, Spreadsheet($"{header}<Row><Cell ss:Formula='=1'/></Row>"));
        Refusal(FormatErrors.DamagedFile, Spreadsheet($"{header}<Row>{Cell("1,5")}</Row>"));
        Refusal(ExcelErrors.FormulaWithoutValue, "<table><tr><td>a<tr><td x:fmla='=1+1'></table>");
        Refusal(FormatErrors.DamagedFile, Spreadsheet(header)[..^12]);
        Refusal(FormatErrors.DamagedFile, "<table><tr><td>a<tr><td>12");
        Refusal(FormatErrors.DamagedFile, string.Concat(Enumerable.Repeat("<table><td>", 100)) + "</html>");
        Refusal(DataErrors.LimitExceeded, $"<table>{string.Concat(Enumerable.Repeat("<td colspan=1000>", 20))}</table>");
        Assert.Contains("DTD", Refusal(FormatErrors.DamagedFile, "<!DOCTYPE Workbook [<!ENTITY a 'b'>]><Workbook>&a;</Workbook>"));
        Assert.Contains("sign-in", Refusal(FormatErrors.WrongFormat, "<html><body>Sign in</body></html>"));
        Assert.Contains("Import-LakeCsv", Refusal(FormatErrors.WrongFormat, "a\tb\n<b>1</b>\t2"));
    }

    [Fact]
    public void Tags_in_any_order_give_rows_or_a_clear_error()
    {
        string[] pieces =
        [
            "<table>", "</table>", "</table>", "<tr>", "</tr>", "<td>", "<td rowspan=0>", "<td colspan=3 rowspan=2>",
            "</td>", "<tfoot>", "<tbody>", "1", "x", "1e999", "2024-02-29", "-0", "<br>", "</html>",
        ];
        var random = new Random(5);
        for (int i = 0; i < 300; i++)
        {
            string page = $"<table>{string.Concat(random.GetItems(pieces, 30))}</html>";

            Exception error = Record.Exception(() => ReadText(page));

            Assert.True(error is null or LakeException, $"{page}\n{error}");
        }
    }

    private static string Cell(string value, string attributes = "") =>
        $"<Cell {attributes}><Data ss:Type='{(char.IsDigit(value[0]) ? "Number" : "String")}'>{value}</Data></Cell>";

    // As from a StringWriter, the declaration names an encoding that the file does not have.
    private static string Spreadsheet(string rows, string before = "") =>
        $"\n<?xml version='1.0' encoding='utf-16'?><Workbook xmlns='{Namespace}' xmlns:ss='{Namespace}'>{before}"
        + $"<Worksheet ss:Name='S'><Table>{rows}</Table></Worksheet></Workbook>";

    private PathPattern Encoded(string encoding, string text) =>
        Run.Write("in.xls", TextInput.FindEncoding(encoding).GetBytes(text));

    private TestTable ReadText(string text, ExcelOptions options = null) =>
        Read(Run.Write("in.xls", Encoding.UTF8.GetBytes(text)), options);

    private string Refusal(ErrorId id, string text) => TestRun.AssertFails(id, () => ReadText(text)).Message;
}
