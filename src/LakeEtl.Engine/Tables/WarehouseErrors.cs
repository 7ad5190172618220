namespace LakeEtl.Engine.Tables;

public static class WarehouseErrors
{
    public static readonly ErrorId NotConnected = new(ErrorKind.ConnectionError);
    public static readonly ErrorId InvalidTableName = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId InvalidLoadOption = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId TableExists = new(ErrorKind.ResourceExists);
    public static readonly ErrorId TableNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId NotATable = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId EmptyOverwrite = new(ErrorKind.InvalidData);
    public static readonly ErrorId ColumnNotInTable = new(ErrorKind.InvalidData);
    public static readonly ErrorId ColumnRequired = new(ErrorKind.InvalidData);
    public static readonly ErrorId ColumnNotWritable = new(ErrorKind.InvalidData);
    public static readonly ErrorId NullKey = new(ErrorKind.InvalidData);
    public static readonly ErrorId DuplicateKey = new(ErrorKind.InvalidData);
    public static readonly ErrorId SourceFileNotRead = new(ErrorKind.InvalidData);
    public static readonly ErrorId LoadLogTooNew = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId TooManyDeletes = new(ErrorKind.InvalidData);
    public static readonly ErrorId InexactCondition = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId RowOutsidePart = new(ErrorKind.InvalidData);
    public static readonly ErrorId KeyOutsidePart = new(ErrorKind.InvalidData);
    public static readonly ErrorId LatestIsTied = new(ErrorKind.InvalidData);
    public static readonly ErrorId LatestHasNoOrder = new(ErrorKind.InvalidData);
    public static readonly ErrorId TableChanged = new(ErrorKind.ResourceBusy);

    /// <summary>The database refused a statement of a load, one of its actions included.</summary>
    public static readonly ErrorId LoadFailed = new(ErrorKind.WriteError);

    /// <summary>
    /// This refuses a query that would change something, in a command that was asked to change nothing.
    /// </summary>
    public static readonly ErrorId WriteUnderWhatIf = new(ErrorKind.InvalidOperation);

    public static LakeException FileNeverRead(LakePath file) => SourceFileNotRead.With(
        $"-SourceFile lists '{file}', but the rows come from a read of other files, so nothing was loaded. "
        + "Give the import and -SourceFile the same files. "
        + "For a file that was copied or unpacked first, use -LoadId instead.");

    public static LakeException FileCutShort(LakePath file) => SourceFileNotRead.With(
        $"The last read of '{file}' failed or was cut short, as by -First, so it can't be recorded as loaded, and "
        + "nothing was loaded. Mend the cause and read it again, or leave it out of -SourceFile.");

    public static LakeException FileOfOtherVersion(LakePath file) => SourceFileNotRead.With(
        $"'{file}' changed since it was listed or last imported, so it is not known which version the rows are of, and "
        + "nothing was loaded. List it and import it again.");

    public static LakeException FileArrivedLate(LakePath file) => SourceFileNotRead.With(
        $"'{file}' arrived while the load ran, so it would be loaded but not recorded, and nothing was loaded. "
        + "Run the load again, "
        + "or list the files once with Get-LakeItem and give those items to the import and to -SourceFile.");

    public static LakeException ChangedSinceRead(TableName table) => TableChanged.With(
        $"The rows come from {table} itself, which has changed since it was read. Loading them would undo that change, "
        + "so nothing was loaded. Read the table again, and repeat the load.");

    public static LakeException NoTable(TableName table, IEnumerable<TableName> known)
    {
        string nearest =
            string.Join(", ", ColumnNames.Nearest(table.Name, known.Select(other => other.Name).Distinct()));
        string hint = nearest.Length == 0 ? "The database has none yet." : $"The nearest names are: {nearest}.";
        return TableNotFound.With($"There is no table or view {table}. {hint}");
    }

    /// <param name="key">The repeated key's values, as text.</param>
    public static LakeException RepeatedKey(ChangeRequest request, IEnumerable<string?> key) => DuplicateKey.With(
        $"More than one row has the key ({DataErrors.Describe(request.Key, key)}), "
        + $"so it is not clear which one {request.Table} should keep. Remove the repeats, or add a column to -Key. "
        + (request.Latest is null
            ? "If they are versions of one row, name the column that orders them with -Latest."
            : "-Latest tells keys apart that differ in letter case, accents or trailing spaces, and this table doesn't."));

    /// <param name="key">The values, as text, of a key that one of the rows shares with a row outside the part.</param>
    public static LakeException KeyIsOutsidePart(
        ChangeRequest request, IEnumerable<string?> key) => KeyOutsidePart.With(
            $"{request.Table} has a row with the key ({DataErrors.Describe(request.Key, key)}) outside -Where {{ "
            + $"{request.Where} }}, where this load may change nothing, so nothing was loaded. "
            + "Widen -Where to take that row in, or add the condition's columns to -Key.");

    /// <param name="reason">It completes a sentence that starts with the part of the condition.</param>
    public static LakeException NotExact(object part, string reason) => InexactCondition.With(
        $"-Where decides which rows are deleted, so the table must test it exactly as PowerShell would, but {{ {part} "
        + $"}} {reason}. Compare columns with plain values or variables, as in {{ $_.Day -eq $day }}, "
        + "and work the values out beforehand.");

    public static LakeException TextWithoutOrder(string column, string problem) => LatestHasNoOrder.With(
        $"The -Latest column '{column}' is text, and {problem}, so its order as text may not be the true one. "
        + "Nothing was loaded. Give it a number or time type: with Convert-LakeColumn, "
        + "and in the table if that exists.");

    public static LakeException ModeNeeded(TableName table) => TableExists.With(
        $"The table {table} exists. Use -Mode Append to add the rows, Overwrite to replace them, "
        + "Upsert to do so by key, or Ignore to leave it.");

    public static LakeException NothingToOverwriteWith(string target) => EmptyOverwrite.With(
        $"There are no rows to overwrite {target} with, which is also what a failed command further up looks like. "
        + "If that is meant, add -AllowEmpty.");

    public static LakeException NothingToSyncWith(string target) => EmptyOverwrite.With(
        $"There are no rows to sync {target} with, which is also what a failed command further up looks like. "
        + "If all of its rows are meant to go, add -AllowEmpty and -MaxDeletePercent 100.");

    public static LakeException SyncDeletesTooMuch(
        string place, long unmatched, long present, double limit) => TooManyDeletes.With(
            $"The sync would delete {unmatched} of the {present} rows of {place}, "
            + FormattableString.Invariant($"and -MaxDeletePercent allows {limit}%, so nothing was loaded. ")
            + "A source that was cut off looks like this. "
            + $"If those rows are really gone, add -MaxDeletePercent {Math.Ceiling(unmatched * 100.0 / present)}.");
}
