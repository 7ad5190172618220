namespace LakeEtl.Engine.Sql.DuckDb;

public static class DuckErrors
{
    public static readonly ErrorId DatabaseLocked = new(ErrorKind.ResourceBusy);
    public static readonly ErrorId DatabaseUnreadable = new(ErrorKind.ReadError);
    public static readonly ErrorId QueryFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId WriteUnderWhatIf = new(ErrorKind.InvalidOperation);

    internal static LakeException LibraryMissing(string platform, Exception error) => DataErrors.EngineUnavailable.With(
        $"DuckDB's native library for {platform} is missing from the module's runtimes folder, or can't be loaded "
        + "here. Only the embedded warehouse and Invoke-LakeQuery need it. "
        + "Install the LakeEtl package for this platform (Windows, macOS, or Linux with glibc, on x64 or Arm64). "
        + $"The system says: {error.Message}",
        error);

    internal static LakeException ParameterTooFine(string name, string value) => DataErrors.ValueDoesNotFit.With(
        $"The parameter ${name}, '{DataErrors.Excerpt(value)}', has seven decimals, "
        + "and DuckDB's type for it holds six. Round it to microseconds.");

    internal static LakeException TableWithoutColumns(string table, Exception error) => QueryFailed.With(
        $"The table '{table}' has no rows, so its columns are not known. "
        + "Pass it as a frame from an import's -AsFrame: a query, "
        + $"a table or a file with a header has columns even without rows. {error.Message}",
        error);

    internal static LakeException Writes() => WriteUnderWhatIf.With(
        "The query can change a table or a file, and -WhatIf or $WhatIfPreference is on, so it did not run. "
        + "Change a warehouse with Invoke-SynapseQuery, and write files with an export: -WhatIf skips both.");

    internal static LakeException ReasonLost() => QueryFailed.With(
        "The query failed after its first rows, and DuckDB lost the reason. Run it again to see the reason.");

    /// <summary>DuckDB stops spilling just before the disk is full, and calls that being out of memory.</summary>
    internal static bool IsSpillFailure(string message) =>
        message.Contains("Out of Memory Error: failed to offload data block", StringComparison.Ordinal);

    /// <summary>DuckDB reports Ctrl+C as an error like any other.</summary>
    internal static LakeException Failure(nint message, DuckConnection connection, RunContext context)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        string reason = DuckApi.ReadText(message) ?? "DuckDB failed without giving a reason.";
        string? fullDisk = IsSpillFailure(reason) ? FullDisk.At(connection.SpillPath) : FullDisk.Explain(reason);
        if (fullDisk is not null)
        {
            return QueryFailed.With($"{fullDisk} ({reason.Split('\n')[0].Trim()})");
        }

        return context.IsDryRun && reason.Contains("in read-only mode", StringComparison.Ordinal)
            ? Writes()
            : QueryFailed.With(reason);
    }
}
