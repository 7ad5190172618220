using LakeEtl.Engine.Formats;

namespace LakeEtl.Engine.Tables.Delta.Log;

public static class DeltaErrors
{
    public static readonly ErrorId NotADeltaTable = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId DamagedDeltaLog = new(ErrorKind.InvalidData);
    public static readonly ErrorId DeltaVersionNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId DeltaFileMissing = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId ForeignDeltaFile = new(ErrorKind.PermissionDenied);
    public static readonly ErrorId UnsupportedDeltaFeature = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId InvalidDeltaName = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId DeltaConflict = new(ErrorKind.ResourceBusy);
    public static readonly ErrorId DeltaCommitUnknown = new(ErrorKind.WriteError);
    public static readonly ErrorId RetentionTooShort = new(ErrorKind.InvalidArgument);

    public const string LeaveOut = "Leave the column out with Select-LakeColumn -Exclude.";

    public static LakeException NoTable(LakePath table) => NotADeltaTable.With(
        $"'{table}' is not a Delta table: it has no _delta_log folder with a commit in it. " +
        "Give the folder that holds _delta_log, or read plain Parquet files with Import-LakeParquet.");

    /// <param name="reason">It completes "... is damaged: ".</param>
    public static LakeException Damaged(string place, string reason, Exception? inner = null) => DamagedDeltaLog.With(
        $"{place} is damaged: {reason}. Restore the table's _delta_log folder, " +
        "or read an earlier version with Import-LakeDelta -Version.", inner);

    public static LakeException Gap(LakePath table, long version) => DamagedDeltaLog.With(
        $"The log of '{table}' has a gap: version {version} ({LogFileName.Commit(version)}) is missing, " +
        "and no later checkpoint stands in for it. Restore that file, or copy the table again.");

    public static LakeException MissingFile(LakePath file, LakePath table) => DeltaFileMissing.With(
        $"The log of the Delta table '{table}' names '{file}', which does not exist. " +
        "If a vacuum removed it, read a later version. Otherwise restore the file.");

    /// <param name="unit">What was counted: rows or bytes.</param>
    public static LakeException OtherFile(LakePath file, LakePath table, long found, long logged, string unit) =>
        FormatErrors.DamagedFile.With(
            $"'{file}' has {found} {unit}, but the log of the Delta table '{table}' says {logged}, so it was damaged " +
            "or replaced. Restore the file, or replace all rows with Export-LakeDelta -Mode Overwrite.");

    public static LakeException DamagedVector(string place, string reason) => DamagedDeltaLog.With(
        $"The deletion vector {place} is damaged: {reason}. "
        + "Restore it, or read an earlier version with Import-LakeDelta -Version.");

    public static LakeException UnreadableColumn(LakePath table, DeltaField column) => UnsupportedDeltaFeature.With(
        $"The column '{column.Name}' of '{table}' has the type {DataErrors.Excerpt(column.Type.ToString()!)}, which " +
        "LakeEtl can't read or rewrite. To import the other columns, leave it out with Select-LakeColumn -Exclude.");

    /// <param name="reason">It completes "... can't be changed: ".</param>
    public static LakeException CannotWrite(LakePath table, string reason, string? fix = null) =>
        UnsupportedDeltaFeature.With(
            $"The Delta table '{table}' was left as it is: {reason}. " +
            (fix ?? "Load another table, and have Spark copy the rows from there."));

    /// <param name="what">It completes "another writer ...".</param>
    public static LakeException Conflict(LakePath table, string what) => DeltaConflict.With(
        $"Nothing was changed in the Delta table '{table}', because another writer {what} meanwhile. " +
        "Run the command again.");

    /// <param name="what">Such as "the reader feature 'x'".</param>
    public static LakeException CannotRead(LakePath table, string what) => UnsupportedDeltaFeature.With(
        $"The Delta table '{table}' needs {what}, which LakeEtl does not have. " +
        "Read it with Import-LakeDelta -Cluster, or have the table's owner drop the feature.");

    public static LakeException FileElsewhere(LakePath folder, string logged) => ForeignDeltaFile.With(
        $"The log of '{folder}' names the file '{DataErrors.Excerpt(logged.Split('?')[0])}', which is not on the " +
        "table's own disk or storage account, so it is not read. For a shallow clone, read the table that it " +
        "was made from, or use Import-LakeDelta -Cluster.");

    public static LakeException UnknownOutcome(LakePath path, long version, Exception error) => DeltaCommitUnknown.With(
        $"It is not known whether version {version} of '{path}' was written: {error.Message} The table has "
        + "either all of the change or none. Get-LakeDeltaHistory shows which; "
        + "a load with Export-LakeDelta -LoadId can simply run again.",
        error);

    public static LakeException NameOfChangeFeed(LakePath table, string taken) => InvalidDeltaName.With(
        $"The Delta table '{table}' has a change feed, which keeps the column name '{taken}' for itself. "
        + $"Rename yours, as in Rename-LakeColumn {taken} {taken[1..]}.");

    public static LakeException NamesNeedMapping(
        LakePath table, IReadOnlyList<string> bad, string plain) => InvalidDeltaName.With(
            $"The Delta table '{table}' has no column mapping, and adding that could shut out its readers. "
            + "Without it, a name can't have a space, tab, line break or any of ,;{}()= but these do: "
            + $"{InferenceNotes.Summarize([.. bad.Select(name => $"'{name}'")])}. Rename each, as in "
            + $"Rename-LakeColumn {DataErrors.Quoted(bad[0])} {DataErrors.Quoted(plain)}. "
            + "For a field inside a column, Expand-LakeColumn comes first. Or load a new table, which takes any name.");

    public static LakeException TableOutsideSchema(LakePath table, LakePath schema) => InvalidDeltaName.With(
        $"This lakehouse has schemas, so Fabric would take '{table}' for a schema, and not for a table. "
        + $"Put the table into one, as in '{schema.Child(table == schema ? "name" : table.Name)}'.");
}
