using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>Reads or measures one table or view. DuckDB does as much of the request as it can.</summary>
internal sealed class EmbeddedReader
{
    private readonly EmbeddedSession _session;
    private readonly EmbeddedTable _table;

    public EmbeddedReader(EmbeddedSession session, TableName name)
    {
        _session = session;
        _table = EmbeddedTable.Find(session, name).OrView(session, name);
        if (!_table.Exists)
        {
            throw WarehouseErrors.NoTable(name, EmbeddedTable.List(session));
        }
    }

    /// <summary>The stream owns the session.</summary>
    public BatchStream Read(ReadRequest request)
    {
        List<TableColumn> all = request is { Wants: null, Condition: null } ? [] : _table.ReadColumns(_session);
        List<TableColumn> wanted = all.FindAll(column => request.Includes(column.Name));
        string columns = wanted.Count == 0
            ? "*"
            : string.Join(", ", wanted.Select(column => DuckSql.Name(column.Name)));
        string select = $"SELECT {columns} FROM {_table.Sql}";
        var filter = new DuckFilter(
            wanted.Where(IsComparable).ToDictionary(column => column.Name, ComparedForm, ColumnNames.Comparer));
        if (request.Condition is { } condition
            && filter.Write(condition, _session.Query($"{select} LIMIT 0").Schema) is { } where)
        {
            _session.Context.Verbose($"Reading {_table.LogName} WHERE {where}");
            select += $" WHERE {where}";
        }

        BatchStream rows =
            _session.Query(request.Limit is { } limit ? $"{select} LIMIT {limit}" : select, filter.Parameters);
        return new BatchStream(rows.Schema, rows.Batches, _session)
        {
            OmittedColumns = wanted.Count == 0 ? [] : [.. all.Except(wanted).Select(column => column.Name)],
        };
    }

    /// <inheritdoc cref="IWarehouse.Measure"/>
    public Dictionary<string, ColumnSummary> Measure(ColumnChoice columns) =>
        new ServerMeasure(_table.Sql, "count", sql => _session.Query(sql), _session.Context).Measure(
            _table.ReadColumns(_session).Where(column => columns.Includes(column.Name) && column.Type is not null)
                .Select(ToMeasure));

    // DuckDB would cast a 128-bit integer to a decimal, which may overflow. It has no cast from TIME_NS.
    private static bool IsComparable(TableColumn column) =>
        column.Type is not null && column.SqlType is not ("HUGEINT" or "UHUGEINT" or "TIME_NS");

    /// <summary>
    /// In the type of its parameters. A bound of whole seconds still holds once nanoseconds are cut off.
    /// </summary>
    private static string ComparedForm(TableColumn column)
    {
        string name = DuckSql.Name(column.Name);
        string type = DuckSql.TypeName(column.Type!);
        return column.Type!.Kind is LakeKind.String or LakeKind.Timestamp && column.SqlType != type
            ? $"CAST({name} AS {type})"
            : name;
    }

    private static MeasuredColumn ToMeasure(TableColumn column)
    {
        string name = DuckSql.Name(column.Name);
        string text = $"CAST({name} AS VARCHAR)";
        string beyondUtf16 = $@"length(regexp_replace({text}, '[^\x{{10000}}-\x{{10FFFF}}]', '', 'g'))";
        var measured = new MeasuredColumn(new LakeField(column.Name, column.Type!), name);
        return column.Type!.Kind switch
        {
            // Text is measured as bytes, since the column may have a collation.
            LakeKind.String => measured with
            {
                Ordered = $"encode({text})",
                Restore = bytes => $"decode({bytes})",
                Length = $"length({text}) + CASE WHEN strlen({text}) = length({text}) THEN 0 ELSE {beyondUtf16} END",
                Bytes = $"strlen({text})",
            },
            LakeKind.Binary => measured with { Bytes = $"octet_length({name})" },
            _ => measured with { ConstantType = DuckSql.TypeName(column.Type, EmbeddedTypes.UnitOf(column)) },
        };
    }
}
