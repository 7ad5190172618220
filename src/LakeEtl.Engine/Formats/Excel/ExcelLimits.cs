namespace LakeEtl.Engine.Formats.Excel;

/// <summary>What Excel can hold, and how far a workbook may expand when it is read.</summary>
internal static class ExcelLimits
{
    public const int Rows = 1_048_576;
    public const int Columns = 16_384;
    public const int CellCharacters = 32_767;
    public const int Digits = 15;
    public const int SharedStrings = 30_000_000;

    /// <summary>The limit for the parts that describe a workbook, which are held in memory.</summary>
    public const int DescriptionBytes = 64 * 1024 * 1024;

    /// <summary>The limit for an .xls workbook or a web page, which is held in memory whole.</summary>
    public const int HeldBytes = 1_000_000_000;

    private const long SmallestAllowance = 512L * 1024 * 1024;
    private const int MostExpansion = 200;

    /// <summary>How many bytes a file of this size may unpack to, and how many its cells may then fill.</summary>
    public static long Allowance(long fileBytes) => Math.Max(SmallestAllowance, fileBytes * MostExpansion);

    public static LakeException ExpandsTooFar(string address) => DataErrors.LimitExceeded.With(
        $"'{address}' expands to more than the limit of 512 MB and {MostExpansion} times its own size, which "
        + "ordinary workbooks don't. If you trust it, save its sheets as CSV.");

    public static LakeException TooLarge(string address, string what) => DataErrors.LimitExceeded.With(
        $"'{address}': {what} is larger than the limit of 64 MB. If you trust the file, save its sheets as CSV.");

    public static LakeException TooLargeToHold(string address) => DataErrors.LimitExceeded.With(
        $"'{address}' is larger than the limit of 1 GB for an .xls workbook or a web page. Have it written as CSV.");

    public static LakeException PastSheet(string address) => DataErrors.LimitExceeded.With(
        $"'{address}' has a table with more than Excel's limit of 1,048,576 rows or 16,384 columns. Have it written "
        + "as CSV.");

    public static LakeException TooManyStrings(string address) => DataErrors.LimitExceeded.With(
        $"'{address}' has more than the limit of 30 million different texts, or 2 GB of them. Split the workbook.");

    public static LakeException TooManyRows(string sheet) => DataErrors.LimitExceeded.With(
        $"The sheet '{sheet}' would have more than Excel's limit of 1,048,576 rows, so nothing was written. Filter "
        + "the rows, split them with -PartitionBy, or use Export-LakeCsv.");

    public static LakeException CellTooLong(string place, int length) => DataErrors.LimitExceeded.With(
        $"{place}: the text has {length} characters, and Excel's limit for a cell is 32,767. Shorten it, or leave "
        + "the column out.");
}
