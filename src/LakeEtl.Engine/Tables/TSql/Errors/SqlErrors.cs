namespace LakeEtl.Engine.Tables.TSql;

public static class SqlErrors
{
    public static readonly ErrorId InvalidConnectionString = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId ServerUnreachable = new(ErrorKind.ConnectionError);
    public static readonly ErrorId BlockedByFirewall = new(ErrorKind.ConnectionError);
    public static readonly ErrorId PoolPaused = new(ErrorKind.ResourceUnavailable);
    public static readonly ErrorId LoginFailed = new(ErrorKind.AuthenticationError);
    public static readonly ErrorId ConnectionLost = new(ErrorKind.ConnectionError);
    public static readonly ErrorId QueryFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId ReadOnlyPool = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId StagingUnusable = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId RowCountMismatch = new(ErrorKind.InvalidData);
    public static readonly ErrorId CommitOutcomeUnknown = new(ErrorKind.ConnectionError);

    private const string NoTransactionWords = "Take BEGIN TRANSACTION, COMMIT and ROLLBACK out of it";

    public static LakeException ActionCommits(ChangeRequest request) => WarehouseErrors.LoadFailed.With(
        $"An action would commit the transaction of the load into {request.Table} halfway, so nothing was loaded. "
        + $"{NoTransactionWords}.");

    public static LakeException ActionEndedTransaction(ChangeRequest request) => WarehouseErrors.LoadFailed.With(
        $"An action ended the transaction of the load into {request.Table}, or left one of its own open. "
        + $"{NoTransactionWords}, and check the table.");

    public static LakeException ActionLeftTransactionOpen() => WarehouseErrors.LoadFailed.With(
        "An action left a transaction open, which was rolled back. Give it a COMMIT.");

    public static LakeException QueryLeftTransactionOpen() => QueryFailed.With(
        "The query left a transaction open, which was rolled back: each command has a connection of its own. "
        + "Put the COMMIT in the same query.");

    public static LakeException QueryMayWrite(string word) => WarehouseErrors.WriteUnderWhatIf.With(
        $"The query was not run, because it may change something ({word}) and -WhatIf is in force. "
        + "Run statements that write with Invoke-SynapseQuery, which -WhatIf skips.");

    public static LakeException NotATable(ChangeRequest request, string what) => WarehouseErrors.NotATable.With(
        $"{request.Table} is {what}, not a table. Name the table itself.");

    internal static LakeException StoresNoTables(string endpoint, bool isServerless) => ReadOnlyPool.With(
        $"{endpoint} is {(isServerless ? "a serverless SQL pool" : "the SQL analytics endpoint of a lakehouse")}, "
        + "which can be read but stores no tables. Connect to a dedicated pool or a warehouse, "
        + "or write files with Export-LakeParquet.");

    internal static LakeException ImpossibleName(string name, string engine) => WarehouseErrors.InvalidTableName.With(
        $"'{DataErrors.Excerpt(name)}' can't be a table's name in {engine}: it has more than {SqlText.MaxNameLength} "
        + "characters, starts with # (a temporary table), or on Fabric has / or \\.");

    public static LakeException NoSchema(string schema) => WarehouseErrors.LoadFailed.With(
        $"There is no schema '{schema}'. Create it first: CREATE SCHEMA {SqlText.Name(schema)}");

    public static LakeException OutcomeUnknown(
        ChangeRequest request, LakeException failure) => CommitOutcomeUnknown.With(
            $"It is not known whether the rows are in {request.Table}: the last step got no clear reply, and asking "
            + "again failed. The table is wholly old or wholly new. "
            + $"{(request.IsLogged ? "The load is safe to run again." : "Look before you run it again; with -LoadId that is always safe.")} "
            + $"{failure.Message}");

    public static LakeException PostActionFailed(
        ChangeRequest request, LakeException failure) => WarehouseErrors.LoadFailed.With(
            $"The rows are in {request.Table}, but a -PostAction that can't be part of their transaction failed after "
            + $"it: {failure.Message}");

    public static LakeException GrantsRefused(
        ChangeRequest request, string advice, LakeException failure) => WarehouseErrors.LoadFailed.With(
            $"The permissions on {request.Table} could not be given to the table that would replace it, so it was left "
            + $"as it was. {advice} {failure.Message}");

    public static LakeException IsExternal(ChangeRequest request) => WarehouseErrors.NotATable.With(
        $"{request.Table} is an external table. Load it with -TableType External, or name another table.");

    public static LakeException Changed(ChangeRequest request, string how) => WarehouseErrors.TableChanged.With(
        $"{request.Table} was changed while the rows were on their way: {how}. Nothing was loaded. "
        + "Run the load again.");
}
