namespace LakeEtl.Engine.Formats.Excel.Reading;

/// <summary>What a read had to assume, left out or left as text.</summary>
internal enum ExcelWarning
{
    UnreadSheets,
    SideTables,
    Title,
    Labels,
    TwoRowHeader,
    Header,
    NoHeader,
    Renamed,
    EmptyRows,
    Totals,
    MaybeTotals,
    TableTotals,
    Merges,
    Uncalculated,
    Mixed,
    TypedAsText,
    TypedInOpenSpelling,
    Percentages,
    Padded,
    Durations,
    FalseDates,
    LostDigits,
    DecimalPoint,
}

/// <summary>Gathers warnings, so that each kind is given once however many sheets and columns have it.</summary>
internal sealed class ExcelNotes
{
    private readonly SortedDictionary<ExcelWarning, List<string>> _cases = [];

    /// <summary>Quotes the text as a script would write it.</summary>
    public static string Quote(string text) =>
        $"'{string.Concat(text.Select(sign => new string(sign, sign is '\'' or (>= '‘' and <= '‛') ? 2 : 1)))}'";

    public void Add(ExcelWarning warning, string where)
    {
        _cases.TryAdd(warning, []);
        _cases[warning].Add(where);
    }

    public void Report(RunContext context)
    {
        foreach ((ExcelWarning warning, List<string> cases) in _cases)
        {
            context.Warn(Describe(warning, InferenceNotes.Summarize([.. cases.Distinct()])));
        }
    }

    private static string Describe(ExcelWarning warning, string cases) => warning switch
    {
        ExcelWarning.UnreadSheets =>
            $"Other sheets have data and were not read: {cases}. Name the ones you want with -Sheet; "
            + "-Sheet * reads all that are not hidden.",
        ExcelWarning.Title =>
            $"Rows above the header were skipped as a title: {cases}. "
            + "Use -SkipRows or -Range to say where the table starts.",
        ExcelWarning.Labels =>
            $"The first row was taken as the header, but it may be a label above the real one: {cases}. "
            + "Use -SkipRows or -Range to say where the table starts.",
        ExcelWarning.TwoRowHeader =>
            $"The header seems to have two rows, and only one of them names the columns: {cases}. "
            + "If the upper one only holds labels, drop it with -SkipRows.",
        ExcelWarning.SideTables =>
            $"Several tables seem to share a sheet, and were read as one: {cases}. "
            + "If they are one table, say so with -Range.",
        ExcelWarning.Header =>
            $"The first row was taken as the header, though it looks partly like data: {cases}. "
            + "Use -NoHeader or -HasHeader to say which it is.",
        ExcelWarning.NoHeader =>
            $"The first row looks like data, so the columns are named column1, column2 and so on: {cases}. "
            + "Use -Header, -NoHeader or -HasHeader to say which it is.",
        ExcelWarning.Renamed => $"Columns with an empty or repeated header were kept under new names: {cases}.",
        ExcelWarning.EmptyRows =>
            $"Empty rows were skipped: {cases}. If the table ends there, say so with -Range. -KeepEmptyRows reads "
            + "them as rows of nulls, and -KeepEmptyRows:$false skips them quietly.",
        ExcelWarning.Totals =>
            $"Rows that look like totals were read as rows of data: {cases}. -SkipTotals leaves them out.",
        ExcelWarning.MaybeTotals =>
            $"Rows that may be totals were read, because they may hold data too: {cases}. "
            + "Filter them out before you add anything up, or say with -Range where the table ends.",
        ExcelWarning.TableTotals =>
            $"A table's row of totals was left out: {cases}. "
            + "-SkipTotals and -Table do that quietly, and -Range can include it.",
        ExcelWarning.Merges =>
            $"Merged cells have their value in the first cell only, and the others are null: {cases}.",
        ExcelWarning.Uncalculated =>
            $"The workbook asks to be calculated when it is opened, so the values saved with its formulas may be "
            + $"stand-ins or out of date: {cases}. Open and save it in Excel to be sure.",
        ExcelWarning.Mixed =>
            $"Values of different types were kept as text: {cases}. Declare the type with -Schema to have the odd "
            + "cells converted, named or rejected. -NullValue names texts that stand for no value.",
        ExcelWarning.TypedAsText =>
            $"Dates or amounts that were typed as text stay text: {cases}. Declare them as strings to keep them so.",
        ExcelWarning.TypedInOpenSpelling =>
            $"Dates or amounts that were typed as text stay text, and can be read in more than one way: {cases}. "
            + "Declare them as strings with -Schema, and pipe to Convert-LakeColumn -Culture, such as en-US or "
            + "de-DE, or to Convert-LakeColumn -Format, such as dd/MM/yy.",
        ExcelWarning.Percentages =>
            $"Percentages that were typed as text stay text: {cases}. Declare them as strings with -Schema. For "
            + "numbers, pipe to Add-LakeColumn -Force name "
            + "{ if ($_.name) { [decimal]($_.name -replace '[%\\s]' -replace ',', '.') / 100 } }.",
        ExcelWarning.Padded =>
            $"Numbers are shown with leading zeros, which were not kept: {cases}. With -Schema, declare the column "
            + "as a string to get what is shown, or as double to get the numbers quietly.",
        ExcelWarning.Durations =>
            $"Lengths of time that are no time of day were kept as text: {cases}. "
            + "Declare the column as double with -Schema to get days.",
        ExcelWarning.FalseDates =>
            $"Kept as text, because a cell in a date's format has no real date: {cases}. "
            + "If it stands for no value, name it with -NullValue.",
        ExcelWarning.LostDigits =>
            $"Excel keeps 15 digits of a number, so longer ones may have lost their end when they were entered: "
            + $"{cases}. Ids need cells that are formatted as text. Declare the type with -Schema to accept them.",
        _ => $"A point in a text cell was read as the decimal mark, though it may group thousands: {cases}. "
            + "If it does, correct those cells. If no cell holds a real number, "
            + "you can also declare the column as a string and use Convert-LakeColumn -Culture.",
    };
}
