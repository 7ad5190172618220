using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>This is a WHERE clause in DuckDB's SQL.</summary>
/// <param name="values">By name, the SQL for each column that may be tested.</param>
internal sealed class DuckFilter(IReadOnlyDictionary<string, string> values) : SqlFilter
{
    protected override string? ValueOf(string column) => values.GetValueOrDefault(column);

    protected override string Marker(string parameter, LakeType type) =>
        $"CAST(${parameter} AS {DuckSql.TypeName(type)})";

    protected override string Upper(string text) => $"upper({text})";

    protected override string IsNotPlain(string text) => $"regexp_matches({text}, '[^ -~]')";
}
