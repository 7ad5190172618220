using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>One top-level key of a chunk's records.</summary>
internal sealed class JsonField(FieldShape shape, SparseTextBuilder? text, LakeType? declared)
{
    public FieldShape Key { get; } = shape;

    /// <summary>It is null for a declared type, which needs no inference.</summary>
    public ValueShape? Shape { get; } = declared is null ? shape.Values : null;

    /// <summary>It is null where nobody wants the column. Its values are then checked, and not kept.</summary>
    public SparseTextBuilder? Text { get; } = text;
}

/// <summary>
/// Gathers a chunk's records as text columns, and notes their shape. Its memory serves chunk after chunk.
/// </summary>
internal sealed class JsonColumns(LakeSchema declared, ReadRequest request, BatchSpool spool)
{
    // A step that gives the nulls their slots would otherwise fill memory with them.
    private const long MostCells = 2_000_000;

    private readonly List<JsonField> _fields = [];
    private readonly List<JsonField> _kept = [];
    private readonly Queue<SparseTextBuilder> _spare = [];
    private readonly Dictionary<LakeType, ColumnBuilder> _trials = [];
    private readonly ByteBuffer _trialText = new();
    private int _pendingRows;

    public RecordShape Shape { get; private set; } = new();

    public List<TextColumns> Rows { get; private set; } = [];

    public long RowCount { get; private set; }

    /// <summary>The current record's row in each field's <see cref="JsonField.Text"/>.</summary>
    public int Row => _pendingRows;

    public void BeginChunk() => (Rows, RowCount) = ([], 0);

    /// <summary>Starts a new shape. The old one stays as it is, for whoever holds it.</summary>
    public void ForgetKeys()
    {
        foreach (JsonField field in _kept)
        {
            field.Text!.Clear();
            _spare.Enqueue(field.Text);
        }

        _kept.Clear();
        _fields.Clear();
        (Shape, _pendingRows) = (new(), 0);
    }

    public LakeType? DeclaredType(string key) =>
        declared.IndexOf(key) is >= 0 and int index ? declared[index].Type : null;

    /// <summary>The field for a key of the record that <see cref="RecordShape.BeginRecord"/> began.</summary>
    public JsonField Claim(string key)
    {
        FieldShape shape = Shape.Claim(key);
        if (shape.Index == _fields.Count)
        {
            bool isKept = shape.NeedsNewName || request.Includes(key);
            SparseTextBuilder? text = !isKept ? null
                : _spare.TryDequeue(out SparseTextBuilder? spare) ? spare
                : new SparseTextBuilder();
            _fields.Add(new JsonField(shape, text, shape.NeedsNewName ? null : DeclaredType(key)));
            if (isKept)
            {
                _kept.Add(_fields[^1]);
            }
        }

        return _fields[shape.Index];
    }

    /// <summary>The result is null if the type holds the value; otherwise the value and why not.</summary>
    public string? Misfit(LakeType type, JsonKind kind, ReadOnlySpan<byte> json)
    {
        if (kind == JsonKind.Null || type.Kind == LakeKind.String)
        {
            return null;
        }

        if (!_trials.TryGetValue(type, out ColumnBuilder? trial))
        {
            _trials[type] = trial = new ColumnBuilder(type);
        }

        trial.Truncate(0);
        _trialText.Clear();
        if (kind is JsonKind.Number or JsonKind.String or JsonKind.Bool && PlainValues.TryAppend(json, trial))
        {
            return null;
        }

        JsonTokens.WriteText(kind, json, null, _trialText);
        return ValueParser.TryAppend(_trialText.Span, trial) is { } reason
            ? $"'{DataErrors.Excerpt(_trialText.ToString())}' {reason}"
            : null;
    }

    public void Append(JsonField field, JsonKind kind, ReadOnlySpan<byte> json)
    {
        if (kind != JsonKind.Null && field.Text is { } text)
        {
            JsonTokens.WriteText(kind, json, field.Shape, text.Data);
            text.EndValue(_pendingRows);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndRecord()
    {
        RowCount++;
        if ((long)++_pendingRows * _kept.Count >= MostCells)
        {
            Flush();
        }
    }

    public void Flush()
    {
        if (_pendingRows == 0)
        {
            return;
        }

        List<JsonField> filled = _kept.FindAll(field => !field.Text!.IsEmpty);
        var text = new Batch(filled.ConvertAll(field => field.Text!.Build(_pendingRows)), _pendingRows);
        Rows.Add(new TextColumns(spool.Add(text), [.. filled.Select(field => field.Key.Index)]));
        filled.ForEach(field => field.Text!.Clear());
        _pendingRows = 0;
    }
}
