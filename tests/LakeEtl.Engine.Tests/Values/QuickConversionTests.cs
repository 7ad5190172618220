using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Tests.Values;

/// <summary>Whole columns have quick paths. Each is held to what the general code makes of one value at a time.</summary>
public sealed class QuickConversionTests
{
    [Theory]
    [InlineData("long")]
    [InlineData("int")]
    [InlineData("double")]
    [InlineData("decimal(9,2)")]
    [InlineData("decimal(38,20)")]
    public void Numbers_are_read_or_refused_as_one_by_one(string type)
    {
        var random = new Random(1);
        AssertAsOneByOne(TypeSyntax.Parse(type), "0123456789.,-+e é/:", random, () =>
            $"{(random.Next(4) == 0 ? "-" : "")}{Digits(random.Next(1, random.Next(2, 21)))}{(random.Next(2) == 0 ? $".{Digits(random.Next(1, 9))}" : "")}");

        string Digits(int count) => new(random.GetItems("000123456789".AsSpan(), count));
    }

    [Theory]
    [InlineData("date")]
    [InlineData("timestamp")]
    [InlineData("timestamptz")]
    public void Dates_are_read_or_refused_as_one_by_one(string type)
    {
        var random = new Random(2);
        AssertAsOneByOne(TypeSyntax.Parse(type), "0123456789-:.TZ +", random, () =>
        {
            int year = random.GetItems([1, 1900, 2000, 2023, 2024, 9999, random.Next(10_000)], 1)[0];
            string date = $"{year:D4}-{random.Next(1, 13):D2}-{random.GetItems([1, 28, 29, 30, 31], 1)[0]:D2}";
            string time = $"{"T "[random.Next(2)]}{random.Next(25):D2}:{random.Next(61):D2}:{random.Next(61):D2}";
            string fraction = random.Next(2) == 0 ? "" : $".{random.Next():D10}"[..random.Next(1, 10)];
            return random.Next(3) == 0 ? date : date + time + fraction + random.GetItems(["", "", "Z", "+02:00", "-23:59", "+00:00"], 1)[0];
        });
    }

    [Fact]
    public void Bools_are_read_or_refused_as_one_by_one()
    {
        var random = new Random(3);
        AssertAsOneByOne(LakeType.Bool, "TRUEFALStruefals\u0014\u0006", random, () => random.GetItems(["true", "False", "TRUE", "1", "0"], 1)[0]);
    }

    [Fact]
    public void Nested_values_are_written_and_read_as_one_by_one()
    {
        for (int seed = 0; seed < 150; seed++)
        {
            var tables = new RandomTables(seed);
            LakeType type = (seed % 3) switch
            {
                0 => LakeType.List(tables.NextType(depth: 2)),
                1 => LakeType.Struct(new([new("a", tables.NextType(depth: 2)), new("b \"ü\"", tables.NextType(depth: 1))])),
                _ => LakeType.List(LakeType.Struct(new([new("a key that is longer than one vector", tables.NextType(depth: 1))]))),
            };
            Column values = tables.NextColumn(type, rows: 70);

            Column json = ColumnConversion.ParseSettled(values, LakeType.String);

            Assert.Equal(TextOf(values), TextOf(json));
            var random = new Random(seed);
            string[] samples = [.. TextOf(json).OfType<string>(), "null"];
            AssertAsOneByOne(type, "{}[]\",:\\ a1", random, () => samples[random.Next(samples.Length)], count: 100);
        }
    }

    [Theory]
    [InlineData("struct<a:long,b:string>", """{"B":"x\n\ud83d\ude00","a":1}""", """{"a":1,"A":2}""", """{"\u0061":"7"}""", """{"b":{"c":[1]}}""", "{}", """{"c":1}""")]
    [InlineData("map<string,double>", """{"a":1.5,"A":null}""", """{"a":1,"a":2}""", "{}", """[{"key":"a","value":1}]""", """{"\t":"NaN"}""")]
    public void Keys_in_any_order_case_or_number_are_read_as_one_by_one(string type, params string[] samples)
    {
        var random = new Random(4);
        AssertAsOneByOne(TypeSyntax.Parse(type), "{}[]\",:\\ a1", random, () => samples[random.Next(samples.Length)], count: 600);
    }

    [Theory]
    [InlineData("list<long>", """["007"]""")]
    [InlineData("struct<zip:int>", """{"zip":"\u00301234"}""")]
    [InlineData("map<string,list<decimal(9,2)>>", """{"a":[1,"+1.5"]}""")]
    public void A_table_takes_no_leading_zero_or_plus_from_nested_text_however_many_rows(string type, string json)
    {
        foreach (int rows in new[] { 1, 2000 })
        {
            Column text = Column.OfText(Enumerable.Repeat(json, rows));
            MisfitError misfit = (_, _, why) => new FormatException(why);

            Exception error = Assert.Throws<FormatException>(
                () => ColumnConversion.Fit(text, TypeSyntax.Parse(type), misfit));

            Assert.Contains("leading zero or plus sign", error.Message);
            Assert.Equal(rows, ColumnConversion.Convert(text, TypeSyntax.Parse(type), misfit).Length);
        }
    }

    [Fact]
    public void A_double_is_written_as_the_framework_writes_it()
    {
        var random = new Random(5);
        var builder = new ColumnBuilder(LakeType.Double);
        double[] numbers =
        [
            0, -0.0, 0.001, 0.0009, 1e9, 999_999_999.999999, 0.1 + 0.2,
            .. Enumerable.Range(0, 50_000).Select(_ => (random.NextInt64() >> random.Next(64)) / Math.Pow(-10, random.Next(12))),
        ];
        Array.ForEach(numbers, builder.Append);

        Assert.Equal(numbers.Select(number => number.ToString(CultureInfo.InvariantCulture)), TextOf(builder.Build()));
    }

    private static string[] TextOf(Column column) => [.. Enumerable.Range(0, column.Length).Select(row => ValueText.Format(column, row))];

    private static void AssertAsOneByOne(LakeType type, string typos, Random random, Func<string> next, int count = 6000)
    {
        var expected = new ColumnBuilder(type);
        var valid = new List<string>();
        for (int i = 0; i < count; i++)
        {
            string text = random.Next(3) == 0 ? Typos.Make(next(), typos, random) : next();
            if (ValueParser.TryAppend(Encoding.UTF8.GetBytes(text), expected) is not { } reason)
            {
                valid.AddRange([text, null]);
                expected.AppendNull();
                continue;
            }

            // What follows a value must not count as a part of it, and enough of it turns every quick path on.
            Column wrong = Column.OfText([null, text, new string('1', 5000)]);
            FormatException error = Assert.Throws<FormatException>(
                () => ColumnConversion.Convert(wrong, type, (row, value, why) => new FormatException($"{row} {value} {why}")));
            Assert.Equal($"1 {text} {reason}", error.Message);
        }

        Assert.NotEmpty(valid);
        Assert.Equal(TextOf(expected.Build()), TextOf(ColumnConversion.ParseSettled(Column.OfText(valid), type)));
    }
}
