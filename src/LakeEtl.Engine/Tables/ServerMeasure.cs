using System.Globalization;
using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Tables;

/// <summary>Says how an engine's SQL gets one column's figures.</summary>
/// <param name="Value">The column in SQL.</param>
internal sealed record MeasuredColumn(LakeField Field, string Value)
{
    /// <summary>
    /// This is the value in a form that the engine orders as we do. Null in SQL for a value that it can't.
    /// </summary>
    public string Ordered { get; init; } = Value;

    /// <summary>Turns an ordered form back into the value.</summary>
    public Func<string, string> Restore { get; init; } = ordered => ordered;

    /// <summary>It counts the UTF-16 units of the values that have an ordered form.</summary>
    public string? Length { get; init; }

    /// <summary>It counts the UTF-8 bytes of the same values.</summary>
    public string? Bytes { get; init; }

    /// <summary>A number, date or time is compared with a constant of this SQL type.</summary>
    public string? ConstantType { get; init; }
}

/// <summary>
/// Has a database work out columns' figures. Only the values that it would order differently are read.
/// </summary>
/// <param name="count">The engine's function for a count of 64 bits.</param>
/// <param name="query">Its result is disposed before the next call.</param>
internal sealed class ServerMeasure(string table, string count, Func<string, BatchStream> query, RunContext context)
{
    /// <summary>Engines limit the expressions in one statement.</summary>
    private const int ColumnsPerStatement = 100;

    public Dictionary<string, ColumnSummary> Measure(IEnumerable<MeasuredColumn> columns)
    {
        var summaries = new Dictionary<string, ColumnSummary>(ColumnNames.Comparer);
        foreach (MeasuredColumn[] part in columns.Chunk(ColumnsPerStatement))
        {
            string[] aggregates = [$"{count}(*)", .. part.SelectMany(AggregatesOf)];
            var answers = new Queue<Column>(ReadRow($"SELECT {string.Join(", ", aggregates)} FROM {table}"));
            long rows = NumberIn(answers.Dequeue())!.Value;
            foreach (MeasuredColumn column in part)
            {
                summaries[column.Field.Name] = Summarize(column, rows, answers);
            }
        }

        return summaries;
    }

    private static long? NumberIn(Column answer) =>
        ClrValues.Get(answer, 0) is { } number ? Convert.ToInt64(number, CultureInfo.InvariantCulture) : null;

    private static int? Greater(int? seen, long? answered) => new[] { seen, (int?)answered }.Max();

    private static Column As(LakeField field, Column values) =>
        ColumnConversion.Convert(values, field.Type, (_, text, reason) => DataErrors.DoesNotFit(
            "The server's answer", field.Name, text, reason, "Measure the rows of a query instead."));

    private IEnumerable<string> AggregatesOf(MeasuredColumn column) =>
    [
        $"{count}({column.Value})",
        $"{count}({column.Ordered})",
        column.Restore($"MIN({column.Ordered})"),
        column.Restore($"MAX({column.Ordered})"),
        .. new[] { column.Length, column.Bytes }.OfType<string>().Select(size => $"MAX({size})"),
    ];

    /// <summary>Takes the answers to <see cref="AggregatesOf"/>, in that order.</summary>
    private ColumnSummary Summarize(MeasuredColumn column, long rows, Queue<Column> answers)
    {
        long values = NumberIn(answers.Dequeue())!.Value;
        long ordered = NumberIn(answers.Dequeue())!.Value;
        var seen = new ColumnStatistics();
        seen.Add(As(column.Field, answers.Dequeue()));
        seen.Add(As(column.Field, answers.Dequeue()));
        long? length = column.Length is null ? null : NumberIn(answers.Dequeue());
        long? bytes = column.Bytes is null ? null : NumberIn(answers.Dequeue());
        using var unordered = new ValueCounts(columns: 1, context);
        if (ordered < values)
        {
            using BatchStream rest = query(
                $"SELECT {column.Value} FROM {table} WHERE {column.Value} IS NOT NULL AND ({column.Ordered}) IS NULL");
            foreach (Batch batch in rest.Batches)
            {
                seen.Add(batch[0]);
                unordered.Add(0, batch[0]);
            }
        }

        (int? maxLength, int? maxBytes) = (Greater(seen.MaxLength, length), Greater(seen.MaxBytes, bytes));
        ColumnSpread spread = ValueBins.Suit(column.Field.Type)
            ? SpreadInBins(column, ValueBins.Between(seen.Minimum, seen.Maximum))
            : SpreadByValue(column, unordered);
        return new ColumnSummary(rows, rows - values, seen.Minimum, seen.Maximum, maxLength, maxBytes, spread);
    }

    private ColumnSpread SpreadInBins(MeasuredColumn column, ValueBins? bins)
    {
        IEnumerable<string> below = Enumerable.Range(0, bins?.Starts.Length ?? 0)
            .Select(bin => $"CAST('{ValueText.Format(bins!.Starts, bin)}' AS {column.ConstantType})")
            .Select(start => $"{count}(CASE WHEN {column.Value} < {start} THEN 1 END)");
        string[] aggregates = [$"{count}(DISTINCT {column.Value})", .. below, $"{count}({column.Value})"];
        long[] answers =
            [.. ReadRow($"SELECT {string.Join(", ", aggregates)} FROM {table}")
                .Select(answer => NumberIn(answer)!.Value)];
        long[] upTo = answers[1..];
        return new ColumnSpread(
            answers[0], bins is null ? [] : [.. upTo.Zip(upTo.Prepend(0), (sum, before) => sum - before)]);
    }

    /// <summary>Asks how many values occur once, twice and so on, which is a short answer for any table.</summary>
    private ColumnSpread SpreadByValue(MeasuredColumn column, ValueCounts unordered)
    {
        var tally = new SpreadTally(column.Field.Type, least: null, greatest: null);
        unordered.AddTo([tally]);
        string values = $"SELECT {column.Ordered} AS v FROM {table}";
        string counts = $"SELECT {count}(*) AS n FROM ({values}) AS vs WHERE v IS NOT NULL GROUP BY v";
        using BatchStream answer = query($"SELECT n, {count}(*) AS m FROM ({counts}) AS ns GROUP BY n");
        foreach (Batch batch in answer.Batches)
        {
            for (int row = 0; row < batch.RowCount; row++)
            {
                tally.AddUnseen(values: batch[1].Values<long>()[row], rows: batch[0].Values<long>()[row]);
            }
        }

        return tally.Result;
    }

    private IReadOnlyList<Column> ReadRow(string sql)
    {
        using BatchStream result = query(sql);
        return result.Batches.Single().Columns;
    }
}
