namespace LakeEtl.Engine.Formats.Csv;

/// <summary>What a read had to assume or left as text.</summary>
internal enum CsvWarning
{
    Markup,
    Separator,
    Title,
    Header,
    NoHeader,
    SplitPart,
    RepeatedHeader,
    Rule,
    RowCount,
    Renamed,
    ShortRows,
    EmptyRows,
    Totals,
    Formulas,
    DecimalPoint,
    Borrowed,
    Numbers,
    Addresses,
    Dates,
    NullTexts,
    Mixed,
    LongNumbers,
}

/// <summary>Gathers warnings, so that each kind is given once however many files and columns have it.</summary>
internal sealed class CsvNotes
{
    private readonly SortedDictionary<CsvWarning, List<string>> _cases = [];

    public void Add(CsvWarning warning, string where)
    {
        _cases.TryAdd(warning, []);
        _cases[warning].Add(where);
    }

    /// <summary>Gives the warnings that were gathered since the last call.</summary>
    public void Report(RunContext context)
    {
        foreach ((CsvWarning warning, List<string> cases) in _cases)
        {
            context.Warn(Describe(warning, InferenceNotes.Summarize(cases)));
        }

        _cases.Clear();
    }

    private static string Describe(CsvWarning warning, string cases) => warning switch
    {
        CsvWarning.Markup =>
            $"A file looks like XML or HTML, and its lines were read as one column: {cases}. "
            + "Check that it is the right file. If you want its lines, name the column with -Header.",
        CsvWarning.Formulas =>
            $"Quoted values such as =\"007\" are formulas for a spreadsheet, and were kept as written: {cases}. "
            + "For the text inside, use Add-LakeColumn -Force name { $_.name -replace '^=\"(.*)\"$', '$1' }.",
        CsvWarning.Separator =>
            $"More than one separator fits, and this one was taken: {cases}. Name the right one with -Delimiter.",
        CsvWarning.Title =>
            $"Text above the header was skipped as a title: {cases}. Use -SkipLines to say where the table starts.",
        CsvWarning.Header =>
            $"The first row was taken as the header, though it looks partly like data: {cases}. "
            + "Use -NoHeader or -HasHeader to say which it is.",
        CsvWarning.NoHeader =>
            $"The first row looks like data, so the columns are named column1, column2 and so on: {cases}. "
            + "Use -Header, -NoHeader or -HasHeader to say which it is.",
        CsvWarning.SplitPart =>
            $"Files without a header got the columns of the file before them, as parts of one table: {cases}. "
            + "Use -HasHeader if every file has one.",
        CsvWarning.RepeatedHeader =>
            $"Lines that repeat the header were skipped: {cases}. "
            + "To keep them as rows, use -SkipLines with -Header and -NoHeader.",
        CsvWarning.Rule =>
            $"Dashes under the header were skipped as its underline: {cases}. "
            + "To keep them as a row, use -SkipLines with -Header.",
        CsvWarning.RowCount =>
            $"The count of rows that a file states is not the count that was read: {cases}. "
            + "Check for values with line breaks.",
        CsvWarning.Renamed => $"Columns with an empty or repeated header were kept under new names: {cases}.",
        CsvWarning.ShortRows =>
            $"Rows have fewer fields than there are columns, and the rest are null: {cases}. "
            + "Check that nothing is cut off; -RejectPath sets such rows aside.",
        CsvWarning.EmptyRows =>
            $"Rows with only empty fields were skipped: {cases}. "
            + "Use -KeepEmptyRows to read them as rows of nulls, or -KeepEmptyRows:$false to skip them quietly.",
        CsvWarning.Totals =>
            $"The last row looks like totals, and was read as a row of data: {cases}. "
            + "Filter it out before you add anything up.",
        CsvWarning.DecimalPoint =>
            $"A point was read as the decimal mark, though it may group thousands: {cases}. "
            + "Name the spelling with -Culture, such as en-US or de-DE.",
        CsvWarning.Borrowed =>
            $"A file's own values don't settle how they are written, so they were read like those of the other "
            + $"files: {cases}. Name the spelling with -Culture or -DateFormat.",
        CsvWarning.Addresses =>
            $"Kept as text, because the values look like IP addresses: {cases}. "
            + "Declare the type with -Schema to say which they are.",
        CsvWarning.Numbers =>
            $"Kept as text, because the values don't settle how their numbers are written: {cases}. "
            + "Name the spelling with -Culture, such as en-US or de-DE.",
        CsvWarning.Dates =>
            $"Kept as text, because the values don't settle one date format: {cases}. "
            + "Name it with -DateFormat, such as dd.MM.yyyy or M/d/yy.",
        CsvWarning.NullTexts =>
            $"Kept as text, because of a text that may stand for no value: {cases}. "
            + "If it does, name it with -NullValue.",
        CsvWarning.Mixed =>
            $"Values of different types were kept as text: {cases}. "
            + "Declare the type with -Schema to have the odd rows named or rejected.",
        _ => $"No number type holds every value exactly in {cases}, so they were kept as the text that was written.",
    };
}
