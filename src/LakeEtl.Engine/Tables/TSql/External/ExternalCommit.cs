namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A version is an external table as it is, or as it will be.</summary>
internal sealed record ExternalVersion(ExternalTable Table, IReadOnlyList<SqlColumn> Columns);

/// <summary>This class makes the files in a load's folder part of an external table.</summary>
internal sealed class ExternalCommit(LoadScope scope, ExternalFolders folders, LakePath newFolder)
{
    private SqlSession Session => scope.Session;

    /// <summary>The mark lets a later load tell a killed load's folder from a finished version.</summary>
    public void MarkUnfinished() =>
        Session.Perform(() => Leftovers.MarkUnfinished(newFolder, scope.Context.Cancellation));

    public void Append(ExternalTable table)
    {
        LakePath tableFolder = folders.Root.Child(table.Folder);
        LakePath written = newFolder.Child(FileTransfer.FileName(0));
        LakePath moved = tableFolder.Child($"part-{newFolder.Name}.snappy.parquet");
        Session.Note($"The new file moves into {tableFolder}.");
        Session.Perform(() => newFolder.Storage.Move(written.Key, moved.Key, overwrite: false, CancellationToken.None));
    }

    /// <param name="old">It is null for a new table.</param>
    public void Replace(ExternalVersion? old, ExternalVersion wanted)
    {
        List<string> grants = old is null ? [] : GrantsFor(wanted);
        List<string> oldGrants = old is null ? [] : GrantsFor(old);
        scope.Workspace.KeepFolder();
        try
        {
            Session.Retry(() => Define(wanted, grants, replacing: old));
        }
        catch
        {
            scope.Workspace.Clean($"The earlier definition of {scope.Request.Table} could not be put back.", () =>
            {
                Session.Retry(() => Define(old, oldGrants, replacing: wanted));
                Delete(newFolder, recursive: true);
            });
            throw;
        }

        scope.Workspace.Clean(
            $"The earlier files of {scope.Request.Table} could not all be removed.",
            () => Session.Perform(() => RemoveEarlierFiles(old?.Table)));
    }

    private List<string> GrantsFor(ExternalVersion version) =>
        Session.Retry(() => scope.Catalog.CopyGrants(scope.Table, scope.Table, version.Columns));

    /// <summary>
    /// It is safe to repeat. An external table can't be renamed, so its name is free between two statements.
    /// </summary>
    private void Define(ExternalVersion? wanted, List<string> grants, ExternalVersion? replacing)
    {
        string? found = ExternalTable.Find(Session, scope.Table)?.Folder;
        if (found != wanted?.Table.Folder)
        {
            if (found is not null && found != replacing?.Table.Folder)
            {
                throw SqlErrors.Changed(scope.Request, "it reads other files now");
            }

            string? drop = found is null ? null : $"DROP EXTERNAL TABLE {SqlText.Table(scope.Table)}";
            string? create = wanted?.Table.CreateStatement(scope.Table, wanted.Columns);

            // Both statements go in one batch, so that the gap is short.
            Session.Execute(string.Join(";\n", new[] { drop, create }.OfType<string>()));
        }

        grants.ForEach(Session.Execute);
    }

    private void RemoveEarlierFiles(ExternalTable? old)
    {
        Delete(newFolder.Child(Leftovers.UnfinishedMark), recursive: false);
        if (old is null || !folders.IsOurs(old))
        {
            return;
        }

        LakePath oldFolder = folders.Root.Child(old.Folder);
        if (!Session.Retry(() => folders.IsInUse(oldFolder)))
        {
            Delete(oldFolder, recursive: true);
        }
    }

    private void Delete(LakePath path, bool recursive) =>
        Session.Perform(() => path.Storage.Delete(path.Key, recursive, scope.Context.Cancellation));
}
