namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These errors say why rows can't reach the server by a load method.</summary>
internal static class TransferErrors
{
    public static LakeException Mismatch(TableName table, string problem) => SqlErrors.RowCountMismatch.With(
        $"{problem}, so {table} was left as it was. "
        + "Check that nothing else writes to the staging folder, or try another -LoadMethod.");

    public static LakeException MethodIsMissing(
        LoadMethod method, string endpoint, string engine) => WarehouseErrors.InvalidLoadOption.With(
            $"-LoadMethod {method} needs a dedicated SQL "
            + $"pool{(method == LoadMethod.Copy ? " or a Fabric Warehouse" : "")}, and {endpoint} is {engine}. "
            + "Leave -LoadMethod out.");

    public static LakeException NoStagingPath(LoadMethod method) => SqlErrors.StagingUnusable.With(
        $"-LoadMethod {method} needs -StagingPath: a folder in Blob or Data Lake storage, "
        + "on Export-SynapseTable or Connect-SynapsePool.");

    public static LakeException NoOneLakeGuids(
        string workspace, string item, LakeException error) => SqlErrors.StagingUnusable.With(
            $"COPY INTO needs the GUIDs of '{workspace}' and '{item}' in OneLake. {error.Message} "
            + "Or write the path as abfss://<workspace GUID>@onelake.dfs.fabric.microsoft.com/<item GUID>/Files/..., "
            + "with the two GUIDs of the lakehouse's address in the Fabric portal.");

    public static LakeException NotInAzure(LakePath folder) => SqlErrors.StagingUnusable.With(
        $"The server can't read {folder.Parent}. Give a -StagingPath in Blob or Data Lake storage, "
        + "or use -LoadMethod BulkCopy, which needs none.");

    public static LakeException NoMasterKey(LakeException failure, string endpoint) => failure.Id.With(
        $"PolyBase needs a master key, and {endpoint} has none. "
        + "Run CREATE MASTER KEY there once, or use -LoadMethod Copy.");

    public static LakeException NoBulkRight(LakeException failure) => failure.Id.With(
        $"{failure.Message} Here BulkCopy needs the same right as Copy: ADMINISTER DATABASE BULK OPERATIONS.");
}
