using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>With Evolve, what is text only for want of a value takes the type of its first values.</summary>
public sealed class FirstValueTests : DeltaTest
{
    [Theory]
    [InlineData("list<string>", "[]", "list<struct<by:string>>", """[{"by":"kim"}]""", "[]")]
    [InlineData("list<string>", "[null]", "list<timestamp>", """["2026-01-01T10:00:00"]""", "[null]")]
    [InlineData("list<list<string>>", "[[]]", "list<list<long>>", "[[1]]", "[[]]")]
    [InlineData("struct<a:string>", """{"a":null}""", "struct<a:bool,b:long>", """{"a":true,"b":1}""", """{"a":null,"b":null}""")]
    [InlineData("struct<`a b`:list<string>>", """{"a b":[]}""", "struct<`a b`:list<long>>", """{"a b":[1]}""", """{"a b":[]}""")]
    [InlineData("map<string,string>", """{"k":null}""", "map<string,long>", """{"k":1}""", """{"k":null}""")]
    [InlineData("string", "{}", "struct<a:long>", """{"a":1}""", """{"a":null}""")]
    [InlineData("list<string>", """["{}"]""", "list<struct<a:long>>", """[{"a":1}]""", """[{"a":null}]""")]
    public void A_part_without_a_value_takes_it(string blankType, string blank, string type, string value, string old)
    {
        Append(TestTable.Of($"id:long,v:{blankType}", ["1", blank], ["2", null]));
        Evolve(TestTable.Of($"id:long,v:{type}", ["3", value]));
        Assert.Equal(type, TypeOfLastColumn());
        Assert.Equal($"1,{old} 2,NULL 3,{value}", Text());
    }

    [Theory]
    [InlineData("list<string>", """["x"]""", "list<long>", "[1]")]
    [InlineData("list<string>", """[""]""", "list<long>", "[1]")]
    [InlineData("list<string>", "[]", "list<long>", "[null]")]
    [InlineData("string", "{}", "long", "1")]
    public void It_stays_text_if_it_has_had_a_value_or_still_gets_none(string own, string old, string type, string value)
    {
        Append(TestTable.Of($"v:{own}", [old]));
        Evolve(TestTable.Of($"v:{type}", [value]));
        Assert.Equal(own, TypeOfLastColumn());
        Assert.Empty(Logged("metaData"));
    }

    [Fact]
    public void So_does_a_column_that_Spark_made_of_nulls()
    {
        Append(Rows("id:long,v:string", "1,NULL"));
        ChangeColumn("v", column => column with { Type = DeltaPrimitive.Void });
        Evolve(Rows("id:long,v:long", "2,7"));
        Assert.Equal(("long", "1,NULL 2,7"), (TypeOfLastColumn(), Text()));
    }

    [Fact]
    public void Text_with_a_length_was_meant_to_be_text()
    {
        Append(TestTable.Of("v:list<string>", ["[]"]));
        ChangeColumn("v", column => column with { Metadata = new() { ["__CHAR_VARCHAR_TYPE_STRING"] = "array<char(3)>" } });
        Evolve(TestTable.Of("v:list<long>", ["[7]"]));
        Assert.Equal("list<string>", TypeOfLastColumn());
    }

    private string TypeOfLastColumn() => Run.Read(new DeltaFrame(Table)).Schema[^1].Type.ToString();
}
