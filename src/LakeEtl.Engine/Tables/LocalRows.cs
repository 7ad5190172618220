namespace LakeEtl.Engine.Tables;

/// <summary>
/// A load's input. It streams, unless something has to see all values first: then it
/// is spooled. Use it only on the thread that opened it.
/// </summary>
public sealed class LocalRows : IncomingRows
{
    private readonly BatchStream _stream;
    private readonly IEnumerator<Batch> _source;
    private readonly RunContext _context;
    private BatchSpool? _spool;
    private List<PackedBatch>? _spooled;

    /// <param name="text">The columns that end up as text.</param>
    /// <param name="keepsNested">Otherwise nested values become JSON text.</param>
    public LocalRows(Frame input, RunContext context, TextDemand? text = null, bool keepsNested = false)
    {
        _context = context;
        _stream = input.Open(text is null ? ReadRequest.Everything : new ReadRequest { Text = text }, context);
        Schema = new LakeSchema(
            _stream.Schema.Select(field =>
                field.Type.IsNested && !keepsNested ? field.WithType(LakeType.String) : field));
        _source = _stream.Batches.Where(batch => batch.RowCount > 0).GetEnumerator();
        try
        {
            HasRows = _source.MoveNext();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public override LakeSchema Schema { get; }

    public override bool HasRows { get; }

    /// <summary>They can be read once; or any number of times after <see cref="Spool"/>.</summary>
    public IEnumerable<Batch> Batches => _spooled?.Select(_spool!.Read) ?? Stream();

    /// <summary>Reads all rows now, if that has not been done.</summary>
    public IEnumerable<Batch> Spool()
    {
        _spool ??= new BatchSpool();
        _spooled ??= [.. Stream().Select(_spool.Add)];
        return Batches;
    }

    /// <summary>Gives a profile for each column of <see cref="Schema"/>. Spools the rows.</summary>
    public IReadOnlyList<ColumnProfile> Profile()
    {
        ColumnProfile[] profiles = [.. Schema.Select(field => new ColumnProfile(field.Name, field.Type))];
        foreach (Batch batch in Spool())
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            for (int i = 0; i < profiles.Length; i++)
            {
                profiles[i].Add(batch[i]);
            }
        }

        return profiles;
    }

    public override void Dispose()
    {
        _source.Dispose();
        _stream.Dispose();
        _spool?.Dispose();
        base.Dispose();
    }

    private IEnumerable<Batch> Stream()
    {
        bool hasNested = _stream.Schema.Zip(Schema).Any(pair => pair.First.Type.IsNested && !pair.Second.Type.IsNested);
        for (bool more = HasRows; more; more = _source.MoveNext())
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            yield return hasNested ? WithJsonText(_source.Current) : _source.Current;
        }
    }

    private Batch WithJsonText(Batch batch) =>
        new(
            [.. batch.Columns.Select((column, i) => ColumnConversion.ParseSettled(column, Schema[i].Type))],
            batch.RowCount);
}
