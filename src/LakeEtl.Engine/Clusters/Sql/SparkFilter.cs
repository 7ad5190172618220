using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Clusters.Sql;

internal sealed class SparkFilter(LakeSchema schema) : SqlFilter
{
    /// <summary>The query without some rows that certainly fail the condition.</summary>
    public static SparkQuery Narrow(SparkQuery query, Expression condition)
    {
        var filter = new SparkFilter(query.Schema);
        if (filter.Write(condition, query.Schema) is not { } where)
        {
            return query;
        }

        IEnumerable<StatementParameter> values =
            filter.Parameters.Select(
                parameter => new StatementParameter(parameter.Key, ValueText.Format(parameter.Value, 0)));
        SparkQuery narrowed = query.Select(query.Schema, query.Columns, $" WHERE {where}");
        return narrowed with { Parameters = [.. query.Parameters, .. values] };
    }

    // A guid or a time of day is text there.
    protected override string? ValueOf(string column) =>
        schema[schema.IndexOf(column)] is { Type.Kind: not (LakeKind.Guid or LakeKind.Time) } field
            ? SparkQuery.Column(field.Name)
            : null;

    protected override string Marker(string parameter, LakeType type) => $"CAST(:{parameter} AS {SparkSql.Type(type)})";

    protected override string Upper(string text) => $"upper({text})";

    protected override string IsNotPlain(string text) => $"{text} RLIKE '[^ -~]'";
}
