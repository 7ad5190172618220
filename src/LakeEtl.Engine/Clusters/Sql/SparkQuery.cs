using LakeEtl.Engine.Clusters.Api;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>A query and its columns. Each step wraps the one before it, and Spark's optimizer flattens them.</summary>
internal sealed record SparkQuery(string Sql, LakeSchema Schema)
{
    /// <inheritdoc cref="BatchStream.HasNoColumns"/>
    public static SparkQuery Nothing { get; } = new("SELECT 1 WHERE false", LakeSchema.Empty);

    /// <inheritdoc cref="BatchStream.OmittedColumns"/>
    public IReadOnlyList<string> Omitted { get; init; } = [];

    public IReadOnlyList<StatementParameter> Parameters { get; init; } = [];

    /// <summary>The imports that its rows come from.</summary>
    public IReadOnlyList<ClusterRead> Reads { get; init; } = [];

    /// <summary>This query in the FROM clause of the next.</summary>
    public string AsTable => $"({Sql}) AS t";

    /// <summary>The columns, as the next query refers to them.</summary>
    public IEnumerable<string> Columns => Schema.Names.Select(Column);

    // The name gets the table's alias, so that a struct column named "t" is not taken for the table.
    public static string Column(string name) => $"t.{SparkSql.Name(name)}";

    /// <summary>A query needs a column even where only its number of rows matters.</summary>
    public static string ListOf(IEnumerable<string> expressions, IEnumerable<string> names) =>
        string.Join(
            ", ",
            expressions.Zip(names, (expression, name) => expression == Column(name) || expression == SparkSql.Name(name)
                ? expression : $"{expression} AS {SparkSql.Name(name)}").DefaultIfEmpty("1"));

    /// <param name="tail">What follows the table, with a space in front.</param>
    public SparkQuery Select(LakeSchema schema, IEnumerable<string> expressions, string tail = "") =>
        this with { Sql = $"SELECT {ListOf(expressions, schema.Names)} FROM {AsTable}{tail}", Schema = schema };

    /// <summary>
    /// The same names and order, with the expressions and types that <paramref name="change"/> makes of each column.
    /// </summary>
    public SparkQuery Change(Func<LakeField, string, (string Expression, LakeType Type)> change)
    {
        (string Expression, LakeType Type)[] changed = [.. Schema.Select(field => change(field, Column(field.Name)))];
        var schema = new LakeSchema(Schema.Zip(changed, (field, column) =>
            column.Type.Equals(field.Type) ? field : field.WithType(column.Type)));
        string[] expressions = [.. changed.Select(column => column.Expression)];
        return expressions.SequenceEqual(Columns) ? this with { Schema = schema } : Select(schema, expressions);
    }

    /// <summary>The same query, with other notes on where its columns' values came from.</summary>
    public SparkQuery Annotate(Func<LakeField, LakeField> note) =>
        this with { Schema = new LakeSchema(Schema.Select(note)) };

    public SparkQuery Limit(long? rows) => rows is null ? this : Select(Schema, Columns, LimitClause(rows));

    public static string LimitClause(long? rows) => rows switch
    {
        null => "",
        <= int.MaxValue => $" LIMIT {SparkSql.Number(rows.Value)}",
        _ => throw ClusterErrors.NotSupportedOnCluster.With(
            $"Spark can limit a result to at most {int.MaxValue} rows. Give a smaller -First, or none."),
    };
}
