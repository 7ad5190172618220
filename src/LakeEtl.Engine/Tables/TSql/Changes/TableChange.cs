namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This record says what must change in a table, as it is at the moment of the commit, for staged rows to go in.
/// Another load may have created or widened it since the rows were checked.
/// </summary>
/// <param name="Rows">Their targets are the table's own columns.</param>
/// <param name="Columns">The table has these columns after the change.</param>
internal sealed record TableChange(
    StagedRows Rows, IReadOnlyList<SqlColumn> Added, IReadOnlyList<SqlColumn> Widened, IReadOnlyList<SqlColumn> Columns)
{
    public static TableChange Plan(ChangeRequest request, SqlTable table, StagedRows rows)
    {
        bool mayChange = request.MayAlter;
        ILookup<string, SqlColumn> byName = table.Columns.ToLookup(column => column.Name, ColumnNames.Comparer);
        List<SqlColumn> added = [], widened = [];
        SqlColumn TargetOf(StagedColumn staged)
        {
            SqlColumn wanted = staged.Target;
            switch (byName[wanted.Name].OrderBy(column => column.Name != wanted.Name).FirstOrDefault())
            {
                case null when mayChange:
                    added.Add(wanted);
                    return wanted;
                case { } found when Holds(found, staged):
                    return found;
                case { } found when mayChange && (found.Type == staged.FoundType || IsSameButForLength(found, wanted)):
                    widened.Add(found.As(wanted.Type));
                    return widened[^1];
                default:
                    throw SqlErrors.Changed(
                        request, $"its column '{wanted.Name}' is not the {wanted.Type} that they were checked for");
            }
        }

        StagedColumn[] columns = [.. rows.Columns.Select(staged => staged with { Target = TargetOf(staged) })];
        IEnumerable<SqlColumn> kept =
            table.Columns.Select(column => widened.Find(wider => wider.Name == column.Name) ?? column);
        return new(rows with { Columns = columns }, added, widened, [.. kept, .. added]);
    }

    public IEnumerable<string> AddStatements(TableName table) =>
        Added.Select(column => $"ALTER TABLE {SqlText.Table(table)} ADD {column.Definition}");

    /// <summary>
    /// An altered column is nullable unless the statement says otherwise, and some servers refuse to be told so.
    /// </summary>
    public IEnumerable<string> WidenStatements(TableName table) => Widened.Select(column =>
        $"ALTER TABLE {SqlText.Table(table)} ALTER COLUMN {SqlText.Name(column.Name)} {column.Type}"
        + $"{SqlText.Collate(column.Collation)}{(column.IsNullable ? "" : " NOT NULL")}");

    private static bool Holds(SqlColumn found, StagedColumn staged) =>
        (found.Type == staged.Target.Type
            && (!found.Type.HasLength || found.Type.IsUtf16 || found.CodePage == staged.Target.CodePage))
        || (IsSameButForLength(found, staged.Target)
            && (found.Type.IsMax || found.Type.LengthOf(staged.Profile) <= found.Type.Size));

    private static bool IsSameButForLength(SqlColumn found, SqlColumn wanted) =>
        found.Type.Name == wanted.Type.Name
        && (found.Type.Name is "nvarchar" or "varbinary"
            || (found.Type.Name == "varchar" && found.CodePage == wanted.CodePage));
}
