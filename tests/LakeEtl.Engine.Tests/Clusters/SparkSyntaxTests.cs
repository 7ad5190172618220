using System.Text.RegularExpressions;
using LakeEtl.Engine.Clusters;
using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Clusters.Sql;

namespace LakeEtl.Engine.Tests.Clusters;

public sealed partial class SparkSyntaxTests
{
    [Theory]
    [InlineData("BIGINT", "long", "v")]
    [InlineData("decimal(20,0)", "decimal(20,0)", "v")]
    [InlineData("VARCHAR(10)", "string", "v")]
    [InlineData("STRING COLLATE UTF8_LCASE", "string", "v")]
    [InlineData("TIMESTAMP", "timestamptz", "v")]
    [InlineData("TINYINT", "int", "CAST(v AS INT)")]
    [InlineData("VOID", "string", "CAST(v AS STRING)")]
    [InlineData("INTERVAL DAY TO SECOND", "string", "CAST(v AS STRING)")]
    [InlineData("VARIANT", "string", "to_json(v)")]
    [InlineData("ARRAY<FLOAT>", "list<double>", "CAST(CAST(v AS ARRAY<STRING>) AS ARRAY<DOUBLE>)")]
    [InlineData("MAP<STRING, INT>", "list<struct<key:string,value:int>>", "map_entries(v)")]
    [InlineData("STRUCT<a: INT NOT NULL COMMENT 'x, \\' >', b: DECIMAL(5,2)>", "struct<a:int,b:decimal(5,2)>", "v")]
    [InlineData("STRUCT<a: INT, A: INT>", "struct<a:int,A_2:int>", "CAST(v AS STRUCT<`a`: INT, `A_2`: INT>)")]
    public void A_type_of_Spark_becomes_one_of_ours(string spark, string ours, string conversion)
    {
        var type = SparkType.Parse(spark, "c");
        Assert.Equal((ours, conversion), (type.Type.ToString(), type.Convert("v")));
    }

    [Theory]
    [InlineData("")]
    [InlineData("GEOMETRY(4326)")]
    [InlineData("ARRAY<MAP<STRING, INT>>")]
    [InlineData("STRUCT<a: INT")]
    public void Any_other_type_is_refused(string spark) => TestRun.AssertFails(ClusterErrors.NotSupportedOnCluster, () => SparkType.Parse(spark, "c"));

    [Fact]
    public void Any_type_reads_back_from_its_Spark_name()
    {
        var random = new RandomTables(1);
        for (int i = 0; i < 500; i++)
        {
            string name = SparkSql.Type(random.NextType(3));
            Assert.Equal(name, SparkSql.Type(SparkType.Parse(name, "c").Type));
        }
    }

    [Fact]
    public void Any_text_is_one_literal_with_no_variable_in_it()
    {
        var random = new Random(2);
        for (int i = 0; i < 2000; i++)
        {
            string text = new(random.GetItems("'\\${}`\"\nu0%".AsSpan(), random.Next(8)));
            string literal = SparkSql.Text(text);
            Assert.DoesNotContain("${", literal, StringComparison.Ordinal);
            Assert.Equal(text, string.Concat(Assert.Single(Literal().Matches(literal)).Groups["character"].Captures));
        }
    }

    [Theory]
    [InlineData("adb-1.7.azuredatabricks.net", "https://adb-1.7.azuredatabricks.net")]
    [InlineData("https://ADB-1.7.azuredatabricks.net/sql/warehouses?o=1#x", "https://adb-1.7.azuredatabricks.net")]
    public void A_workspace_is_the_host_of_an_address(string text, string address) => Assert.Equal(address, DatabricksWorkspace.AddressOf(text));

    [Fact]
    public void A_workspace_without_https_is_refused() =>
        TestRun.AssertFails(ClusterErrors.InvalidWorkspace, () => DatabricksWorkspace.AddressOf("http://adb-1.7.azuredatabricks.net"));

    // Only the escapes that stand for the character itself.
    [GeneratedRegex(@"^'(?:(?<character>[^'\\])|\\(?<character>['\\{]))*'\z")]
    private static partial Regex Literal();
}
