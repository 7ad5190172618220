namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These rows are in Parquet files that something else wrote. Those become the transfer's files.</summary>
internal sealed class RemoteSource(LakeSchema schema, long rowCount) : IncomingRows
{
    public override LakeSchema Schema => schema;

    public override bool HasRows => rowCount > 0;

    /// <summary>The result is null where the rows must be read here.</summary>
    public static RemoteSource? Find(LoadScope scope, FileTransfer transfer, Frame input, TextDemand text)
    {
        RemoteRows? rows = input.Runner switch
        {
            IRowStager stager => stager.TryStage(input, text, transfer.Rules.NeedsHexBinary, scope.Context),
            null when scope.Request.Synapse.Method == LoadMethod.Copy =>
                SourceFileRows.For(input, transfer, scope.Context),
            _ => null,
        };
        if (rows is null)
        {
            return null;
        }

        if (rows.Folder is null)
        {
            transfer.CheckReady();
        }

        transfer.Files =
            scope.Session.Perform(() => rows.Provide(transfer.StagingFolder, scope.Context)) ?? StandIn(rows, transfer);
        return new RemoteSource(rows.Schema, transfer.Files.RowCount);
    }

    // Where no file was written, the load goes on as if there were one row.
    private static RemoteFiles StandIn(RemoteRows rows, FileTransfer transfer)
    {
        RemoteColumn[] columns = [.. rows.Schema.Select((_, i) => new RemoteColumn(RowTransfer.ColumnName(i), i))];
        return new RemoteFiles(rows.Folder ?? transfer.StagingFolder(), RowCount: 1, columns);
    }
}
