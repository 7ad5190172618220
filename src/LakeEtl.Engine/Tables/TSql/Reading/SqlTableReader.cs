namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class reads or measures one table or view. The server does as much of the request as it can.</summary>
internal sealed class SqlTableReader(SqlSession session, SqlDialect dialect, TableName name)
{
    private readonly string _table = SqlText.Table(name);

    /// <summary>The stream owns the session.</summary>
    public BatchStream Read(ReadRequest request)
    {
        string top = SqlReading.Top(request.Limit);
        if (request is { Wants: null, Condition: null })
        {
            return Stream(new SqlResults(session, $"SELECT {top}* FROM {_table}"), names: null, session);
        }

        // With no column wanted, one is still read, for the rows' number.
        StoredColumn[] known = ReadColumns();
        StoredColumn[] chosen =
            [.. known.Where(column => request.Includes(column.Field.Name)).DefaultIfEmpty(known[0])];
        string select = $"SELECT {top}{string.Join(", ", chosen.Select(column => column.Sql))} FROM {_table}";
        SqlResults results = TryFiltered(select, request, chosen) ?? new SqlResults(session, select);
        BatchStream rows = Stream(results, [.. chosen.Select(column => column.Field.Name)], session);
        return new BatchStream(rows.Schema, rows.Batches, rows)
        {
            OmittedColumns = [.. known.Except(chosen).Select(column => column.Field.Name)],
        };
    }

    /// <inheritdoc cref="IWarehouse.Measure"/>
    public Dictionary<string, ColumnSummary> Measure(ColumnChoice columns)
    {
        IEnumerable<MeasuredColumn> measured = ReadColumns()
            .Where(column => columns.Includes(column.Field.Name))
            .Select(ToMeasure)
            .OfType<MeasuredColumn>();
        var measure = new ServerMeasure(
            _table,
            "COUNT_BIG",
            sql => Stream(new SqlResults(session, sql), names: null, owned: null),
            session.Context);
        return OrWithout(() => MayBeMasked() ? null : measure.Measure(measured)) ?? [];
    }

    private static BatchStream Stream(SqlResults results, string[]? names, IDisposable? owned)
    {
        (LakeSchema schema, IEnumerable<Batch> batches) = results.Read(names ?? ColumnNames.MakeUnique(results.Names));
        return new BatchStream(schema, ToTheEnd(batches, results), new OpenRead(results, owned));
    }

    // An error that follows the last row shows only when the next result is asked for.
    private static IEnumerable<Batch> ToTheEnd(IEnumerable<Batch> batches, SqlResults results)
    {
        foreach (Batch batch in batches)
        {
            yield return batch;
        }

        results.MoveNext();
    }

    // A case-sensitive database can have both id and ID.
    private StoredColumn[] ReadColumns()
    {
        using var header = new SqlResults(session, $"SELECT TOP (0) * FROM {_table}");
        (string[] stored, string[] types) = (header.Names, header.TypeNames);
        LakeSchema schema = header.Read(ColumnNames.MakeUnique(stored)).Schema;
        header.MoveNext();
        return [.. schema.Select((field, index) => new StoredColumn(field, SqlText.Name(stored[index]), types[index]))];
    }

    private SqlResults? TryFiltered(string select, ReadRequest request, StoredColumn[] columns)
    {
        var filter = new TSqlFilter(
            columns.Where(column => column.IsComparable)
                .ToDictionary(column => column.Field.Name, column => column.Sql, ColumnNames.Comparer),
            dialect);
        var schema = new LakeSchema(columns.Select(column => column.Field));
        if (request.Condition is not { } condition || filter.Write(condition, schema) is not { } where)
        {
            return null;
        }

        return OrWithout(() =>
        {
            if (MayBeMasked())
            {
                return null;
            }

            session.Context.Verbose($"Reading {name} WHERE {where}");
            return new SqlResults(session, $"{select} WHERE {where}", filter.Parameters);
        });
    }

    /// <summary>The server's help is optional: if it refuses a statement, the rows can still be read.</summary>
    private T? OrWithout<T>(Func<T?> help) where T : class
    {
        try
        {
            return help();
        }
        catch (SqlFailure failure) when (!failure.IsTransient)
        {
            session.Context.Verbose($"Reading all rows of {name} instead. {failure.Message}");
            return null;
        }
    }

    /// <summary>
    /// The server judges a masked column by its true values, and returns others. A view hides whether it has one.
    /// </summary>
    private bool MayBeMasked()
    {
        long tableId = session.Count($"SELECT OBJECT_ID({SqlText.Text(_table)}, 'U')");
        string own = tableId == 0 ? "" : $" AND object_id = {SqlText.Number(tableId)}";
        return session.Count($"SELECT COUNT(*) FROM sys.columns WHERE is_masked = 1{own}") > 0;
    }

    private MeasuredColumn? ToMeasure(StoredColumn column)
    {
        var measured = new MeasuredColumn(column.Field, column.Sql);
        string text = TSqlFilter.AsBinaryText(column.Sql, dialect);

        // The server ignores spaces at the end of text and zeros at the end of bytes, and orders UTF-16 by its units.
        string isAwkward = $"{TSqlFilter.HasOtherThanPlain(column.Sql, dialect)} OR {text} LIKE '% '";
        string plain = $"CASE WHEN {isAwkward} THEN NULL ELSE {text} END";
        return column.Field.Type.Kind switch
        {
            _ when !column.IsComparable || column.TypeName is "char" or "nchar" => null,
            LakeKind.String => measured with { Ordered = plain, Length = $"LEN({plain})", Bytes = $"LEN({plain})" },
            LakeKind.Bool =>
                measured with { Ordered = $"CAST({column.Sql} AS int)", Restore = number => $"CAST({number} AS bit)" },
            LakeKind.Guid =>
                measured with { Ordered = TSqlFilter.AsBinaryText($"CAST({column.Sql} AS char(36))", dialect) },
            _ => measured with { ConstantType = ConstantTypeOf(column.Field.Type) },
        };
    }

    private static string ConstantTypeOf(LakeType type) => type.Kind switch
    {
        LakeKind.Int or LakeKind.Long => "bigint",
        LakeKind.Double => "float",
        LakeKind.Date => "date",
        LakeKind.Time => "time(6)",
        LakeKind.Timestamp => "datetime2(6)",
        LakeKind.TimestampTz => "datetimeoffset(6)",
        _ => $"decimal({type.Precision},{type.Scale})",
    };

    private sealed record StoredColumn(LakeField Field, string Sql, string TypeName)
    {
        /// <summary>True if the server compares the very values that are read.</summary>
        public bool IsComparable => Field.Type.Kind switch
        {
            LakeKind.String => TypeName is "char" or "nchar" or "varchar" or "nvarchar",
            _ => Field.Type.Kind != LakeKind.Binary,
        };
    }

    private sealed class OpenRead(SqlResults results, IDisposable? session) : IDisposable
    {
        public void Dispose()
        {
            results.Dispose();
            session?.Dispose();
        }
    }
}
