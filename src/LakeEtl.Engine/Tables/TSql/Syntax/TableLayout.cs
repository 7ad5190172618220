namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A layout says how a table's rows are spread and stored. An engine uses the parts that it has.</summary>
/// <param name="Index">Null stands for the engine's default.</param>
internal sealed record TableLayout(
    TableDistribution Distribution,
    IReadOnlyList<string> HashColumns,
    TableIndex? Index,
    IReadOnlyList<IndexColumn> IndexColumns)
{
    /// <summary>A heap loads fastest, and takes every type.</summary>
    public static TableLayout Heap { get; } = new(TableDistribution.RoundRobin, [], TableIndex.Heap, []);

    public string IndexColumnList => string.Join(
        ", ", IndexColumns.Select(column => SqlText.Name(column.Name) + (column.IsDescending ? " DESC" : "")));

    /// <summary>It gives what the request asks for a new table that has these columns.</summary>
    public static TableLayout Of(ChangeRequest request, IReadOnlyList<string> columns)
    {
        string Spelled(string name) =>
            columns.FirstOrDefault(column => ColumnNames.Comparer.Equals(column, name))
            ?? throw ColumnNames.Unknown(name, columns);
        SynapseOptions options = request.Synapse;
        return new(
            options.Distribution ?? TableDistribution.RoundRobin,
            [.. options.DistributionColumns.Select(Spelled)],
            options.Index ?? (options.IndexColumns.Count > 0 ? TableIndex.Clustered : null),
            [.. options.IndexColumns.Select(name => new IndexColumn(Spelled(name)))]);
    }
}

internal sealed record IndexColumn(string Name, bool IsDescending = false);
