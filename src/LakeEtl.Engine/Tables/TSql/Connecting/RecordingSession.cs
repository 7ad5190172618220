namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// The session of a dry run sends its queries, lists its statements without their secrets, and changes nothing.
/// </summary>
internal sealed class RecordingSession(SqlEndpoint endpoint, List<string> statements, RunContext context)
    : SqlSession(endpoint, WarehouseErrors.LoadFailed, context)
{
    public override void Execute(string statement, string shown) => statements.Add(Redact(shown));

    public override void Note(string remark)
    {
        if (!statements.Contains($"-- {remark}"))
        {
            statements.Add($"-- {remark}");
        }
    }

    public override T? Perform<T>(Func<T?> work) where T : class => null;

    // The values are checked as they are read, so the rows are still read to their end.
    public override void Send(IEnumerable<Batch> batches, Action<IEnumerable<Batch>> send)
    {
        foreach (Batch _ in batches)
        {
        }
    }

    public override T ReadAndRollBack<T>(Action change, Func<T> read) => read();
}
