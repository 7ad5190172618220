namespace LakeEtl.Engine.Clusters;

public static class ClusterErrors
{
    public static readonly ErrorId InvalidWorkspace = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId ClusterNotConnected = new(ErrorKind.ConnectionError);
    public static readonly ErrorId ClusterUnreachable = new(ErrorKind.ConnectionError);
    public static readonly ErrorId ClusterAccessDenied = new(ErrorKind.PermissionDenied);
    public static readonly ErrorId ClusterNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId ClusterExists = new(ErrorKind.ResourceExists);
    public static readonly ErrorId ClusterThrottled = new(ErrorKind.ResourceBusy);
    public static readonly ErrorId ClusterRequestFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId ClusterDidNotStart = new(ErrorKind.ResourceUnavailable);
    public static readonly ErrorId StatementFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId StatementCancelled = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId ResultTruncated = new(ErrorKind.LimitsExceeded);
    public static readonly ErrorId ResultLost = new(ErrorKind.ReadError);
    public static readonly ErrorId NotSupportedOnCluster = new(ErrorKind.InvalidArgument);

    internal static LakeException NoSuchName(string address, string name, string[] names) => ClusterNotFound.With(
        $"{address} has no SQL warehouse '{name}' that you may use. " + (names.Length == 0
            ? "Make one with New-LakeCluster, after connecting without -Name."
            : $"The nearest names are: {string.Join(", ", ColumnNames.Nearest(name, names))}."));

    internal static LakeException DidNotStart(string name, string reason) => ClusterDidNotStart.With(
        $"The SQL warehouse '{name}' did not start: {reason}. Its page in the workspace has the details.");

    internal static LakeException StoppedInDryRun(string name) => ClusterDidNotStart.With(
        $"The SQL warehouse '{name}' is stopped, and a read under -WhatIf does not start it. " +
        "Start it first with Start-LakeCluster -WhatIf:$false.");

    internal static LakeException NoAnswer(
        string host, bool mayHaveArrived, Exception error) => ClusterUnreachable.With(
            $"No answer from {host}: {error.GetBaseException().Message.TrimEnd('.')}. " + (mayHaveArrived
                ? "The request may have arrived, so it was not repeated. Look in the workspace before you try again."
                : "Check the address, the network and the workspace's IP access list."), error);

    internal static LakeException ChunkRefused(
        string host, int status, int index, string statementId) => ResultLost.With(
            $"{host} answered with status {status} for chunk {index} of statement {statementId}. " +
            "Check that the firewall of the workspace's storage admits this machine.");

    internal static LakeException ResultTooLarge(string which) => ResultTruncated.With(
        $"{which} has a result too large to download, so the workspace cut it short. No row of it was used. "
        + "Keep fewer rows or columns, or write them with Export-LakeParquet or Export-SynapseTable, "
        + "which download nothing.");

    internal static LakeException RepeatedFolderName(string repeated) => NotSupportedOnCluster.With(
        $"The files lie in more than one level of folders named '{repeated}', and Spark would keep only one value. " +
        "Import from below the outer folder, or leave out -Cluster.");

    internal static LakeException UnusableFolderName(string clash) => NotSupportedOnCluster.With(
        $"Spark can't make a column of the folders named '{clash}': the name has a comma, "
        + "or is a column of the files too. Import one such folder at a time.");

    internal static LakeException UnknownType(string column, string text) => NotSupportedOnCluster.With(
        $"The column '{column}' has Spark's type {DataErrors.Excerpt(text)}, which LakeEtl has none for. "
        + "Leave it out, or make it text with to_json in Invoke-LakeQuery.");
}
