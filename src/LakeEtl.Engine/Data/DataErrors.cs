namespace LakeEtl.Engine.Data;

public static class DataErrors
{
    public static readonly ErrorId UnknownColumn = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId DuplicateColumn = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId UnknownType = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId ValueDoesNotFit = new(ErrorKind.InvalidData);
    public static readonly ErrorId LimitExceeded = new(ErrorKind.LimitsExceeded);
    public static readonly ErrorId EngineUnavailable = new(ErrorKind.NotInstalled);

    /// <param name="place">Such as "Row 12" or "events.json, line 3".</param>
    /// <param name="reason">Completes "the value ...", such as "is out of range for int".</param>
    public static LakeException DoesNotFit(string place, string column, string value, string reason, string fix) =>
        ValueDoesNotFit.With($"{place}, column '{column}': the value '{Excerpt(value)}' {reason}. {fix}");

    /// <summary>Columns with their values, for a message.</summary>
    public static string Describe(IEnumerable<string> columns, IEnumerable<string?> values) => string.Join(
        ", ",
        columns.Zip(values, (name, value) => value is null ? $"{name} = null" : $"{name} = '{Excerpt(value)}'"));

    public static string Excerpt(string text) =>
        text.Length <= 80 ? text : string.Concat(text.AsSpan(0, char.IsHighSurrogate(text[76]) ? 76 : 77), "...");

    /// <summary>As a PowerShell literal, for advice that a user can paste.</summary>
    public static string Quoted(string text) => $"'{text.Replace("'", "''", StringComparison.Ordinal)}'";
}
