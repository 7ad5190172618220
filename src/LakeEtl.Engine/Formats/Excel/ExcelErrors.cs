namespace LakeEtl.Engine.Formats.Excel;

public static class ExcelErrors
{
    public static readonly ErrorId EncryptedWorkbook = new(ErrorKind.InvalidData);
    public static readonly ErrorId SheetNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId ExcelTableNotFound = new(ErrorKind.ObjectNotFound);
    public static readonly ErrorId InvalidRange = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId InvalidSheetName = new(ErrorKind.InvalidArgument);
    public static readonly ErrorId ErrorCell = new(ErrorKind.InvalidData);
    public static readonly ErrorId FormulaWithoutValue = new(ErrorKind.InvalidData);
    public static readonly ErrorId SheetNotNamed = new(ErrorKind.InvalidOperation);
    public static readonly ErrorId CannotChangeSheet = new(ErrorKind.InvalidOperation);

    internal static LakeException HeaderWithoutValue(string area, string cell) => FormulaWithoutValue.With(
        $"The header of {area} has a formula without a value at {cell}. Open and save the workbook in Excel. "
        + "To read it as it is, name the columns with Import-LakeExcel -Header and -HasHeader.");

    internal static LakeException Damaged(string address, string problem, Exception? cause = null) =>
        FormatErrors.DamagedFile.With(
            $"'{address}' is a damaged workbook: {problem}. Get the file again, or open and save it in Excel.", cause);

    internal static LakeException Encrypted(string address) => EncryptedWorkbook.With(
        $"'{address}' is encrypted, by a password or a sensitivity label. Save a copy without that in Excel.");

    /// <param name="format">The words complete "The file is ...".</param>
    internal static LakeException OtherSpreadsheet(string address, string format) => FormatErrors.WrongFormat.With(
        $"'{address}' is {format}, which cannot be read. Save it as an Excel Workbook (.xlsx).");

    /// <param name="format">The words complete "The file is ...".</param>
    internal static LakeException OnlyForReading(string address, string format) => FormatErrors.WrongFormat.With(
        $"'{address}' is {format}, and only .xlsx and .xlsm can be changed. Write to another file, whose name ends "
        + "in .xlsx.");

    internal static LakeException NotInEncoding(string address, string encoding, Exception? cause = null) =>
        FormatErrors.InvalidEncoding.With(
            $"The text of '{address}' cannot be read as {encoding}. Name its encoding with -Encoding.", cause);

    internal static LakeException UnknownEncoding(string address, string likely) => FormatErrors.InvalidEncoding.With(
        $"'{address}' names no encoding, and its text is neither UTF-8 nor, by its look, Western. Name its code page: "
        + $"most likely {likely}.");

    internal static string ReadAsWestern(string address) =>
        $"'{address}' names no encoding and is not UTF-8, so it was read as windows-1252. If it is another code page, "
        + "name that with -Encoding.";

    /// <param name="format">The words complete "It is ...".</param>
    internal static LakeException NoWorkbook(string address, string format) =>
        FormatErrors.WrongFormat.With($"'{address}' is not an Excel workbook. It is {format}.");

    internal static LakeException LockFile(string address) => FormatErrors.WrongFormat.With(
        $"'{address}' is the lock file that Excel keeps beside an open workbook. Read the file without ~$.");

    internal static LakeException NoSuchSheet(string address, string name, IEnumerable<string> sheets) =>
        SheetNotFound.With($"'{address}' has no sheet '{name}'. Its sheets of cells are: {Quoted(sheets)}.");

    internal static LakeException NoSuchTable(string address, string name, IEnumerable<string> tables) =>
        ExcelTableNotFound.With($"'{address}' has no table '{name}'. Its tables are: {Quoted(tables)}.");

    internal static LakeException NoTablesIn(string address, string format) => ExcelTableNotFound.With(
        $"'{address}' is {format}, and -Table reads only .xlsx, .xlsm and .xlsb. Choose the cells with -Sheet and "
        + "-Range.");

    internal static LakeException NoSuchRange(string address, string range, IEnumerable<string> names) =>
        InvalidRange.With(
            $"-Range '{range}' is neither cells, such as B3:F20, B3 or B:F, nor a name for one such range in "
            + $"'{address}'. Its names are: {Quoted(names)}.");

    internal static LakeException RangeIsElsewhere(string range, string sheet) =>
        InvalidRange.With($"-Range '{range}' is on the sheet '{sheet}'. Leave -Sheet out, or give only the cells.");

    internal static LakeException BadSheetName(string name) => InvalidSheetName.With(
        $"Excel allows no sheet named '{name}'. A name has 1 to 31 characters, none of : \\ / ? * [ ] and no "
        + "apostrophe at either end, and is not History.");

    internal static LakeException BadExtension(LakePath path, string? otherCmdlet) => StorageErrors.InvalidPath.With(
        $"Excel would not open a new workbook under the name '{path}'. End the name in .xlsx"
        + (otherCmdlet is null ? "." : $", or use {otherCmdlet}."));

    internal static LakeException WhichSheet(string address, IEnumerable<string> sheets) => SheetNotNamed.With(
        $"'{address}' has several sheets: {Quoted(sheets)}. Name the one to write with -Sheet, which keeps the "
        + "others. To replace them all, remove the file first.");

    /// <param name="reason">The words complete "it ...".</param>
    internal static LakeException SheetIsFixed(string address, string sheet, string reason) => CannotChangeSheet.With(
        $"The sheet '{sheet}' of '{address}' cannot be written, because it {reason}. Name another with -Sheet.");

    internal static LakeException NoStyles(string address, string sheet) => CannotChangeSheet.With(
        $"The sheet '{sheet}' cannot be written into '{address}', which has no styles. Open and save it in Excel.");

    internal static LakeException NotInHeader(string place, string column, IEnumerable<string> names) =>
        Export.ExportErrors.CannotAppend.With(
            $"The header of {place} has no column '{column}', but {Quoted(names)}. Rename or drop that column, or "
            + "name another sheet with -Sheet.");

    internal static string Quoted(IEnumerable<string> names) =>
        InferenceNotes.Summarize([.. names.Select(name => $"'{name}'").DefaultIfEmpty("none")]);
}
