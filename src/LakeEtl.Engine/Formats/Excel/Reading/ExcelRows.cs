namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>The rows of all sheets, gathered by column name and spooled until their types are settled.</summary>
internal sealed class ExcelRows(ExcelFrame frame, ReadRequest request, BatchSpool spool, ExcelNotes notes)
{
    private const int BatchRows = 8192;
    private const int BatchBytes = 1024 * 1024;

    private readonly List<ExcelColumn> _columns = [];
    private readonly Dictionary<string, ExcelColumn> _byName = new(ColumnNames.Comparer);
    private readonly List<SheetPart> _parts = [];
    private readonly long _most = frame.Source.First ?? long.MaxValue;
    private SourceFile _file = null!;
    private SheetArea _area = null!;
    private int _sheetsWithRows;
    private long _pendingBytes;
    private long _allowance;

    public ExcelOptions Options => frame.Options;

    public long Count { get; private set; }

    /// <summary>The rows that are not spooled yet, and so the position of the next one in the columns.</summary>
    public int Pending { get; private set; }

    public bool IsFull => Count >= _most;

    public void BeginSheet(SourceFile file, SheetArea area)
    {
        _allowance = area.Book == _area?.Book ? _allowance : area.Book.Allowance;
        (_file, _area) = (file, area);
    }

    public ExcelColumn ColumnNamed(string name)
    {
        if (_byName.TryGetValue(name, out ExcelColumn? known))
        {
            return known;
        }

        if (_columns.Count == Limits.Columns)
        {
            throw DataErrors.LimitExceeded.With(
                $"With {_area}, there are more than the limit of 10,000 columns. Read some of them with -Range.");
        }

        LakeSchema declared = frame.Source.Declared;
        LakeType? otherwise = Options.AsText ? LakeType.String : null;
        LakeType? type = declared.IndexOf(name) is >= 0 and int index ? declared[index].Type : otherwise;
        _columns.Add(new ExcelColumn(name, _columns.Count, type, request.Includes(name), notes));
        return _byName[name] = _columns[^1];
    }

    /// <summary>
    /// Counts against the workbook's limit: a few bytes of it can refer to a long text, or to a far cell.
    /// </summary>
    public void Spend(long bytes)
    {
        _allowance -= bytes;
        if (_allowance < 0)
        {
            throw ExcelLimits.ExpandsTooFar(_file.Address);
        }
    }

    public void EndRow(int textBytes)
    {
        int bytes = textBytes + _columns.Count;
        Spend(bytes);
        Count++;
        _pendingBytes += bytes;
        if (++Pending == BatchRows || _pendingBytes >= BatchBytes)
        {
            Flush();
        }
    }

    public void TakeBackRow()
    {
        foreach (ExcelColumn column in _columns.Where(column => column.Values.Length > Pending))
        {
            column.Values.Truncate(Pending);
        }
    }

    public void EndSheet(IEnumerable<ExcelColumn> columns, bool hasRows)
    {
        Flush();
        if (!hasRows)
        {
            return;
        }

        _sheetsWithRows++;
        foreach (ExcelColumn column in columns)
        {
            column.SheetCount++;
        }
    }

    public FileContent Settle(RunContext context)
    {
        ExcelColumn[] wanted = [.. _columns.Where(column => column.IsWanted)];
        List<LakeField> fields = [.. wanted.Select(FieldOf)];
        if (Options.SheetColumn is { } name && _columns.Count > 0)
        {
            fields.Add(new LakeField(name, LakeType.String));
        }

        var schema = new LakeSchema(fields);
        IEnumerable<FileBatch> batches = _parts.SelectInOrder(part => Parse(part, schema, wanted), context);
        return new FileContent(schema, batches, [.. _columns.Except(wanted).Select(column => column.Name)], spool);

        LakeField FieldOf(ExcelColumn column) =>
            column.Settle(request.Text) with { IsSometimesAbsent = column.SheetCount < _sheetsWithRows };
    }

    private void Flush()
    {
        if (Pending > 0 && Count - Pending < (request.Limit ?? long.MaxValue))
        {
            ColumnBuilder?[] builders = [.. _columns.Select(column => column.IsWanted ? column.Values : null)];
            _parts.Add(new SheetPart(_file, _area.Sheet.Name, Pending, TextColumns.Take(builders, Pending, spool)));
        }

        _columns.ForEach(column => column.Values.Truncate(0));
        (Pending, _pendingBytes) = (0, 0);
    }

    private FileBatch Parse(SheetPart part, LakeSchema schema, ExcelColumn[] wanted)
    {
        Column?[] spooled = part.Values.Read(spool, wanted.Select(column => column.Index));
        List<Column> columns = [.. spooled.Select((values, index) => values is null
            ? Column.Nulls(schema[index].Type, part.RowCount)
            : ExcelColumn.Parse(values, schema[index].Type))];
        if (Options.SheetColumn is not null)
        {
            columns.Add(Column.OfText([part.Sheet]).Repeat(part.RowCount));
        }

        return new FileBatch(part.File, new Batch(columns, part.RowCount));
    }

    private sealed record SheetPart(SourceFile File, string Sheet, int RowCount, TextColumns Values);
}
