using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// This is a stream of a warehouse's rows that can let go of the file before its reader has taken them all.
/// </summary>
internal sealed class YieldingRead : IDisposable
{
    private readonly BatchStream _rows;
    private readonly EmbeddedSession _session;
    private readonly List<YieldingRead> _open;
    private readonly IEnumerator<Batch> _source;
    private readonly Queue<PackedBatch> _waiting = [];
    private BatchSpool? _spool;
    private LakeException? _failure;

    /// <param name="open">Lists this read for as long as it holds the file.</param>
    public YieldingRead(BatchStream rows, EmbeddedSession session, List<YieldingRead> open)
    {
        (_rows, _session, _open) = (rows, session, open);
        _source = rows.Batches.GetEnumerator();
        open.Add(this);
    }

    public IEnumerable<Batch> Batches()
    {
        while (_spool is null && _source.MoveNext())
        {
            yield return _source.Current;
        }

        while (_waiting.TryDequeue(out PackedBatch? batch))
        {
            yield return _spool!.Read(batch);
        }

        if (_failure is not null)
        {
            throw _failure;
        }
    }

    public void LetGo()
    {
        _open.Remove(this);
        _spool = new BatchSpool();

        // Whatever ends the copying early, the reader must not take its rows for all.
        _failure = DuckErrors.QueryFailed.With(
            "The read was cut short while it made way for another warehouse. Run it again.");
        try
        {
            while (_source.MoveNext())
            {
                _waiting.Enqueue(_spool.Add(_source.Current));
            }

            _failure = null;
        }
        catch (LakeException error)
        {
            // It is the reader's failure, not that of the command which waits.
            _failure = error;
        }

        _rows.Dispose();
        _session.Dispose();
    }

    public void Dispose()
    {
        _open.Remove(this);
        _source.Dispose();
        _rows.Dispose();
        _spool?.Dispose();
    }
}
