using System.Text;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Csv;

namespace LakeEtl.Engine.Tests.Csv;

public sealed class MisleadingCsvTests : CsvTest
{
    private static readonly string Gap = new('\0', 40);

    [Theory]
    [InlineData("#id,n\na,1\nb,2\n", 1)]
    [InlineData("id,n\r\na,1\r\n#b,2\r\n", 3)]
    [InlineData("id,n\n#\n#\"a\",1\nb,2\n", 2)]
    [InlineData("id,n\na,1\nb,2\n#", 4)]
    [InlineData("id,n\na,1\nb,2#", 3)]
    [InlineData("id,n\na,1\nb,2\n\0", 4)]
    public void A_run_of_NULs_between_lines_is_skipped_with_its_line(string csv, int line) =>
        AssertTable(Read(csv.Replace("#", Gap)), "id:string,n:long", "a|1 / b|2", $"line {line}: NUL bytes were skipped");

    [Theory]
    [InlineData("id,n\r\na,1\r\nb,2\r\n\u001A", "a|1 / b|2")]
    [InlineData("id,n\r\na,1\r\nb,2\u001A", "a|1 / b|2")]
    [InlineData("id,n\n\u001A,1\nb\u001A\u001A,2\n", "\u001A|1 / b\u001A\u001A|2")]
    public void Only_a_Ctrl_Z_at_the_very_end_is_skipped(string csv, string rows) =>
        AssertTable(Read(csv), "id:string,n:long", rows);

    [Fact]
    public void A_run_of_NULs_is_skipped_in_UTF16()
    {
        byte[] bytes = Encoding.Unicode.GetBytes($"\uFEFFid,n\r\na,1\r\n{Gap}b,2\r\n{Gap}");
        AssertTable(Run.Read(FrameOf(Run.Write("a.csv", bytes))), "id:string,n:long", "a|1 / b|2", "NUL");
    }

    [Fact]
    public void Runs_of_any_length_at_any_line_leave_every_row()
    {
        var random = new Random(8);
        var csv = new StringBuilder("n,s\n");
        for (int n = 0; n < 30_000; n++)
        {
            csv.Append('\0', random.Next(2000) == 0 ? 4 << random.Next(19) : 0).Append(n).Append(",\0\n");
        }

        TestTable table = Read(csv.ToString());

        Assert.Equal(Enumerable.Range(0, 30_000).Select(n => $"{n}"), table.ValuesOf("n"));
        Assert.All(table.ValuesOf("s"), value => Assert.Equal("", value));
        Assert.Contains("were skipped", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("s,n\n\0x,1\ny\0,2\n", "\0x|1 / y\0|2")]
    [InlineData("s,nn\n\0x,1\ny\0,2", "\0x|1 / y\0|2")]
    [InlineData("s,n\nab\0\0\0\0\0\0,1\n\0\0\0\0\0\0\0\0,2\n", "ab\0\0\0\0\0\0|1 / \0\0\0\0\0\0\0\0|2")]
    public void NULs_in_a_value_stay_with_a_warning(string csv, string grid)
    {
        Assert.Equal(grid, Grid(Read(csv)));
        Assert.Contains("line 2: NUL bytes inside a line", Assert.Single(Run.Warnings));
    }

    [Fact]
    public void NULs_are_named_before_the_error_that_they_cause()
    {
        TestRun.AssertFails(CsvErrors.InvalidCsv, () => Read($"id,n\na,1\nb,2{Gap}c,3\nd,4\n"));
        Assert.Contains("line 3: NUL", Run.Warnings[0]);
    }

    [Fact]
    public void A_value_in_a_text_formula_is_that_text() => AssertTable(
        Read("=\"zip\";note;n\n=\"50667\";=\"a\"\"b\";1\n=\"10115\";=\"a\"&\"b\";2\n=\"\";=1+1;3\n"),
        "zip:string,note:string,n:long",
        "50667|a\"b|1 / 10115|=\"a\"&\"b\"|2 / |=1+1|3");

    [Fact]
    public void A_text_formula_may_hold_the_separator() =>
        AssertTable(Read("who,n\n=\"Lee, Kim\",1\n=\"open,2\n"), "who:string,n:long", "Lee, Kim|1 / =\"open|2");

    [Fact]
    public void A_text_formula_takes_a_declared_type() =>
        AssertTable(Read("a,n\nx,=\"007\"\n", schema: "n:long"), "a:string,n:long", "x|7");

    [Fact]
    public void A_quoted_formula_stays_as_an_export_wrote_it() =>
        AssertTable(Read("a,n\n\"=\"\"007\"\"\",1\n"), "a:string,n:long", "=\"007\"|1", "formulas for a spreadsheet");

    [Fact]
    public void Without_quoting_a_formula_is_text_like_any_other() =>
        Assert.Equal("=\"007\"|1", Grid(Read("a,n\n=\"007\",1\n", new() { Quoting = CsvQuoting.None })));

    [Theory]
    [InlineData("<Log><At>1,5</At></Log>\n<Log><At>2,5</At></Log>\n", "XML")]
    [InlineData("<rows>\r\n\t<row>1</row>\r\n</rows>\r\n", "XML")]
    [InlineData("\n<e:Event xmlns:e='urn:a'\n  id='1'/>\n", "XML")]
    [InlineData("<row id=\"1\" name=\"a,b\"/>\n", "XML")]
    [InlineData("<!-- export -->\n<a/>\n", "XML")]
    [InlineData("<Code>Denied</Code>\n", "XML")]
    [InlineData("#< CLIXML\r\n<Objs Version=\"1.1\"><S>a</S></Objs>\r\n", "XML")]
    [InlineData("<HTML>\n<BODY>\n", "HTML")]
    [InlineData("<table border=1><tr><td>1\n", "HTML")]
    public void Markup_is_refused_and_with_a_delimiter_named(string text, string kind)
    {
        Assert.Contains(kind, TestRun.AssertFails(FormatErrors.WrongFormat, () => Read(text)).Message);
        Read(text, new() { Delimiter = ";" });
        Assert.Contains("XML or HTML", Run.Warnings[0]);
    }

    [Theory]
    [InlineData("<TICKER>,<CLOSE>\nabc,1\n")]
    [InlineData("<TICKER>\t<CLOSE>\nabc\t1\n")]
    [InlineData("<title>,<n>\nabc,1\n")]
    [InlineData("<b>name</b>,n\nabc,1\n")]
    public void Names_in_angle_brackets_are_no_markup(string csv) => Assert.Equal("abc|1", Grid(Read(csv)));

    [Theory]
    [InlineData("kim@a.example,Kim\nlee@b.example,Lee\n")]
    [InlineData("gate,10.0.0.1\nprinter,10.0.0.27\n")]
    [InlineData("7d444840-9dc0-11d1-b245-5ffdce74fad2\n0f8fad5b-d9cb-469f-a165-70867728950e\n")]
    public void A_first_row_of_identifiers_is_data(string csv)
    {
        Assert.Equal(2, Read(csv).Rows.Length);
        Assert.Contains("looks like data", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("web1,Kim\nweb2,Lee\nweb10,Max\n")]
    [InlineData("AB-123,bolt\nCD-456,nut\n")]
    [InlineData("mail.a.example,Kim\nwww.a.example,Lee\n")]
    [InlineData("CORP\\kim,Sales\nCORP\\lee,Legal\n")]
    [InlineData("https://a.example/x\nhttp://b.example\n")]
    public void A_first_row_that_is_made_like_the_others_gets_a_warning(string csv)
    {
        Read(csv);
        Assert.Contains("-NoHeader", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("col1,col2\nval1,val2\nval3,val4\n")]
    [InlineData("mail,ipv4\nkim@a.example,10.0.0.1\nlee@a.example,10.0.0.2\n")]
    [InlineData("user.name,sha256\nkim.lee,none\nmax.roe,n/a\n")]
    [InlineData("host,level1\nweb1,level2\nweb2,level3\nweb3,level2\n")]
    public void An_ordinary_header_gets_none(string csv)
    {
        Assert.Equal(csv.Split('\n')[0].Split(','), Read(csv).Schema.Names);
        Assert.Empty(Run.Warnings);
    }
}
