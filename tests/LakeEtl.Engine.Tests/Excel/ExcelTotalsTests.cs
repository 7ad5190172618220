using LakeEtl.Engine.Formats.Excel;
using static LakeEtl.Engine.Tests.Excel.TestWorkbook;

namespace LakeEtl.Engine.Tests.Excel;

public sealed class ExcelTotalsTests : ExcelTest
{
    private const string Costs = "item|cost / x|5 / y|7";
    private const string AutoSum = "<c><f>SUM(B2:B3)</f><v>12</v></c>";

    private static readonly ExcelOptions Skipping = new() { SkipsTotals = true };

    [Theory]
    [InlineData("SUM(B2:B9)", true)]
    [InlineData("SUBTOTAL(109,$B$2:$B$9)", true)]
    [InlineData("SUBTOTAL(101,B2:B9)", true)]
    [InlineData("SUBTOTAL(109,Sales[cost])", true)]
    [InlineData("ROUND(SUM(B2:B9)*1.2, 2)", true)]
    [InlineData("IFERROR(AVERAGE(B2:B9),0)", true)]
    [InlineData("SUMIF(A2:A9,\"x\",B2:B9)", true)]
    [InlineData("SUM(B11:B100)", true)]
    [InlineData("+B4+B9", true)]
    [InlineData("SUM(B4,B9)", true)]
    [InlineData("SUM(C10:F10)", false)]
    [InlineData("SUM(C2:C9)", false)]
    [InlineData("SUM(A$2:A10)", false)]
    [InlineData("SUM(Jan!B2:B9)", false)]
    [InlineData("B9+A10", false)]
    [InlineData("B9+1", false)]
    [InlineData("B9+$B$1", false)]
    [InlineData("MAX(B$1:B9)+1", false)]
    [InlineData("SUM(Sales[[#This Row],[a]:[b]])", false)]
    public void A_formula_in_B10_is_a_total_if_it_sums_up_its_column(string formula, bool isTotal)
    {
        string above = string.Join(" / ", Enumerable.Repeat("x|1", 8));

        TestTable table = Read(Of($"item|cost / {above} / y|<c><f>{formula}</f><v>5</v></c>"), Skipping);

        Assert.Equal(isTotal ? 8 : 9, table.Rows.Length);
    }

    [Theory]
    [InlineData($"|{AutoSum}", 4)]
    [InlineData($"Due|{AutoSum}", 4)]
    [InlineData($" / Total|{AutoSum} /  / Prices are net. / Checked by:|Ann", 5)]
    [InlineData("Total|12 / Prices are net.", 4)]
    [InlineData("Total for March|12 / Average|6", 4)]
    [InlineData("Total (EUR)|99 /  / Unaudited", 4)]
    [InlineData("|12", 4)]
    public void Totals_are_named_or_left_out_with_their_footnotes(string end, int row)
    {
        TestWorkbook book = Of($"{Costs} / {end}");

        AssertTable(Read(book, Skipping), "item:string,cost:long", "x|5 / y|7");
        Assert.True(Read(book).Rows.Length > 2);
        Assert.Contains($"row {row} ", Assert.Single(Run.Warnings, warning => warning.Contains("-SkipTotals")));
    }

    [Theory]
    [InlineData("firm|sales / Total|5 / Shell|7", "Total|5 / Shell|7")]
    [InlineData("firm|sales / Shell|7 / Total Energies|5", "Shell|7 / Total Energies|5")]
    [InlineData("firm|sales / x|1 / y|2 / z|3", "x|1 / y|2 / z|3")]
    [InlineData("firm|sales / w|1 / x|1 / y|2 / z|4", "w|1 / x|1 / y|2 / z|4")]
    [InlineData("firm|sales / w|0 / x|0 / y|90 / z|90", "w|0 / x|0 / y|90 / z|90")]
    [InlineData("firm|sales / x|4 / y|6 / All staff|12", "x|4 / y|6 / All staff|12")]
    [InlineData("firm|sales / Total|5 / x|4 / y|6", "Total|5 / x|4 / y|6")]
    [InlineData("firm|sales / x|1 / y|<c><f>B2+1</f><v>2</v></c>", "x|1 / y|2")]
    public void Data_that_resembles_totals_stays(string grid, string rows)
    {
        AssertTable(Read(Of(grid)), "firm:string,sales:long", rows);
        AssertTable(Read(Of(grid), Skipping), "firm:string,sales:long", rows);
    }

    [Fact]
    public void A_row_that_may_be_data_is_never_left_out()
    {
        TestWorkbook book = Of("firm|land|sales / Shell|UK|7 / Total|France|5");

        AssertTable(Read(book, Skipping), "firm:string,land:string,sales:long", "Shell|UK|7 / Total|France|5", "may be totals");
    }

    [Theory]
    [InlineData("item|cost / x|12 / y|7 / z|30 / Whole firm|49", 5)]
    [InlineData("item|cost|share / x|12|3 / y|7|1 / z|30|8 / Whole firm|49|4 /  / Unaudited", 5)]
    [InlineData("cost|item / 12|x / 7|y / 30|z / 49", 5)]
    [InlineData($"{Costs} / z|2 / Total costs|12", 5)]
    [InlineData($"{Costs} / Total: 12 EUR", 4)]
    [InlineData($"{Costs} / |12 / z|1", 4)]
    [InlineData("item|cost / All items|12 / x|5 / y|7", 2)]
    public void Typed_totals_that_are_not_certain_are_named_and_stay(string grid, int row)
    {
        int rows = Read(Of(grid)).Rows.Length;

        Assert.Contains($"data too: row {row} ", Assert.Single(Run.Warnings, warning => warning.Contains("totals")));
        Assert.Equal(rows, Read(Of(grid), Skipping).Rows.Length);
    }

    [Fact]
    public void A_total_of_amounts_in_text_is_known_above_a_footnote() =>
        Assert.Equal(2, Read(Of("item|cost / x|$5 / y|$7 / Total|$12 /  / Unaudited"), Skipping).Rows.Length);

    [Fact]
    public void Tax_below_the_totals_is_named() => AssertTable(
        Read(Of($"{Costs} / Subtotal|12 / VAT 25%|3 / Total|15"), Skipping),
        "item:string,cost:long",
        "x|5 / y|7 / VAT 25%|3",
        "may hold data too: row 5");

    [Fact]
    public void A_formula_that_was_filled_down_is_a_total_in_each_cell()
    {
        const string first = "<c><f t='shared' ref='B4:B5' si='3'>MAX(B$2:B$3)</f><v>7</v></c>";
        TestWorkbook book = Of($"{Costs} / top|{first} / again|<c><f t='shared' si='3'/><v>7</v></c>");

        AssertTable(Read(book, Skipping), "item:string,cost:long", "x|5 / y|7");
    }

    [Fact]
    public void Random_reports_lose_their_subtotals_and_nothing_else()
    {
        var random = new Random(21);
        for (int report = 0; report < 40; report++)
        {
            List<string> grid = ["item|cost"];
            List<int> costs = [];
            for (int groups = random.Next(1, 6); groups > 0; groups--)
            {
                int[] group = [.. Enumerable.Range(0, random.Next(2, 30)).Select(_ => random.Next(1, 9))];
                string formula = $"<c><f>SUM(B{grid.Count + 1}:B{grid.Count + group.Length})</f><v>{group.Sum()}</v></c>";
                grid.AddRange(group.Select(cost => $"part|{cost}"));
                grid.Add(random.Next(2) == 0 ? $"|{formula}" : $"North Total|{group.Sum()}");
                costs.AddRange(group);
            }

            TestTable table = Read(Of($"{string.Join(" / ", grid)} / Grand total|{costs.Sum()}"), Skipping);

            AssertTable(table, "item:string,cost:long", string.Join(" / ", costs.Select(cost => $"part|{cost}")));
        }
    }

    [Fact]
    public void Totals_beyond_the_rows_taken_are_not_mentioned() =>
        AssertTable(Read(Of($"{Costs} / Total|12"), first: 2), "item:string,cost:long", "x|5 / y|7");
}
