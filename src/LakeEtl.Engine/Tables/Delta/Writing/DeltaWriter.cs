using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// One change as one commit. Plain rows go straight into files. Rows with a key wait until the commit, since what they
/// come to depends on the version that they meet.
/// </summary>
internal sealed class DeltaWriter(DeltaStore store, ChangeRequest request, List<string>? dryRun, RunContext context)
    : ITableWriter, IPreparedTable, IOpenTable, IDisposable
{
    private readonly DeltaSnapshot? _table = DeltaSnapshot.Find(store.Path, context);
    private IReadOnlyList<TableColumn>? _columns;
    private WriterFeatures? _features;
    private NewFolders? _newFolders;
    private DataFiles? _files;
    private KeyedRows? _keyed;
    private long _rowCount;

    public string Method => "Delta";

    public IReadOnlyList<TableColumn>? Columns =>
        _columns ??= _table?.Layout.Schema.Fields.Select(DeltaColumns.Describe).ToArray();

    public bool KeepsNestedValues => true;

    public IColumnDesigner Designer => new DeltaDesigner(_table, context);

    public LoadSkip? ConsultLog(Func<ILogEntries, LoadSkip?> question) => question(new DeltaLoadLog(_table));

    /// <summary>A Delta table has no actions.</summary>
    public IPreparedTable Prepare() => this;

    public IOpenTable Open()
    {
        if (_table is null)
        {
            TablePlace.RequireFree(store.Path, context);
            _newFolders = dryRun is null ? new NewFolders(DeltaLog.FolderOf(store.Path), context) : null;
            return this;
        }

        _features = new WriterFeatures(_table);
        _features.RequireNewRows();
        if (request.Recreates)
        {
            _features.RequireNewDefinition();
        }
        else
        {
            RequireSamePartitions(_table.Metadata.PartitionColumns);
        }

        if (request.IsLogged && _table.Metadata.Property(TableProperties.TransactionRetention) is { } retention)
        {
            context.Warn(
                $"{request.Table} forgets its load ids and files after {retention}, "
                + "so an older load could be done twice. "
                + $"To keep them, unset its property {TableProperties.TransactionRetention}.");
        }

        return this;
    }

    public IncomingRows Read(Frame input, TextDemand text) => new LocalRows(input, context, text, KeepsNestedValues);

    public IEnumerable<Batch> AsStored(IEnumerable<Batch> batches, LakeSchema schema) =>
        new SeventhDecimals(request, request.Recreates ? null : _table?.Layout.Schema, context).CutOff(batches, schema);

    public StagedChange Stage(FittedRows rows)
    {
        if (DefinitionFor(rows) is not { } definition)
        {
            return new StagedChange(_ => new WriteOutcome(0));
        }

        // Without rows, a plain clause can delete whole files unread.
        if (rows.Source.HasRows || !request.ClausesFor(RowCase.MissingFromSource).All(clause => clause.IsPlain))
        {
            Take(rows, definition.Layout);
        }

        var staged = new StagedLoad(request, _table, definition, rows, _rowCount, _files, _keyed);
        return new StagedChange(checks => Commit(staged, checks)) { FindRepeatedKey = () => _keyed?.FindRepeatedKey() };
    }

    public void Dispose()
    {
        _keyed?.Dispose();
        _files?.Dispose();
        _newFolders?.Dispose();
    }

    private void Take(FittedRows rows, DeltaLayout layout)
    {
        IEnumerable<Batch> batches = Checked(rows, layout);
        if (request.MatchesByKey)
        {
            _keyed = new KeyedRows(rows.Schema, request.Key, context);
            foreach (Batch batch in batches)
            {
                _keyed.Add(batch);
            }

            return;
        }

        _features?.RequireNoDefaults(rows.Schema);
        _files = new DataFiles(layout, _features, dryRun is not null, context);
        IEnumerable<Batch> whole = DataFiles.WithAllColumns(batches, rows.Schema, layout);
        TablePlace.ExplainRefusal(store.Path, () => _files.Write(whole));
    }

    private WriteOutcome Commit(StagedLoad staged, ILoadChecks checks)
    {
        var commit = new LoadCommit(store, staged, dryRun, context);
        WriteOutcome outcome = TablePlace.ExplainRefusal(store.Path, () => commit.Run(checks));
        _newFolders?.Keep();
        return outcome;
    }

    /// <summary>The result is null for rows without columns where there is no table.</summary>
    private Definition? DefinitionFor(FittedRows rows)
    {
        if (!rows.IsForNewTable)
        {
            return _table is null ? null : Definition.Evolved(_table, rows);
        }

        string[] nested = [.. rows.Added.Where(column => column.Type!.IsNested).Select(column => $"'{column.Name}'")];
        if (nested.Length > 0 && TablePlace.IsInOneLake(store.Path))
        {
            context.Warn(
                $"Fabric's SQL endpoint may not show the nested columns of {request.Table}: "
                + $"{InferenceNotes.Summarize(nested)}. "
                + "Open them with Expand-LakeColumn, or make them JSON with Convert-LakeColumn to string, "
                + "of which the endpoint shows the first 8 KB.");
        }

        var definition = Definition.OfNewTable(store.Path, _table?.Metadata, rows.Added, store.PartitionBy);
        if (_table is null && definition.MappedNames is [_, ..] mapped)
        {
            context.Warn(
                $"{request.Table} gets column mapping, since Delta has no other way to keep the name of "
                + $"{InferenceNotes.Summarize([.. mapped.Select(name => $"'{name}'")])}. That shuts out Synapse "
                + "serverless SQL pools, which may show only nulls, Polars, and deltalake's PyArrow reader. "
                + "For those, use Rename-LakeColumn before the first load, "
                + "so that no name has a space or any of ,;{}()=");
        }

        return definition;
    }

    private void RequireSamePartitions(IReadOnlyList<string> existing)
    {
        if (store.PartitionBy.Count > 0 && !store.PartitionBy.SequenceEqual(existing, ColumnNames.Comparer))
        {
            string own = existing.Count == 0 ? "has no partitions" : $"is partitioned by {string.Join(", ", existing)}";
            throw ExportErrors.InvalidPartition.With(
                $"{request.Table} {own}. Leave -PartitionBy out, "
                + "or make the table anew with -Mode Overwrite -SchemaChange Recreate.");
        }
    }

    private IEnumerable<Batch> Checked(FittedRows rows, DeltaLayout layout)
    {
        string activity = $"Loading {request.Table}";
        FabricLimits? limits = TablePlace.IsShownByFabric(store.Path) ? new FabricLimits(rows.Schema) : null;
        foreach (Batch batch in rows.Batches)
        {
            ValueRules.Check(batch, rows.Schema, _rowCount + 1, layout);
            limits?.Look(batch);
            _rowCount += batch.RowCount;
            context.Progress(activity, $"{_rowCount} rows");
            yield return batch;
        }

        limits?.Warn(request.Table, context);
    }
}
