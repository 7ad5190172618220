namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These rows are in Parquet files that something else wrote. Those become the transfer's files.</summary>
internal sealed class RemoteSource(LakeSchema schema, long rowCount) : IncomingRows
{
    public override LakeSchema Schema => schema;

    public override bool HasRows => rowCount > 0;

    /// <summary>The result is null where the rows must be read here.</summary>
    public static RemoteSource? Find(LoadScope scope, FileCarrier carrier, Frame input, TextDemand text)
    {
        RemoteRows? rows = input.Runner switch
        {
            IRowStager stager => stager.TryStage(input, text, carrier.Rules.NeedsHexBinary, scope.Context),
            null when scope.Request.Synapse.Method == LoadMethod.Copy => SourceFileRows.For(input, carrier, scope.Context),
            _ => null,
        };
        if (rows is null)
        {
            return null;
        }

        if (rows.Folder is null)
        {
            carrier.CheckReady();
        }

        carrier.Files = scope.Session.Perform(() => rows.Provide(carrier.StagingFolder, scope.Context)) ?? StandIn(rows, carrier);
        return new RemoteSource(rows.Schema, carrier.Files.RowCount);
    }

    // Where no file was written, the load goes on as if there were one row.
    private static RemoteFiles StandIn(RemoteRows rows, FileCarrier carrier)
    {
        RemoteColumn[] columns = [.. rows.Schema.Select((_, i) => new RemoteColumn(Carrier.ColumnName(i), i))];
        return new RemoteFiles(rows.Folder ?? carrier.StagingFolder(), RowCount: 1, columns);
    }
}
