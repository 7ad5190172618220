namespace LakeEtl.Engine.Databases;

public static class DatabaseErrors
{
    public static readonly ErrorId ConnectionFailed = new(ErrorKind.ConnectionError);
    public static readonly ErrorId QueryFailed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId InexactColumn = new(ErrorKind.InvalidData);
    public static readonly ErrorId WriteUnderWhatIf = new(ErrorKind.InvalidOperation);

    internal const string TimeWentAsText =
        "A time in -Parameter has more than three decimals, so it was sent as text, which a column such as "
        + $"SQL Server's datetime refuses. Write CAST(? AS datetime2) around its marker, or {GiveWholeSeconds}";

    internal const string AccessRefusesFractions =
        $"A time in -Parameter has a fraction of a second, which Access may refuse. If so, {GiveWholeSeconds}";

    private const string GiveWholeSeconds = "give whole seconds: $time.AddTicks(-($time.Ticks % 10000000)).";

    internal static LakeException NotOpened(Exception cause) => ConnectionFailed.With(
        $"The connection could not be opened. Check its connection string. The driver says: {cause.Message}", cause);

    internal static LakeException Failed(Exception cause, string? advice) =>
        QueryFailed.With($"The query failed. The driver says: {cause.Message} {advice}".TrimEnd(), cause);

    internal static string MayMissDatetime(string marker, DateTime time) => FormattableString.Invariant(
        $"The query may miss or repeat the rows at {time:yyyy-MM-dd HH:mm:ss.fff}, the value of {marker}. ")
        + "A datetime column is read as .003 or .007, but compared as .00333 or .00667. "
        + $"Write CAST({marker} AS datetime) if it is compared with such a column, "
        + $"or else CAST({marker} AS datetime2).";

    internal static LakeException MayWrite(string word) => WriteUnderWhatIf.With(
        $"The query has '{word}', so it may change something. -WhatIf or $WhatIfPreference is on, and it did not run. "
        + "Give Import-LakeDatabase a plain SELECT.");

    internal static LakeException NamesForPositions() => QueryFailed.With(
        "The query has ? for its parameters, which go by position, and -Parameter has names. "
        + "Write @name in the query, or give the values as a list: -Parameter $from, $to.");

    internal static LakeException OtherCount(int marks, int values) => QueryFailed.With(
        $"The query has {marks} of ?, and -Parameter has {values} values. "
        + "Give a value for each ?, or a hashtable for parameters such as @name.");

    internal static LakeException Refused(IEnumerable<RefusedColumn> columns) => InexactColumn.With(
        string.Concat(columns.Select(column =>
            $"The column '{column.Field.Name}' ({column.Field.TypeName}) {column.Reason}. {Advice(column.Cast)} "))
        + "Or leave it out with Select-LakeColumn.");

    /// <param name="reason">The words complete "the value ...".</param>
    internal static LakeException Inexact(long row, ColumnReader column, string reason, Exception? cause) =>
        DataErrors.ValueDoesNotFit.With(
            $"Row {row}, column '{column.Field.Name}': the value {reason}. {Advice(column.Cast)}", cause);

    private static string Advice(string cast) => $"In the query, select {cast} instead.";
}
