using System.IO.Compression;
using LakeEtl.Engine.Formats.Excel;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Files;
using static LakeEtl.Engine.Tests.Excel.TestWorkbook;

namespace LakeEtl.Engine.Tests.Excel;

public sealed class ExcelExportTests : ExcelTest
{
    private static readonly TestTable Day = TestTable.Of("day:date,n:long", ["2024-02-29", "1"]);

    private PathPattern Book => new(Run.PathOf("out.xlsx"), []);

    [Fact]
    public void Random_rows_come_back_equal_given_their_schema()
    {
        for (int seed = 0; seed < 60; seed++)
        {
            TestTable table = new RandomTables(seed).NextTable();
            Export(table, SaveMode.Overwrite);

            TestTable read = Read(Book, new() { KeepsEmptyRows = true }, table.Schema.ToString());

            // Nothing marks the end of a sheet, so last rows that are all null are not there.
            int count = Array.FindLastIndex(table.Rows, row => row.Any(value => value is not null)) + 1;
            Assert.Equal(table.Rows[..count], read.Rows);
        }
    }

    [Theory]
    [InlineData("bool", "true")]
    [InlineData("long", "-999999999999999")]
    [InlineData("double", "0.30000000000000004")]
    [InlineData("date", "1900-03-01")]
    [InlineData("time", "23:59:59.999")]
    [InlineData("timestamp", "9999-12-31T23:59:59.999")]
    [InlineData("timestamp", "2024-02-29T00:00:00")]
    [InlineData("timestamptz", "2024-02-29T11:45:00Z")]
    [InlineData("string", "=1+1")]
    [InlineData("string", " \u0001\r\n_x0041_ _x0041\u0002\uFFFF<&> ")]
    public void A_value_that_Excel_holds_keeps_its_type(string type, string value)
    {
        Export(TestTable.Of($"a:{type}", [value]));

        AssertTable(Read(Book), $"a:{type}", value);
        Assert.DoesNotContain("<f>", PartText("xl/worksheets/sheet1.xml"));
    }

    [Theory]
    [InlineData("long", "1234567890123456", "15 digits")]
    [InlineData("decimal(20,2)", "12345678901234.56", "15 digits")]
    [InlineData("double", "NaN", "15 digits")]
    [InlineData("date", "1899-12-31", "before", "-Schema")]
    [InlineData("timestamp", "2024-02-29T13:45:00.0000001", "-TruncateTime", "-Schema")]
    public void Any_other_value_is_text_with_a_warning(string type, string value, params string[] warnings)
    {
        Export(TestTable.Of($"a:{type}", [value]));

        AssertTable(Read(Book), "a:string", value, warnings);
    }

    [Fact]
    public void Too_much_for_a_sheet_is_an_error_and_writes_nothing()
    {
        const int rows = 1_048_576;
        var many = new TestTable(TestTable.SchemaOf("a:bool"), [new Batch([Column.Nulls(LakeType.Bool, rows)], rows)]);

        TestRun.AssertFails(DataErrors.LimitExceeded, () => Export(many));
        TestRun.AssertFails(DataErrors.LimitExceeded, () => Export(TestTable.Of("a:string", [new string('x', 32_768)])));
        Assert.Empty(Directory.GetFileSystemEntries(Run.Folder));
    }

    [Theory]
    [InlineData("a/b")]
    [InlineData("'a")]
    [InlineData("history")]
    [InlineData("A name of thirty-two characters.")]
    public void A_name_that_Excel_forbids_is_refused(string sheet) =>
        TestRun.AssertFails(ExcelErrors.InvalidSheetName, () => Export(Day, sheet: sheet));

    [Fact]
    public void Sheets_are_added_continued_and_replaced_one_at_a_time()
    {
        Export(Day, sheet: "A");
        Export(TestTable.Of("s:string", ["x"]), SaveMode.Append, "B & C");
        Export(TestTable.Of("N:long,day:date", ["2", "2024-03-01"]), SaveMode.Append, "a");
        Export(Day, SaveMode.Overwrite, "B & C");
        string styles = PartText("xl/styles.xml");
        Export(Day, SaveMode.Overwrite, "B & C");

        AssertTable(Read(Book, OnSheet("A")), "day:date,n:long", "2024-02-29|1 / 2024-03-01|2");
        AssertTable(Read(Book, OnSheet("B & C")), "day:date,n:long", "2024-02-29|1");
        Assert.Equal(styles, PartText("xl/styles.xml"));
        TestRun.AssertFails(ExcelErrors.SheetNotNamed, () => Export(Day, SaveMode.Overwrite));
        TestRun.AssertFails(ExcelErrors.SheetNotNamed, () => Export(Day, SaveMode.Append));
        TestRun.AssertFails(ExportErrors.CannotAppend, () => Export(TestTable.Of("x:int", ["1"]), SaveMode.Append, "A"));
    }

    [Fact]
    public void Rows_follow_the_layout_and_calendar_of_anothers_workbook()
    {
        var book = new TestWorkbook { Formats = [14], BeforeSheets = "<workbookPr date1904='1'/>" };
        book.Sheet("S", Rows("Log /  / |n|note|day / |0|x|<c s='1'><v>0</v></c> / ||"), "<autoFilter ref='B3:D4'/>");
        book.Parts["xl/vbaProject.bin"] = "macros";
        book.Parts["xl/calcChain.xml"] = "<calcChain/>";
        Run.Write("out.xlsx", book.ToBytes());

        Export(Day, SaveMode.Append);

        AssertTable(Read(Book), "n:long,note:string,day:date", "0|x|1904-01-01 / 1|~|2024-02-29");
        Assert.Contains("B3:D5", PartText("xl/worksheets/sheet1.xml"));
        Assert.Equal("macros", PartText("xl/vbaProject.bin"));
        Assert.Null(PartText("xl/calcChain.xml"));
    }

    [Fact]
    public void A_sheet_with_a_table_or_totals_is_not_continued()
    {
        Run.Write("out.xlsx", Of("day|n / x|1").Table("T", "ref='A1:B2'", "day", "n").ToBytes());
        TestRun.AssertFails(ExcelErrors.CannotChangeSheet, () => Export(Day, SaveMode.Append));

        Run.Write("out.xlsx", Of("day|n / x|1 / Total|<c><f>SUM(B2)</f><v>1</v></c>").ToBytes());
        TestRun.AssertFails(ExcelErrors.CannotChangeSheet, () => Export(Day, SaveMode.Append));
    }

    [Fact]
    public void A_sheet_that_is_added_meanwhile_is_not_lost()
    {
        Export(Day, sheet: "A");

        TestRun.AssertFails(StorageErrors.Changed(Book.Root).Id, () => Export(new Interrupted(this), SaveMode.Overwrite, "B"));

        AssertTable(Read(Book, OnSheet("C")), "day:date,n:long", "2024-02-29|1");
    }

    private void Export(Frame rows, SaveMode mode = SaveMode.ErrorIfExists, string sheet = null) =>
        new ExcelFormat(new ExportTarget(Run.PathOf("out.xlsx")) { Mode = mode }, sheet).Export(rows, Run.Context);

    private string PartText(string part)
    {
        using ZipArchive zip = ZipFile.OpenRead(Run.PathOf("out.xlsx").Key);
        return zip.GetEntry(part) is { } entry ? new StreamReader(entry.Open()).ReadToEnd() : null;
    }

    private sealed class Interrupted(ExcelExportTests test) : SourceFrame
    {
        public override string ToString() => "interrupted";

        protected override BatchStream OpenCore(ReadRequest request, RunContext context) => new(Day.Schema, Batches());

        private IEnumerable<Batch> Batches()
        {
            test.Export(Day, SaveMode.Append, "C");
            yield return Day.Batches[0];
        }
    }
}
