using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Tests.SqlTexts;

public class NamedTablesTests
{
    [Theory]
    [InlineData("SELECT a AS t, b FROM s.u WHERE c IN (1, d) ORDER BY e, f", "s.u")]
    [InlineData("select * from [a]]b] x, db..c join \"d.e\" on f(g, h) = 1, i", "a]b db..c d.e i")]
    [InlineData("SELECT (SELECT MAX(a) FROM t), b FROM (SELECT c, d FROM u) q, (v JOIN w ON 1 = 1)", "t u v w")]
    [InlineData("WITH t AS (SELECT * FROM s.t), u AS (SELECT * FROM u) SELECT * FROM t, u", "s.t u")]
    [InlineData("SELECT 'FROM t', EXTRACT(year FROM u), a IS DISTINCT FROM v FROM range(3) -- FROM w", "")]
    [InlineData("WITH t AS (SELECT 1 AS a) SELECT * FROM t; SELECT * FROM t", "t")]
    [InlineData("DELETE FROM t; SELECT 1 FROM", "")]
    [InlineData(") FROM t.", "t")]
    public void Finds_the_tables_that_are_read(string sql, string expected) =>
        Assert.Equal(expected, string.Join(' ', NamedTables.In(sql, SqlSyntax.TSql).Select(parts => string.Join('.', parts))));
}
