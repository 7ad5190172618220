using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace LakeEtl.Engine.Formats.Excel.Writing;

/// <summary>Streams rows into a new workbook of one sheet.</summary>
internal sealed class SheetWriter(string name, CellRules rules, RunContext context)
{
    private const int MeasuredRows = 1000;
    private const int MostWidth = 60;
    private const int Margin = 2;
    private const int FilterButtonWidth = 3;

    private readonly Dictionary<string, StyleId> _styles = [];

    /// <param name="end">Where a sheet ends that the rows continue. They then get its columns, and no header.</param>
    /// <returns>Returns the number of rows, without the header.</returns>
    public int Write(LakeSchema schema, IEnumerable<Batch> batches, Stream output, SheetEnd? end = null)
    {
        using IEnumerator<Batch> source = batches.GetEnumerator();
        bool hasBatch = source.MoveNext();
        var options = new SpreadCheetahOptions
        {
            CompressionLevel = SpreadCheetahCompressionLevel.Optimal,
            DefaultDateTimeFormat = null,
            PreserveStringWhitespace = true,
            WriteCellReferenceAttributes = true,
        };
        using Spreadsheet book = Spreadsheet.CreateNewAsync(output, options).AsTask().GetAwaiter().GetResult();
        bool hasHeader = end is null && schema.Count > 0;
        Wait(book.StartWorksheetAsync(name, hasHeader ? Layout(schema, hasBatch ? source.Current : null) : null));
        StyleId bold = book.AddStyle(new Style { Font = { Bold = true }, Format = NumberFormat.Custom("@") });
        if (hasHeader)
        {
            Wait(book.AddHeaderRowAsync(schema.Names.Select(HeaderOf).ToArray(), bold));
        }

        int[] places = end?.Columns ?? [.. Enumerable.Range(1, schema.Count)];
        ColumnCells[] columns = [.. schema.Select(field => new ColumnCells(field, rules, code => StyleOf(book, code)))];
        int count = 0;
        for (; hasBatch; hasBatch = source.MoveNext())
        {
            Batch batch = source.Current;
            if ((long)(end?.LastRow ?? 1) + count + batch.RowCount > ExcelLimits.Rows)
            {
                throw ExcelLimits.TooManyRows(name);
            }

            var cells = new StyledCell[places.DefaultIfEmpty().Max()];
            for (int row = 0; row < batch.RowCount; row++, count++)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                for (int i = 0; i < columns.Length; i++)
                {
                    cells[places[i] - 1] = columns[i].CellOf(batch[i], row, out int length);
                    if (length > ExcelLimits.CellCharacters)
                    {
                        throw ExcelLimits.CellTooLong($"Row {count + 1}, column '{schema[i].Name}'", length);
                    }
                }

                Wait(book.AddRowAsync(cells));
            }
        }

        Wait(book.FinishAsync());
        return count;
    }

    private static void Wait(ValueTask work)
    {
        if (!work.IsCompletedSuccessfully)
        {
            work.AsTask().GetAwaiter().GetResult();
        }
    }

    private static string HeaderOf(string column) => column.Length <= ExcelLimits.CellCharacters
        ? EscapedText.Escape(column)
        : throw ExcelLimits.CellTooLong($"The name '{DataErrors.Excerpt(column)}'", column.Length);

    private static WorksheetOptions Layout(LakeSchema schema, Batch? first)
    {
        var header = new CellRange(1, 1, 1, schema.Count);
        var layout = new WorksheetOptions { FrozenRows = 1, AutoFilter = new AutoFilterOptions(header.ToString()) };
        for (int i = 0; i < schema.Count; i++)
        {
            int width = Math.Max(WidthOf(schema[i].Name) + FilterButtonWidth, ColumnCells.WidthOf(schema[i].Type));
            for (int row = 0; row < Math.Min(first?.RowCount ?? 0, MeasuredRows) && width < MostWidth; row++)
            {
                width = Math.Max(width, WidthOf(ValueText.Format(first![i], row) ?? ""));
            }

            layout.Column(i + 1).Width = Math.Min(width, MostWidth) + Margin;
        }

        return layout;
    }

    // East Asian characters take two places.
    private static int WidthOf(string text) => text.Take(MostWidth).Sum(character => character < '\u2E80' ? 1 : 2);

    private StyleId StyleOf(Spreadsheet book, string format) => _styles.TryGetValue(format, out StyleId? known)
        ? known
        : _styles[format] = book.AddStyle(new Style { Format = NumberFormat.Custom(format) });
}
