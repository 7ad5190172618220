using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Says what becomes of one file's rows.</summary>
/// <param name="firstNumber">That of its first row, among all that were read.</param>
internal sealed class FileOutcome(AddAction logged, long firstNumber)
{
    public AddAction Logged { get; } = logged;

    public long FirstNumber { get; } = firstNumber;

    public long Rows { get; set; }

    public long Deleted { get; set; }

    public long Updated { get; set; }

    /// <summary>It is replaced even if no row changes.</summary>
    public bool IsOutdated { get; set; }

    public bool IsRemoved => IsOutdated || Deleted + Updated > 0;

    public bool IsRewritten => IsRemoved && Deleted < Rows;
}

/// <summary>
/// A table's rows as one change sees them. They are read and numbered, some are marked as deleted or updated, and
/// then only the files that hold those are read again. Memory grows by two bits a row.
/// </summary>
internal sealed class OldRows(DeltaLayout layout, RunContext context) : INumberedRows, IDisposable
{
    private readonly List<FileOutcome> _files = [];
    private readonly List<long> _firstNumbers = [];
    private readonly RowMarks _deleted = new();
    private readonly RowMarks _updated = new();
    private RowsInOrder? _newValues;
    private long _count;

    public IEnumerable<FileOutcome> Removed => _files.Where(file => file.IsRemoved);

    public long DeletedCount => _files.Sum(file => file.Deleted);

    public long UpdatedCount => _updated.Count;

    /// <summary>Gives each batch with the number of its first row. Read all rows before any is updated.</summary>
    public IEnumerable<(Batch Rows, long FirstNumber)> Read(IEnumerable<AddAction> files, DeltaScan scan)
    {
        List<DataFile> found = [.. DataFile.FindAll(layout.Table, files, context)];
        int current = -1;
        foreach ((int file, Batch rows) in scan.ReadByFile(found))
        {
            if (file != current)
            {
                current = file;
                Add(found[file].Logged, 0);
            }

            _files[^1].Rows += rows.RowCount;
            _count += rows.RowCount;
            yield return (rows, _count - rows.RowCount);
        }
    }

    /// <summary>The files are not read.</summary>
    public void DeleteAll(IEnumerable<AddAction> files)
    {
        foreach (FileOutcome file in AddUnread(files))
        {
            file.IsOutdated = true;
            file.Deleted = file.Rows;
        }
    }

    /// <summary>Has every one of the table's files written again.</summary>
    public void Outdate(IEnumerable<AddAction> files)
    {
        HashSet<string> known = [.. _files.Select(file => file.Logged.Identity)];
        AddUnread(files.Where(file => !known.Contains(file.Identity)));
        _files.ForEach(file => file.IsOutdated = true);
    }

    public void Delete(long number)
    {
        _deleted.Add(number);
        FileOf(number).Deleted++;
    }

    /// <param name="values">
    /// From a <see cref="RowEncoder"/>, for the columns that <see cref="Survivors"/> is given.
    /// </param>
    public void Update(long number, ReadOnlySpan<byte> values)
    {
        _updated.Add(number);
        FileOf(number).Updated++;
        (_newValues ??= new RowsInOrder(_count, context)).Add(number, values);
    }

    /// <summary>Gives the rows that stay of the files that go, with their new values and all columns.</summary>
    public IEnumerable<Batch> Survivors(LakeSchema updatedColumns)
    {
        FileOutcome[] outcomes = [.. _files.Where(file => file.IsRewritten)];
        if (outcomes.Length == 0)
        {
            yield break;
        }

        DeltaField[] columns = [.. layout.Schema.Fields.Where(column => column.Type != DeltaPrimitive.Void)];
        var scan = new DeltaScan(layout, columns, null, context);
        List<DataFile> files = [.. DataFile.FindAll(layout.Table, outcomes.Select(file => file.Logged), context)];
        long[] numbers = Array.ConvertAll(outcomes, file => file.FirstNumber);
        using IEnumerator<SpilledRow>? newValues = _newValues?.Read().GetEnumerator();
        foreach ((int file, Batch rows) in scan.ReadByFile(files))
        {
            long first = numbers[file];
            numbers[file] += rows.RowCount;
            Batch updated =
                outcomes[file].Updated == 0
                    ? rows
                    : WithNewValues(rows, scan.Schema, first, updatedColumns, newValues!);
            yield return outcomes[file].Deleted == 0 ? updated : _deleted.Drop(updated, first);
        }
    }

    public void Dispose() => _newValues?.Dispose();

    private FileOutcome Add(AddAction file, long rows)
    {
        _files.Add(new FileOutcome(FileRanges.WithOnlyRowCount(file), _count) { Rows = rows });
        _firstNumbers.Add(_count);
        _count += rows;
        return _files[^1];
    }

    private List<FileOutcome> AddUnread(IEnumerable<AddAction> files) =>
        [.. files.Select(file => Add(file, DeltaScan.CountRows(file, layout.Table, context)))];

    private FileOutcome FileOf(long number) => _firstNumbers.BinarySearch(number) is var index && index >= 0
        ? _files[index]
        : _files[~index - 1];

    private Batch WithNewValues(
        Batch rows, LakeSchema schema, long firstNumber, LakeSchema updatedColumns, IEnumerator<SpilledRow> newValues)
    {
        // The new values are put behind the batch's rows, and then picked in their place.
        var decoder = new RowDecoder([.. updatedColumns.Select(column => column.Type)]);
        int[] picks = new int[rows.RowCount];
        for (int row = 0; row < picks.Length; row++)
        {
            picks[row] = row;
            if (_updated.Contains(firstNumber + row) && newValues.MoveNext())
            {
                picks[row] = rows.RowCount + decoder.RowCount;
                decoder.Append(newValues.Current.Payload);
            }
        }

        if (decoder.RowCount == 0)
        {
            return rows;
        }

        Batch updates = decoder.TakeBatch();
        Column Merge(LakeField column, int index) => updatedColumns.IndexOf(column.Name) is >= 0 and int source
            ? Batch.Concatenate([rows.SelectColumns([index]), updates.SelectColumns([source])])[0].Take(picks)
            : rows[index];
        return new Batch([.. schema.Select(Merge)], rows.RowCount);
    }
}
