using System.Data.SqlTypes;
using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Tests.Values;

public sealed class ValueRuleTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 40)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Every_value_and_type_comes_back_from_its_text(int seed)
    {
        TestTable table = new RandomTables(seed).NextTable();
        foreach (Column column in table.Batches.SelectMany(batch => batch.Columns))
        {
            Assert.Equal(column.Type, TypeSyntax.Parse(column.Type.ToString()));
            Column back = ColumnConversion.ParseSettled(ColumnConversion.ParseSettled(column, LakeType.String), column.Type);
            Assert.Equal(column.Data.ToArray(), back.Data.ToArray());
            Assert.Equal(TextOf(column), TextOf(back));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_type_settled_for_numbers_holds_each_of_them(int seed)
    {
        var random = new Random(seed);
        string Digits(int most) => string.Concat(random.GetItems("0123456789".AsSpan(), random.Next(1, most + 1)));
        (int whole, int fraction) = (random.Next(1, 20), random.Next(9));
        string[] texts = [.. Enumerable.Range(0, 20).Select(_ => $"{(random.Next(2) == 0 ? "-" : "")}{Digits(whole)}{(fraction > 0 ? "." + Digits(fraction) : "")}")];
        var shape = new ValueShape();
        Array.ForEach(texts, text => shape.AddNumber(Encoding.ASCII.GetBytes(text)));

        LakeType type = shape.Settle("a", new InferenceNotes());
        Assert.True(type.IsNumber);
        Assert.Equal(texts.Select(AsDecimal), TextOf(TestTable.ColumnOf(type, texts)).Select(AsDecimal));
    }

    [Theory]
    [InlineData("long", "1.0", "1")]
    [InlineData("long", "12e2", "1200")]
    [InlineData("decimal(5,2)", "-.5", "-0.50")]
    [InlineData("decimal(38,38)", "1e-38", "0.00000000000000000000000000000000000001")]
    [InlineData("double", "-Infinity", "-Infinity")]
    [InlineData("double", "4.9E-324", "5E-324")]
    [InlineData("double", "-9.9E-324", "-1E-323")]
    [InlineData("bool", "TRUE", "true")]
    [InlineData("date", "2024-02-29T00:00:00", "2024-02-29")]
    [InlineData("timestamp", "2024-02-29 13:45", "2024-02-29T13:45:00")]
    [InlineData("timestamp", "2024-02-29T13:45:00.123456700Z", "2024-02-29T13:45:00.1234567")]
    [InlineData("timestamptz", "2024-01-01T00:30:00+0130", "2023-12-31T23:00:00Z")]
    [InlineData("struct<a:int,b:list<date>>", """{"B":["2024-01-01",null]}""", """{"a":null,"b":["2024-01-01",null]}""")]
    public void Other_spellings_of_the_same_value_are_read(string type, string text, string expected) =>
        Assert.Equal([expected], TextOf(TestTable.ColumnOf(TypeSyntax.Parse(type), text)));

    [Theory]
    [InlineData("long", "1.6")]
    [InlineData("long", "9223372036854775808")]
    [InlineData("long", "")]
    [InlineData("int", "2147483648")]
    [InlineData("double", "9007199254740993")]
    [InlineData("double", "1e400")]
    [InlineData("double", "1e-400")]
    [InlineData("double", "4.8E-324")]
    [InlineData("double", "1,5")]
    [InlineData("decimal(5,2)", "1.005")]
    [InlineData("decimal(5,2)", "1000")]
    [InlineData("decimal(5,2)", "1e999999999999")]
    [InlineData("bool", "2")]
    [InlineData("date", "2023-02-29")]
    [InlineData("date", "2024-01-01T10:00:00")]
    [InlineData("time", "24:00:00")]
    [InlineData("timestamp", "2024-01-01T10:00:00.12345678")]
    [InlineData("timestamp", "2024-01-01T10:00:00+02:00")]
    [InlineData("timestamptz", "2024-01-01T10:00:00")]
    [InlineData("timestamptz", "0001-01-01T00:00:00+01:00")]
    [InlineData("binary", "not base64")]
    [InlineData("list<int>", "[1,2.5]")]
    [InlineData("list<int>", "[1] 2")]
    [InlineData("struct<a:int>", """{"a":1,"b":2}""")]
    public void What_would_change_is_refused_and_leaves_nothing_behind(string type, string text)
    {
        var builder = new ColumnBuilder(TypeSyntax.Parse(type));
        Assert.NotNull(ValueParser.TryAppend(Encoding.UTF8.GetBytes(text), builder));
        Assert.Equal(new ColumnBuilder(builder.Type).Build().ByteCount, builder.Build().ByteCount);
    }

    [Fact]
    public void A_table_may_not_drop_leading_zeros_but_a_user_may()
    {
        Column codes = TestTable.ColumnOf(LakeType.String, "7", "007");
        Assert.Equal(["7", "7"], TextOf(ColumnConversion.Convert(codes, LakeType.Int, Misfit)));
        Assert.StartsWith("1 007", Assert.Throws<FormatException>(() => ColumnConversion.Fit(codes, LakeType.Int, Misfit)).Message);
    }

    [Fact]
    public void A_decimal_past_dotnets_range_reaches_scripts_whole()
    {
        Column column = TestTable.ColumnOf(LakeType.Decimal(38, 10), "1234567890123456789012345678", "1234567890123456789012345678.0123456789");
        Assert.Equal(1234567890123456789012345678m, ClrValues.Get(column, 0));
        Assert.Equal("1234567890123456789012345678.0123456789", Assert.IsType<SqlDecimal>(ClrValues.Get(column, 1)).ToString());
    }

    [Theory]
    [InlineData("varchar")]
    [InlineData("decimal")]
    [InlineData("decimal(39,0)")]
    [InlineData("list<int")]
    [InlineData("int int")]
    public void An_unknown_type_is_an_error(string type) => TestRun.AssertFails(DataErrors.UnknownType, () => TypeSyntax.Parse(type));

    private static FormatException Misfit(int row, string value, string reason) => new($"{row} {value} {reason}");

    private static decimal AsDecimal(string text) => decimal.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture);

    private static string[] TextOf(Column column) => [.. Enumerable.Range(0, column.Length).Select(row => ValueText.Format(column, row))];
}
