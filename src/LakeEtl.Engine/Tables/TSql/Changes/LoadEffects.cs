namespace LakeEtl.Engine.Tables.TSql;

/// <summary>An effect is what a load does to an existing table.</summary>
[Flags]
internal enum Effect
{
    None = 0,
    Insert = 1,

    /// <summary>The load looks rows up by their key.</summary>
    Match = 2,
    Update = 4,

    /// <summary>The load writes a column's old value back where the new one is null.</summary>
    KeepValue = 8,
    Empty = 16,

    /// <summary>The load empties the table in one stroke, past triggers, filters and tracking.</summary>
    Truncate = 32,
    AddColumn = 64,
    Widen = 128,
    Drop = 256,

    /// <summary>The load deletes the rows of one part, most of which come back.</summary>
    EmptyPart = 512,

    /// <summary>The load deletes rows that are gone from the source.</summary>
    Delete = 1024,

    /// <summary>The load reads a column's values, to choose the rows of a part.</summary>
    Choose = 2048,
}

/// <summary>This class holds a load's effects, on the whole table and on each column.</summary>
internal sealed class LoadEffects(Effect onTable)
{
    private readonly List<(Effect Effect, string Column)> _onColumns = [];

    /// <summary>It gives what is known before any value is read.</summary>
    /// <param name="columns">The rows have these columns.</param>
    public static LoadEffects Of(ChangeRequest request, IReadOnlyList<string> columns, bool hasRows)
    {
        if (request.Recreates && columns.Count > 0)
        {
            return new(Effect.Drop);
        }

        IReadOnlyList<string> written = hasRows ? columns : [];
        LoadEffects effects = request switch
        {
            { RemovesOldRows: true } => new(request.Where is null ? Effect.Empty : Effect.EmptyPart),
            _ when request.Clauses.Any(clause => clause.Action is DeleteRow) => new(Effect.Match | Effect.Delete),
            { MatchesByKey: true } when hasRows => new(Effect.Match),
            _ => new(Effect.None),
        };
        return effects
            .With(Effect.Update, request.MatchesByKey ? written.Except(request.Key, ColumnNames.Comparer) : [])
            .With(Effect.Choose, request.Where?.Columns() ?? [])
            .With(Effect.Insert, written);
    }

    public static LoadEffects OfWidening(string column) => new LoadEffects(Effect.None).With(Effect.Widen, [column]);

    /// <summary>It gives what is known once the values have been measured.</summary>
    public static LoadEffects Of(ChangeRequest request, SqlTable table, StagedRows rows)
    {
        LoadEffects effects = Of(request, [.. rows.Targets.Select(column => column.Name)], rows.Count > 0);
        if (request.Recreates)
        {
            return effects;
        }

        var change = TableChange.Plan(request, table, rows);
        return effects
            .With(Effect.AddColumn, change.Added.Select(column => column.Name))
            .With(Effect.Widen, change.Widened.Select(column => column.Name))
            .With(Effect.KeepValue, rows.ColumnsWithSkippedNulls(request).Select(column => column.Target.Name));
    }

    /// <param name="column">Null stands for any column.</param>
    public Effect On(string? column) => _onColumns
        .Where(each => column is null || ColumnNames.Comparer.Equals(each.Column, column))
        .Aggregate(onTable, (all, each) => all | each.Effect);

    private LoadEffects With(Effect effect, IEnumerable<string> columns)
    {
        _onColumns.AddRange(columns.Select(column => (effect, column)));
        return this;
    }
}
