using LakeEtl.Engine.Clusters.Api;
using LakeEtl.Engine.Sql;
using LakeEtl.Engine.Sql.Queries;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>
/// Invoke-LakeQuery as Spark SQL: the user's text, with its tables in front and its parameters bound.
/// </summary>
internal sealed class QueryStep(QueryFrame query, ClusterFrame source, ScriptValues values, RunContext context)
{
    private readonly List<string> _tables = [];
    private readonly List<StatementParameter> _parameters = [];
    private readonly List<ClusterRead> _reads = [];

    public bool Mentions(string table) =>
        query.Sql.Contains(table.Replace("`", "``"), StringComparison.OrdinalIgnoreCase);

    public void AddTable(string name, SparkQuery table)
    {
        _tables.Add($"{Name(name)} AS ({table.Sql})");
        _parameters.AddRange(table.Parameters);
        _reads.AddRange(table.Reads);
    }

    public SparkQuery Compile()
    {
        string text = SqlScanner.WithoutLastSemicolons(query.Sql, SqlSyntax.Spark);
        text = SqlScanner.ReplaceParameters(text, SqlSyntax.Spark, ":$@", Bind);
        string tables = _tables.Count == 0 ? "" : $"WITH {string.Join(", ", _tables)} ";
        var untyped = new SparkQuery($"{tables}SELECT * FROM (\n{text}\n) AS q", LakeSchema.Empty)
        {
            Parameters = _parameters,
            Reads = _reads,
        };
        var plan = new ClusterPlan(source.Cluster, untyped);
        return WithColumns(untyped, source.Once(untyped.Sql, () => plan.Describe(context), context));
    }

    // Columns are matched by position, since Spark's names for a query's columns may repeat.
    private static SparkQuery WithColumns(SparkQuery untyped, SparkColumn[] columns)
    {
        string[] names = ColumnNames.MakeUnique([.. columns.Select(column => column.Name)]);
        string[] positions = [.. columns.Select((_, i) => $"c{Number(i)}")];
        SparkType[] types = [.. columns.Select(column => SparkType.Parse(column.TypeText, column.Name))];
        IEnumerable<string> converted = types.Zip(positions, (type, position) => type.Convert($"t.{position}"));
        return untyped with
        {
            Sql =
                $"SELECT {SparkQuery.ListOf(converted, names)} FROM {untyped.AsTable} ({string.Join(", ", positions)})",
            Schema = new LakeSchema(names.Zip(types, (name, type) => new LakeField(name, type.Type))),
        };
    }

    private string? Bind(string name)
    {
        if (!query.Parameters.TryGetValue(name, out Column? value))
        {
            return null;
        }

        (string expression, StatementParameter parameter) = values.AsParameter(name, value, context);
        _parameters.Add(parameter);
        return expression;
    }
}
