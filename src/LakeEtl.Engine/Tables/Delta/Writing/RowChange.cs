using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// What a load does to the rows of one version of its table. It is worked out again for a later version.
/// </summary>
/// <param name="table">It is null while there is none.</param>
/// <param name="keyed">The rows, if they are matched by key and there are any.</param>
internal sealed class RowChange(
    ChangeRequest request,
    FittedRows fitted,
    KeyedRows? keyed,
    DeltaSnapshot? table,
    Definition definition,
    RunContext context) : IDisposable
{
    private readonly OldRows _old = new(definition.Layout, context);
    private RowMarks _notInserted = new();

    public IEnumerable<FileOutcome> Removed => _old.Removed;

    public IReadOnlyList<(string Column, long Count)> Blanked { get; private set; } = [];

    public long NewKeys => (keyed?.Rows.RowCount ?? 0) - _notInserted.Count;

    public long Updated => _old.UpdatedCount;

    public long Deleted => _old.DeletedCount;

    public void Plan(ILoadChecks checks)
    {
        if (table is null)
        {
            return;
        }

        if (keyed is not null)
        {
            Match(keyed, table, checks);
        }
        else
        {
            DeleteOldRows(table);
            checks.CheckDeletions(request.RemovesUnmatchedRows ? Deleted : 0, present: Deleted);
        }

        var features = new WriterFeatures(table);
        if (definition.NeedsAllFilesAgain)
        {
            _old.Outdate(table.Files(context));
        }

        if (definition.NeedsAllFilesAgain && Removed.Any(file => file.IsRewritten))
        {
            features.RequireWidening();
        }

        if (Removed.Any())
        {
            features.RequireRemoval();
        }

        if (Removed.Any(file => file.IsRewritten))
        {
            features.RequireRewrite(changesData: true);
        }

        if (NewKeys > 0)
        {
            features.RequireNoDefaults(fitted.Schema);
        }
    }

    /// <summary>Gives the rows that stay of the files that go, and those with new keys.</summary>
    public IEnumerable<Batch> RowsToWrite() => keyed is null
        ? _old.Survivors(LakeSchema.Empty)
        : _old
            .Survivors(keyed.Schema)
            .Concat(DataFiles.WithAllColumns(NewRows(keyed), keyed.Schema, definition.Layout));

    public void Dispose() => _old.Dispose();

    /// <summary>A sync without rows deletes as an overwrite does.</summary>
    private void DeleteOldRows(DeltaSnapshot current)
    {
        bool hasUnknownPart = request.Where is not null && fitted.Part is null;
        if (!(request.RemovesOldRows || request.RemovesUnmatchedRows) || hasUnknownPart)
        {
            return;
        }

        if (fitted.Part is not { } part)
        {
            _old.DeleteAll(current.Files(context));
            return;
        }

        IEnumerable<AddAction> candidates = ScanOf(part.Schema.Names, part).Candidates(current.Files(context));
        DeltaScan scan = ScanOf(part.Schema.Names);
        foreach ((Batch batch, long first) in _old.Read(candidates, scan))
        {
            bool[] isInPart = part.Holds(batch, scan.Schema);
            foreach (int row in Enumerable.Range(0, batch.RowCount).Where(row => isInPart[row]))
            {
                _old.Delete(first + row);
            }
        }
    }

    private void Match(KeyedRows rows, DeltaSnapshot current, ILoadChecks checks)
    {
        using var runner = new ClauseRunner(request, rows.Schema, _old, context);
        DeltaScan scan = ScanOf([.. rows.Schema.Names, .. fitted.Part?.Schema.Names ?? []]);
        foreach ((Batch batch, long first) in _old.Read(FilesToRead(rows, current.Files(context)), scan))
        {
            runner.AddOld(batch, first, fitted.Part?.Holds(batch, scan.Schema), rows.MayHave);
        }

        foreach ((Batch batch, long first) in runner.NeedsNewRows ? rows.Rows.Read() : [])
        {
            runner.AddNew(batch, first);
        }

        runner.Run();
        checks.CheckDeletions(runner.Counts.Missing, runner.RowsInPart);
        _notInserted = runner.NotInserted;
        Blanked = [.. fitted.SparseColumns.Select(name => (name, runner.Blanked[rows.Schema.IndexOf(name)]))];
    }

    private DeltaScan ScanOf(IEnumerable<string> columns, TablePart? part = null) => new(
        definition.Layout,
        [.. columns.Distinct(ColumnNames.Comparer).Select(name => definition.Layout.Schema.Find(name)!)],
        part?.Condition,
        context);

    /// <summary>All that a sync may delete from, and of the others those that hold one of the keys.</summary>
    private List<AddAction> FilesToRead(KeyedRows incoming, IEnumerable<AddAction> files)
    {
        DeltaScan ofPart = ScanOf(fitted.Part?.Schema.Names ?? [], fitted.Part);
        var synced = new List<AddAction>();
        var inRange = new List<AddAction>();
        foreach (AddAction file in files)
        {
            if (request.RemovesUnmatchedRows && ofPart.MayHold(file))
            {
                synced.Add(FileRanges.WithOnlyRowCount(file));
            }
            else if (incoming.MayMeet(new FileRanges(file, definition.Layout)))
            {
                inRange.Add(FileRanges.WithOnlyRowCount(file));
            }
        }

        return [.. synced, .. incoming.KnowsEachKey ? WithKeys(incoming, inRange) : inRange];
    }

    /// <summary>Reads only the key's columns.</summary>
    private IEnumerable<AddAction> WithKeys(KeyedRows incoming, List<AddAction> files)
    {
        DeltaScan scan = ScanOf(incoming.Key.Names);
        RowEncoder keys = incoming.KeyEncoderFor(scan.Schema);
        bool[] hasKey = new bool[files.Count];
        List<DataFile> found = [.. DataFile.FindAll(definition.Layout.Table, files, context)];
        foreach ((int file, Batch batch) in scan.ReadByFile(found))
        {
            for (int row = 0; row < batch.RowCount && !hasKey[file]; row++)
            {
                hasKey[file] = incoming.MayHave(keys.Encode(batch, row));
            }
        }

        return files.Where((_, index) => hasKey[index]);
    }

    /// <summary>A null that an update would skip has come this far even for a column that takes none.</summary>
    private IEnumerable<Batch> NewRows(KeyedRows rows)
    {
        int[] required = [.. Enumerable.Range(0, fitted.Filled.Count).Where(index => !fitted.Filled[index].IsNullable)];
        foreach (Batch batch in rows.Rows.Without(_notInserted))
        {
            if (Array.FindAll(required, column => batch[column].NullCount > 0) is [int index, ..])
            {
                throw DataErrors.ValueDoesNotFit.With(
                    $"A row with a new key has null for '{fitted.Filled[index].Name}', "
                    + $"which in {request.Table} is NOT NULL. "
                    + "Filter such rows out, or give them a value.");
            }

            yield return batch;
        }
    }
}
