using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;
using LakeEtl.Engine.Formats.Parquet.Reading;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>
/// Reads some columns of a table's files, in the table's names and types and without the deleted rows.
/// </summary>
internal sealed class DeltaScan
{
    /// <summary>The time goes on waiting for storage.</summary>
    private const int FootersUnderWay = 8;

    private readonly DeltaLayout _layout;
    private readonly IReadOnlyList<DeltaField> _columns;
    private readonly BoundCondition? _condition;
    private readonly RunContext _context;

    /// <param name="condition">Rows that certainly fail it may be left out.</param>
    public DeltaScan(DeltaLayout layout, IReadOnlyList<DeltaField> columns, Expression? condition, RunContext context)
    {
        (_layout, _columns, _context) = (layout, columns, context);
        Schema = layout.SchemaOf(columns);
        _condition = condition is null ? null : new BoundCondition(condition, Schema);
    }

    public LakeSchema Schema { get; }

    public bool HasCondition => _condition is not null;

    /// <summary>The count comes from the log, or else from the file's footer.</summary>
    public static long CountRows(AddAction file, LakePath table, RunContext context)
    {
        if (FileRanges.LiveRowsOf(file) is { } logged)
        {
            return logged;
        }

        LakeEntry entry = DataFile.Find(table, file, context.Cancellation).Entry;
        long stored = ParquetFile.Read(new SourceFile(entry, entry.Path), context.Cancellation).RowCount;
        return stored - (file.DeletionVector?.Cardinality ?? 0);
    }

    public bool MayHold(AddAction file) => _condition?.Candidates.MayHold(new FileRanges(file, _layout).Of) != false;

    /// <summary>Leaves out the files that the log's partition values and statistics rule out.</summary>
    public IEnumerable<AddAction> Candidates(IEnumerable<AddAction> files)
    {
        (int all, int skipped) = (0, 0);
        foreach (AddAction file in files)
        {
            all++;
            if (!MayHold(file))
            {
                skipped++;
                continue;
            }

            yield return file;
        }

        if (skipped > 0)
        {
            _context.Verbose($"The condition rules out {skipped} of {all} files.");
        }
    }

    /// <summary>Gives the files' rows, in order. No batch is empty.</summary>
    /// <param name="limit">No more rows than this will be taken.</param>
    public IEnumerable<Batch> Read(IReadOnlyList<DataFile> files, long? limit = null) =>
        ReadByFile(files, limit).Select(batch => batch.Rows);

    /// <summary>Gives each batch with the position of its file.</summary>
    public IEnumerable<(int File, Batch Rows)> ReadByFile(IReadOnlyList<DataFile> files, long? limit = null) =>
        RowGroups(files, limit)
            .ReadAhead(totalRows: null, _context)
            .Where(batch => batch.Rows.RowCount > 0)
            .Select(batch => (batch.File.PathIndex, batch.Rows));

    private IEnumerable<RowGroupReader> RowGroups(IReadOnlyList<DataFile> files, long? limit)
    {
        long left = limit ?? long.MaxValue;
        IEnumerable<OpenFile> opened = Enumerable.Range(0, files.Count)
            .SelectInOrder(index => Open(files[index], index), _context, limit is null ? FootersUnderWay : 1);
        foreach ((ParquetFile file, StoredField?[] stored, Column?[] constants, RowMarks? deleted) in opened)
        {
            foreach (StoredRowGroup group in file.RowGroups.Where(group => group.RowCount > 0))
            {
                if (_condition?.Candidates.MayHold(name => RangeOf(Schema.IndexOf(name), group)) == false)
                {
                    continue;
                }

                long rowCount = deleted is null ? Math.Min(left, group.RowCount) : group.RowCount;
                yield return new RowGroupReader(file.Source, group, Schema, stored, rowCount, _context.Cancellation)
                {
                    Condition = _condition,
                    Deleted = deleted,
                    Constants = constants,
                    Advice = DeltaErrors.LeaveOut,
                };

                if (deleted is null && (left -= rowCount) <= 0)
                {
                    yield break;
                }
            }

            ColumnRange? RangeOf(int column, StoredRowGroup group) => constants[column] is { } value
                ? FileRanges.OfConstant(value)
                : ChunkRange.Of(stored[column], group, Schema[column].Type);
        }
    }

    private OpenFile Open(DataFile data, int index)
    {
        var source = new SourceFile(data.Entry, data.Entry.Path) { PathIndex = index };
        var file = ParquetFile.Read(source, _context.Cancellation, keepsRanges: HasCondition);
        if (FileRanges.StoredRowsOf(data.Logged) is { } logged && logged != file.RowCount)
        {
            throw DeltaErrors.OtherFile(data.Entry.Path, _layout.Table, file.RowCount, logged, "rows");
        }

        var columns = new StoredColumns(file, _layout.Mapping);
        var stored = new StoredField?[_columns.Count];
        var constants = new Column?[_columns.Count];
        for (int i = 0; i < stored.Length; i++)
        {
            if (_layout.IsPartition(_columns[i]))
            {
                constants[i] = _layout.PartitionValue(data.Logged, _columns[i]);
            }
            else
            {
                stored[i] = columns.Find(_columns[i], Schema[i].Type);
            }
        }

        return new OpenFile(file, stored, constants, DeletedRows.Of(data, file.RowCount, _context.Cancellation));
    }

    private sealed record OpenFile(ParquetFile File, StoredField?[] Stored, Column?[] Constants, RowMarks? Deleted);
}
