using LakeEtl.Engine.Databases;
using LakeEtl.Engine.Sql;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// This is a warehouse in a DuckDB file. Between commands it holds nothing, so other programs can open the file.
/// </summary>
public sealed class EmbeddedWarehouse : IWarehouse
{
    private readonly EmbeddedFile _file;

    private EmbeddedWarehouse(string path)
    {
        _file = EmbeddedFile.At(path);
        Info = new WarehouseInfo(path, "Embedded") { Path = path };
    }

    public WarehouseInfo Info { get; }

    /// <summary>Creates the file and its folder if need be, and checks that it opens.</summary>
    public static IWarehouse Connect(string path, RunContext context)
    {
        var warehouse = new EmbeddedWarehouse(Path.GetFullPath(path));
        warehouse.Open(context).Dispose();
        return warehouse;
    }

    public string IdentityOf(TableName table)
    {
        bool isDefault = EmbeddedTable.ServerSchema.Equals(table.Schema, StringComparison.OrdinalIgnoreCase);
        string schema = isDefault ? EmbeddedTable.DefaultSchema : table.Schema ?? EmbeddedTable.DefaultSchema;
        return $"{_file.Identity}/{new TableName(null, schema, table.Name).ToString().ToUpperInvariant()}";
    }

    public T Write<T>(ChangeRequest request, List<string>? dryRun, Func<ITableWriter, T> load, RunContext context) =>
        HeldFiles.RunLoad(
            _file, dryRun, () => _file.Alone(() => Run(request, dryRun, load, context), context), context);

    public TableState? LookAt(TableName table, long mostRows, RunContext context)
    {
        using EmbeddedSession session = Open(context);
        return EmbeddedState.FiguresOf(session, table, mostRows) is { } figures
            ? new EmbeddedState(this, table, mostRows, figures)
            : null;
    }

    public IDisposable KeepOpen(RunContext context) => Open(context);

    public IEnumerable<TableName> TablesIn(WarehouseQuery query) => TableName.ReadBy(query.Text, SqlSyntax.DuckDb);

    public bool MayChange(TableState table, WarehouseQuery query) =>
        table is EmbeddedState state
        && state.Warehouse._file.Identity == _file.Identity
        && query.Mentions(state.Name)
        && new QueryText(query.Text, SqlSyntax.DuckDb).WritingWord is not null;

    public BatchStream Read(TableName table, ReadRequest request, RunContext context)
    {
        EmbeddedSession session = Open(context);
        try
        {
            return HeldFiles.Yielding(new EmbeddedReader(session, table).Read(request), session);
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    public IReadOnlyDictionary<string, ColumnSummary> Measure(TableName table, ColumnChoice columns, RunContext context)
    {
        using EmbeddedSession session = Open(context);
        return new EmbeddedReader(session, table).Measure(columns);
    }

    public IEnumerable<BatchStream> Query(WarehouseQuery query, RunContext context)
    {
        using EmbeddedSession session = Open(context);
        foreach (BatchStream rows in EmbeddedQuery.Run(session, query))
        {
            yield return rows;
        }
    }

    public IReadOnlyList<TableName> ListTables(RunContext context)
    {
        using EmbeddedSession session = Open(context);
        return EmbeddedTable.List(session);
    }

    public IReadOnlyList<TableDescription> Describe(TablePattern pattern, RunContext context)
    {
        using EmbeddedSession session = Open(context);
        return EmbeddedCatalog.Describe(session, pattern);
    }

    public IReadOnlyList<LoadRecord> ReadLoads(TableName? table, RunContext context)
    {
        using EmbeddedSession session = Open(context);
        return table is null
            ? EmbeddedLog.ReadAll(session)
            : new EmbeddedLog(session, EmbeddedTable.Find(session, table)).Loads;
    }

    public IEnumerable<LoadedFile> ReadLoadedFiles(TableName table, RunContext context)
    {
        using EmbeddedSession session = Open(context);
        var log = new EmbeddedLog(session, EmbeddedTable.Find(session, table));
        if (log.IsForgottenDespiteRows)
        {
            context.Warn(LoadLog.MadeAgainWarning(table));
        }

        return [.. log.Files()];
    }

    public void Dispose()
    {
    }

    private EmbeddedSession Open(RunContext context)
    {
        string path = Info.Name;
        if (!Path.Exists(path))
        {
            if (context.IsDryRun)
            {
                return EmbeddedSession.InMemory(Path.GetFileNameWithoutExtension(path), context);
            }

            Directory.CreateDirectory(Path.GetDirectoryName(path) ?? path);
        }

        return _file.Open(context);
    }

    private T Run<T>(ChangeRequest request, List<string>? dryRun, Func<ITableWriter, T> load, RunContext context)
    {
        if (request.Synapse.TableType == TableType.External)
        {
            throw WarehouseErrors.InvalidLoadOption.With(
                "The embedded warehouse has no external tables. "
                + "Leave -TableType out, or write the files with Export-LakeParquet.");
        }

        using EmbeddedSession session = Open(context);
        if (_file.IsReadOnly)
        {
            throw WarehouseErrors.LoadFailed.With(
                $"{Info.Name} is read-only, so nothing was loaded. "
                + "Check its permissions, or copy it to a disk that can be written.");
        }

        session.DryRun = dryRun;
        try
        {
            return load(new EmbeddedWriter(session, request));
        }
        catch (LakeException error) when (error.Id == DuckErrors.QueryFailed && error.Origin is null)
        {
            using EmbeddedSession fresh = Open(context);
            throw EmbeddedTable.Find(fresh, request.Table).OrView(fresh, request.Table).IsView
                ? WarehouseErrors.NotATable.With(
                    $"{request.Table} is a view. Load the table behind it, or choose another name.", error)
                : WarehouseErrors.LoadFailed.With(
                    $"The load into {request.Table} failed and was rolled back. DuckDB says: {error.Message}", error);
        }
    }
}
