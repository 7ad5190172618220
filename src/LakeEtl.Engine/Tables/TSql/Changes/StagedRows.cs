namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These rows have been counted and checked, and wait in a work table.</summary>
/// <param name="Table">It is null where the rows have no columns.</param>
/// <param name="IsForNewTable">
/// True if the columns were designed for the rows, not taken from an existing table.
/// </param>
internal sealed record StagedRows(TableName? Table, long Count, IReadOnlyList<StagedColumn> Columns, bool IsForNewTable)
{
    public IReadOnlyList<SqlColumn> Targets => [.. Columns.Select(column => column.Target)];

    /// <summary>They come from <see cref="FittedRows.SparseColumns"/>.</summary>
    public IReadOnlyList<string> SparseColumns { get; init; } = [];

    /// <summary>It comes from <see cref="FittedRows.Part"/>.</summary>
    public TablePart? Part { get; init; }

    /// <summary>They come from <see cref="FittedRows.Retyped"/>.</summary>
    public IReadOnlyList<string> Retyped { get; init; } = [];

    /// <summary>It names the work table, as <c>w</c>.</summary>
    public string Source => $"{SqlText.Table(Table!)} AS w";

    /// <summary>In these columns a null may have to leave the table's value.</summary>
    public IReadOnlyList<StagedColumn> ColumnsWithSkippedNulls(ChangeRequest request) =>
        [.. Columns.Where(column => request.SkipsNulls && column.NullCount != 0 && !column.IsAmong(request.Key))];
}

/// <param name="Target">It is the table's column, as it must be for the rows to go in.</param>
/// <param name="Work">It is the work table's column.</param>
/// <param name="ValueType">
/// It is the work column's type, or for a value that travelled as text the type that it stands for.
/// </param>
internal sealed record StagedColumn(SqlColumn Target, SqlColumn Work, SqlColumnType ValueType, ColumnProfile Profile)
{
    /// <summary>The column had this type when the load looked at the table. It is null for a new column.</summary>
    public SqlColumnType? FoundType { get; init; }

    /// <summary>This many nulls were sent, where that is known.</summary>
    public long? NullCount { get; init; }

    /// <summary>It is the earliest date or timestamp that was sent, where that is known and before 1970.</summary>
    public DateTime? Earliest { get; init; }

    /// <summary>This expression gives the value in its own type.</summary>
    public string Original =>
        ValueType.Name == Work.Type.Name
            ? $"w.{SqlText.Name(Work.Name)}"
            : $"CAST(w.{SqlText.Name(Work.Name)} AS {ValueType})";

    /// <summary>
    /// This expression is for the target column. Text and binary are not cast: a cast would cut what an assignment
    /// refuses.
    /// </summary>
    public string Value =>
        ValueType == Target.Type || ValueType.HasLength ? Original : $"CAST({Original} AS {Target.Type})";

    /// <summary>
    /// This expression is for a comparison under the target column's rules. A cast takes its code page from its input's
    /// collation.
    /// </summary>
    public string Key => ValueType.HasLength && ValueType.Name != Target.Type.Name
        ? $"CAST({Original}{SqlText.Collate(Target.Collation)} AS {Target.Type}){SqlText.Collate(Target.Collation)}"
        : Value + SqlText.Collate(Target.Collation);

    public bool IsAmong(IEnumerable<string> names) => names.Contains(Target.Name, ColumnNames.Comparer);
}
