using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>
/// Writes rows into a table's folder, where no reader sees them until a commit names them. Unless they are kept,
/// disposing removes them again.
/// </summary>
/// <param name="features">It is null for a new table.</param>
/// <param name="isDryRun">A dry run only reads the rows.</param>
internal sealed class DataFiles(DeltaLayout layout, WriterFeatures? features, bool isDryRun, RunContext context)
    : IDisposable
{
    /// <summary>
    /// This is large enough for Spark and Fabric, and small enough to be written again for one changed row.
    /// </summary>
    public const long TargetBytes = 64 * 1024 * 1024;

    private readonly DeltaField[] _columns = ColumnsOf(layout);
    private readonly List<AddAction> _added = [];
    private readonly List<LakePath> _written = [];

    public IReadOnlyList<AddAction> Added => _added;

    /// <summary>Gives those that rows can have. A column that a file lacks is null.</summary>
    public static DeltaField[] ColumnsOf(DeltaLayout layout) =>
        [.. layout.Schema.Fields.Where(column =>
            column.Type != DeltaPrimitive.Void && column.FindLakeType() is not null)];

    /// <summary>Gives rows with some of the table's columns, as rows with all of <see cref="ColumnsOf"/>.</summary>
    public static IEnumerable<Batch> WithAllColumns(IEnumerable<Batch> batches, LakeSchema schema, DeltaLayout layout)
    {
        LakeSchema all = layout.SchemaOf(ColumnsOf(layout));
        int[] sources = [.. all.Names.Select(schema.IndexOf)];
        return batches.Select(batch => new Batch(
            [.. sources.Select((source, i) => source >= 0 ? batch[source] : Column.Nulls(all[i].Type, batch.RowCount))],
            batch.RowCount));
    }

    /// <param name="batches">With the columns of <see cref="ColumnsOf"/>.</param>
    public void Write(IEnumerable<Batch> batches)
    {
        batches = batches.Where(batch => batch.RowCount > 0);
        if (isDryRun)
        {
            _ = batches.Count();
            return;
        }

        if (layout.PartitionFields.Count == 0)
        {
            WriteFolder("", batches);
            return;
        }

        LakeSchema folders = layout.SchemaOf(layout.PartitionFields);
        using var partitioner = new Partitioner(layout.SchemaOf(_columns), folders, new FolderNames([]), context);
        foreach ((string folder, IEnumerable<Batch> rows) in partitioner.Split(batches))
        {
            WriteFolder(folder, rows);
        }
    }

    public void Keep() => _written.Clear();

    public void Dispose()
    {
        foreach (LakePath file in _written)
        {
            WorkFolder.Try(() => file.Storage.Delete(file.Key, recursive: false, CancellationToken.None));
        }

        IEnumerable<LakePath> folders =
            _written.SelectMany(file => file.Ancestors().TakeWhile(folder => folder != layout.Table));
        NewFolders.RemoveEmpty(folders.Distinct().OrderByDescending(folder => folder.Key.Length));
        _written.Clear();
    }

    /// <summary>Gives the batch that the source stands at, and the next ones until the file is large enough.</summary>
    private static IEnumerable<Batch> UntilFull(IEnumerator<Batch> source, Stream file)
    {
        do
        {
            yield return source.Current;
        }
        while (file.Position < TargetBytes && source.MoveNext());
    }

    private void WriteFolder(string folder, IEnumerable<Batch> batches)
    {
        DeltaField[] stored = [.. _columns.Where(column => !layout.IsPartition(column))];

        // Polars looks for a partition's value in the path or in the file, and not in the log.
        if (!OwnFiles.HasAllFolders(folder))
        {
            stored = [.. stored, .. layout.PartitionFields];
            Column[] values = ValuesOf(folder);
            batches = batches.Select(batch =>
                new Batch([.. batch.Columns, .. values.Select(value => value.Repeat(batch.RowCount))], batch.RowCount));
        }

        var options = new ParquetOptions
        {
            Forms = [.. stored.Select(column => DeltaColumns.FormOf(column, layout.Mapping))],
            HasLargeRowGroups = true,
        };
        using IEnumerator<Batch> source = batches.GetEnumerator();
        while (source.MoveNext())
        {
            string relative = OwnFiles.NewPath(folder);
            LakePath path = layout.Table.Child(relative);
            _written.Add(path);
            using PendingFile file = path.Storage.Create(path.Key, overwrite: false, context.Cancellation);
            FileStatistics figures = ParquetWriter.WriteAndMeasure(
                layout.SchemaOf(stored), UntilFull(source, file.Content), file.Content, options, context);
            long size = file.Content.Position;
            file.CommitDurably();
            long now = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
            _added.Add(new AddAction(relative, PartitionValuesOf(folder), size, now)
            {
                Stats = FileStats.Format(figures, features?.DescribedColumns ?? FileStats.UsualColumns, IsInstant),
            });
        }
    }

    /// <summary>A folder's name has each value in its exact text.</summary>
    private Column[] ValuesOf(string folder) => [.. layout.PartitionFields.Zip(folder.Split('/'), (column, name) =>
    {
        string escaped = name[(name.IndexOf('=', StringComparison.Ordinal) + 1)..];
        Column text = Column.OfText([escaped == PathColumns.NullFolderValue ? null : Uri.UnescapeDataString(escaped)]);
        return ColumnConversion.ParseSettled(text, column.ToLakeType());
    })];

    private Dictionary<string, string?> PartitionValuesOf(string folder)
    {
        var values = new Dictionary<string, string?>();
        foreach ((DeltaField column, Column value) in layout.PartitionFields.Zip(ValuesOf(folder)))
        {
            // A clock's reading that is stored as an instant is written as one.
            Column logged = value.Type.HasTicks
                ? new Column(column.Type.ToLakeType(), 1, value.NullCount, value.Validity, default, value.Data)
                : value;
            values[column.PhysicalName(layout.Mapping)] = PartitionText.Format(logged, 0);
        }

        return values;
    }

    private bool IsInstant(IReadOnlyList<string> storedPath)
    {
        DeltaType type = layout.Schema;
        foreach (string name in storedPath)
        {
            type = ((DeltaStruct)type).Fields.First(part => part.PhysicalName(layout.Mapping) == name).Type;
        }

        return type is DeltaPrimitive { Name: "timestamp" };
    }
}
