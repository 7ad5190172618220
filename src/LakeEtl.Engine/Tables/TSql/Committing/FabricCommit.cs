namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// Fabric changes definitions in a transaction too, but that blocks readers, so a new table is made ready before it.
/// </summary>
internal sealed class FabricCommit(LoadScope scope, StagedRows rows, ILoadChecks checks)
    : SqlCommit(scope, rows, checks)
{
    private const string AlterColumn = "ALTER COLUMN";

    private TableName? _replacement;
    private IReadOnlyList<SqlColumn> _replacementColumns = [];
    private bool _replacesTable;

    protected override LoadSkip? Attempt()
    {
        _replacement = null;
        SqlTable? table = Rows.IsForNewTable || IsRefused(AlterColumn) ? Scope.Catalog.Describe(Table) : null;
        _replacesTable = table is not null && (Recreates || IsRefused(AlterColumn));
        if (_replacesTable)
        {
            BuildReplacement(table!);
        }
        else if (MayCreate(table))
        {
            _replacement = BuildBeside(Rows.Targets, NewLayout, Rows);
        }

        return base.Attempt();
    }

    protected override void Create()
    {
        if (_replacement is null || _replacesTable)
        {
            base.Create();
            return;
        }

        Rename(_replacement, Table);
    }

    protected override void Recreate()
    {
        // A table that came meanwhile has grants that the replacement lacks.
        if (!_replacesTable)
        {
            base.Recreate();
            return;
        }

        Session.Execute($"DROP TABLE {SqlText.Table(Table)}");
        Rename(_replacement!, Table);
    }

    /// <summary>ALTER COLUMN is a preview that takes only some widenings. For the others the table is copied.</summary>
    protected override void Evolve(TableChange change)
    {
        if (change.Widened.Count == 0 || TryShortcut(AlterColumn, () => Run(change.WidenStatements(Table))))
        {
            Run(change.AddStatements(Table));
            return;
        }

        if (_replacement is null || !_replacesTable || !change.Columns.SequenceEqual(_replacementColumns))
        {
            throw SqlErrors.Changed(Request, "its columns are different");
        }

        Scope.Guard.Check(new LoadEffects(Effect.Drop));

        // The rename comes first, because its lock keeps other writers out while the rows are copied.
        TableName aside = Scope.Workspace.Reserve(WorkKind.Table, "aside");
        string kept = SqlText.Names(change.Columns.Except(change.Added).Select(column => column.Name));
        Rename(Table, aside);
        Session.Execute(
            $"INSERT INTO {SqlText.Table(_replacement)} ({kept})\nSELECT {kept} FROM {SqlText.Table(aside)}");
        Session.Execute($"DROP TABLE {SqlText.Table(aside)}");
        Rename(_replacement, Table);
    }

    /// <summary>TRUNCATE would block readers until the commit.</summary>
    protected override void Empty() => Session.Execute($"DELETE FROM {SqlText.Table(Table)}");

    // A pre-action may drop the table. One that makes its schema leaves no place from which to rename.
    private bool MayCreate(SqlTable? table) =>
        Rows.IsForNewTable && (table is null || Scope.Actions.MayRedefine) && Scope.Workspace.Schema == Table.Schema;

    private void BuildReplacement(SqlTable table)
    {
        if (!Recreates)
        {
            RefuseToLoseAnything(table);
        }

        _replacementColumns = Recreates ? Rows.Targets : TableChange.Plan(Request, table, Rows).Columns;
        _replacement = BuildBeside(_replacementColumns, TableLayout.Heap, Recreates ? Rows : null);
        Scope.Grant(Scope.Catalog.CopyGrants(Table, _replacement, _replacementColumns));
    }

    private void Rename(TableName table, TableName newName) =>
        Session.Execute($"EXEC sp_rename {SqlText.Text(SqlText.Table(table))}, {SqlText.Text(newName.Name)}");

    private void RefuseToLoseAnything(SqlTable table)
    {
        string id = SqlText.ObjectId(Table);
        SqlRow found = Session.Query(
            $"SELECT (SELECT COUNT(*) FROM sys.objects WHERE parent_object_id = {id} AND type IN ('PK', 'UQ')), "
            + $"(SELECT COUNT(*) FROM sys.columns WHERE object_id = {id} AND is_masked = 1)")[0];
        if (found.Flag(0) || found.Flag(1) || table.Columns.Any(column => column.IsIdentity))
        {
            throw ColumnErrors.CannotWiden(Request.Table);
        }
    }
}
