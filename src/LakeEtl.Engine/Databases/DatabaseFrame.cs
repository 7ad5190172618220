namespace LakeEtl.Engine.Databases;

/// <summary>The rows of a query's first result. Columns that nobody wants are not read, so they can't fail.</summary>
public sealed class DatabaseFrame(DatabaseQuery query, long? first) : SourceFrame
{
    // The text and the connection string may hold secrets.
    public override string ToString() => $"database({query.Connection.GetType().Name})";

    // A request's limit doesn't shorten the read here, since some columns take their type from all rows.
    protected override BatchStream OpenCore(ReadRequest request, RunContext context) =>
        DatabaseRead.Open(query, request, first, context);
}
