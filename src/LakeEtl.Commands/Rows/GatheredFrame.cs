using System.Collections;
using System.Data;
using System.Runtime.InteropServices;

namespace LakeEtl.Commands.Rows;

/// <summary>
/// A source made of piped objects. Their values wait, spilling to disk, until the last one has come and the types can
/// be settled.
/// </summary>
/// <param name="wants">The columns worth keeping; null for all.</param>
internal sealed class GatheredFrame(Func<string, bool>? wants = null) : SourceFrame, IDisposable
{
    private const int BatchRows = 8192;
    private const int BatchBytes = 4 * 1024 * 1024;

    private readonly RecordShape _shape = new();
    private readonly ObjectText _text = new();
    private readonly NoteReader _notes = new();
    private readonly BatchSpool _spool = new();
    private readonly List<ObjectField> _fields = [];
    private readonly List<TextColumns> _waiting = [];

    // By field index; null for a field that nobody wants.
    private readonly List<ColumnBuilder?> _builders = [];
    private readonly HashSet<TableRead> _tablesRead = [];
    private TableRead[]? _lastReads;
    private int _batchRows;
    private long _batchBytes;

    public long RowCount { get; private set; }

    public override bool IsKnownEmpty => RowCount == 0;

    public Action<IReadOnlyList<ObjectField>>? RecordAdded { get; init; }

    /// <summary>Adds a record or a plain value, or the rows of a collection, a data table or a frame.</summary>
    public void Add(object? input, RunContext context)
    {
        if (input is LakeRow { TablesRead: TableRead[] reads } && reads != _lastReads)
        {
            _tablesRead.UnionWith(_lastReads = reads);
        }

        _fields.Clear();
        if (_notes.TryRead(input, _fields))
        {
            AddRecord(CollectionsMarshal.AsSpan(_fields));
            return;
        }

        switch (Arguments.Unwrap(input))
        {
            case null:
                break;
            case LakeFrame frame:
                Add((Frame)frame.EngineFrame, context);
                break;
            case DataTable table:
                AddEach(table.Rows.Cast<DataRow>().Where(row => row.RowState != DataRowState.Deleted), context);
                break;
            case object plain when ObjectText.IsPlain(plain):
                AddRecord([new ObjectField(ColumnNames.Value, plain)]);
                break;
            case IList items:
                AddEach(items, context);
                break;
            case LakeRow row when RecordAdded is not null:
                // The listener shows the values to a script, so their origins must be known.
                LazyMembers.Fill(row);
                AddFieldsOf(row);
                break;
            default:
                AddFieldsOf(input!);
                break;
        }
    }

    public void AddRecord(ReadOnlySpan<ObjectField> fields)
    {
        _shape.BeginRecord();
        foreach (ObjectField field in fields)
        {
            FieldShape shape = _shape.Claim(field.Name);
            if (shape.Index == _builders.Count)
            {
                bool isWanted = wants is null || shape.NeedsNewName || wants(field.Name);
                _builders.Add(isWanted ? new ColumnBuilder(LakeType.String) : null);
            }

            if (_builders[shape.Index] is not null)
            {
                Append(field, field.Announce(shape), shape.Index);
            }
        }

        RowCount++;
        if (++_batchRows == BatchRows || _batchBytes > BatchBytes)
        {
            Flush();
        }

        RecordAdded?.Invoke(fields.ToArray());
    }

    public override string ToString() => $"objects({RowCount})";

    public void Dispose() => _spool.Dispose();

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        Flush();
        context.TablesRead.UnionWith(_tablesRead);
        string[] names = _shape.Names();
        int[] wanted = [.. Enumerable.Range(0, names.Length)
            .Where(index => _builders[index] is not null && request.Includes(names[index]))];
        AddMissingDigits(wanted);
        var notes = new InferenceNotes();
        var schema = new LakeSchema(
            wanted.Select(index => _shape[index].Settle(names[index], notes, request.Text, hasFileText: false)));
        notes.Report(context);
        _text.Report(context);
        return new BatchStream(schema, _waiting.SelectInOrder(text => text.Parse(_spool, schema, wanted), context))
        {
            OmittedColumns = [.. names.Except(schema.Names)],
        };
    }

    private void AddFieldsOf(object record)
    {
        _fields.AddRange(ObjectFields.Of(record, wants));
        AddRecord(CollectionsMarshal.AsSpan(_fields));
    }

    private void AddEach(IEnumerable items, RunContext context)
    {
        foreach (object? item in items)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Add(item, context);
        }
    }

    private void Add(Frame frame, RunContext context)
    {
        using BatchStream stream = frame.Open(ReadRequest.Everything, context);
        _tablesRead.UnionWith(context.TablesRead);
        AddEach(RowMaker.RowsOf(stream), context);
    }

    private void Append(ObjectField field, ValueShape shape, int index)
    {
        _text.Begin(field);
        object? value = Arguments.Unwrap(field.Value);
        if (value is null || ObjectText.IsNull(value))
        {
            return;
        }

        ColumnBuilder builder = BuilderFor(index, TypedValues.TypeOf(value, shape) ?? LakeType.String);
        int start = builder.Data.Length;
        if (builder.Type.Kind == LakeKind.String)
        {
            AppendText(field, shape, builder);
        }
        else
        {
            _text.AddKind(value, builder.Type.Kind, shape);
            TypedValues.Append(value, builder);
        }

        _batchBytes += builder.Data.Length - start;
    }

    /// <summary>
    /// A builder that is ready for this row: of that type while the batch has no other, and else of text.
    /// </summary>
    private ColumnBuilder BuilderFor(int index, LakeType type)
    {
        ColumnBuilder builder = _builders[index]!;
        if (builder.Type.Kind != type.Kind && builder.Length == 0)
        {
            _builders[index] = builder = new ColumnBuilder(type);
        }
        else if (builder.Type.Kind != type.Kind && builder.Type.Kind != LakeKind.String)
        {
            if (builder.Type.IsNumber)
            {
                TypedValues.AddDigits(builder.Build(), _shape[index].Values);
            }

            _builders[index] = builder = TypedValues.ToText(builder);
        }

        if (builder.Length < _batchRows)
        {
            builder.AppendNulls(_batchRows - builder.Length);
        }

        return builder;
    }

    private void AppendText(ObjectField field, ValueShape shape, ColumnBuilder builder)
    {
        try
        {
            _text.Write(field.Value!, shape, builder.Data);
        }
        catch (FormatException error)
        {
            throw CommandErrors.UnsupportedValue.With(
                $"Row {RowCount + 1}, column '{field.Name}': the value {error.Message}. "
                + "Change it, or leave the column out with Select-LakeColumn.");
        }

        builder.EndValue();
    }

    private void AddMissingDigits(int[] wanted)
    {
        int[] mixed = Array.FindAll(wanted, index => _shape[index].Values.NeedsDigits);
        if (mixed.Length == 0)
        {
            return;
        }

        foreach (TextColumns batch in _waiting)
        {
            foreach ((int index, Column? column) in mixed.Zip(batch.Read(_spool, mixed)))
            {
                if (column is { Type.IsNumber: true })
                {
                    TypedValues.AddDigits(column, _shape[index].Values);
                }
            }
        }
    }

    private void Flush()
    {
        if (_batchRows > 0)
        {
            _waiting.Add(TextColumns.Take(_builders, _batchRows, _spool));
            (_batchRows, _batchBytes) = (0, 0);
        }
    }
}
