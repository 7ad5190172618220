namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// A transfer carries out a load method. It first takes all rows, and can then deliver them as often as it must.
/// </summary>
internal abstract class RowTransfer : IDisposable
{
    /// <summary>This length holds the text of any time, instant or guid.</summary>
    public const int LongestValueText = 36;

    public abstract LoadMethod Method { get; }

    /// <summary>Users' names stay out of files and work tables, where not every character is safe.</summary>
    public static string ColumnName(int position) => $"c{position + 1}";

    public static RowTransfer For(LoadScope scope, LakePath? stagingPath) => scope.Request.Synapse.Method switch
    {
        LoadMethod.Auto when scope.Dialect.HasCopy && stagingPath is not null => new CopyTransfer(scope, stagingPath),
        LoadMethod.Auto or LoadMethod.BulkCopy => new BulkTransfer(scope),
        LoadMethod.Copy when scope.Dialect.HasCopy => new CopyTransfer(scope, stagingPath),
        LoadMethod.PolyBase when scope.Dialect.HasExternalTables => new PolyBaseTransfer(scope, stagingPath),
        var method => throw TransferErrors.MethodIsMissing(method, $"{scope.Database.Endpoint}", scope.Dialect.Title),
    };

    /// <summary>It refuses, before any row is read, what could not be delivered.</summary>
    public virtual void CheckReady()
    {
    }

    public virtual bool SendsAsText(LakeType type) => false;

    /// <summary>It reads the batches to their end, on this thread.</summary>
    /// <param name="targets">They give the table's column for each field.</param>
    public abstract void Take(LakeSchema schema, IReadOnlyList<SqlColumn> targets, IEnumerable<Batch> batches);

    /// <summary>It fills an empty table.</summary>
    public abstract void Deliver(TableName table, IReadOnlyList<SqlColumn> columns);

    public virtual void Dispose()
    {
    }
}
