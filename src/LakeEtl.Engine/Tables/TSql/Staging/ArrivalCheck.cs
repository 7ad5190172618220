namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class checks the rows in the work table, before any of them reaches the target.</summary>
internal static class ArrivalCheck
{
    /// <summary>
    /// It counts rows and values, since a loader may turn what it can't read into NULL. It returns each column's nulls.
    /// </summary>
    public static long[] CompareCounts(LoadScope scope, StagedRows rows)
    {
        IEnumerable<string> counts = rows.Columns.Select(column => $"COUNT_BIG({SqlText.Name(column.Work.Name)})");
        if (Measure(scope, counts.Prepend("COUNT_BIG(*)"), SqlText.Table(rows.Table!)) is not { } found)
        {
            return new long[rows.Columns.Count];
        }

        long arrived = found.Number(0);
        if (arrived != rows.Count)
        {
            throw TransferErrors.Mismatch(scope.Request.Table, $"{rows.Count} rows were sent, but {arrived} arrived");
        }

        long[] nulls = [.. rows.Columns.Select((_, i) => arrived - found.Number(i + 1))];
        foreach ((StagedColumn column, long count) in rows.Columns.Zip(nulls))
        {
            if (column.NullCount is { } sent && sent != count)
            {
                throw TransferErrors.Mismatch(
                    scope.Request.Table,
                    $"The column '{column.Target.Name}' was sent with {sent} nulls, but arrived with {count}");
            }
        }

        return nulls;
    }

    /// <summary>
    /// Some Parquet readers take old dates for those of the Julian calendar. The earliest one would show that.
    /// </summary>
    public static void CompareEarliestDates(LoadScope scope, StagedRows rows)
    {
        StagedColumn[] dated = [.. rows.Columns.Where(column => column.Earliest is not null)];
        IEnumerable<string> minimums = dated.Select(column => $"MIN({SqlText.Name(column.Work.Name)})");
        if (dated.Length == 0 || !scope.Dialect.HasCopy || Measure(scope, minimums, rows.Source) is not { } found)
        {
            return;
        }

        if (dated.Where((column, i) => found.Time(i) != column.Earliest).FirstOrDefault() is { } moved)
        {
            throw ColumnErrors.DateMoved(scope.Request.Table, moved.Target.Name, moved.Earliest);
        }
    }

    /// <summary>Some servers that speak T-SQL accept <c>datetime2(7)</c> and keep six decimals.</summary>
    public static void CheckSeventhDigit(LoadScope scope, StagedRows rows)
    {
        if (!scope.Dialect.MayDropSeventhDigit || !rows.Columns.Any(column => column.Profile.HasSeventhDigit))
        {
            return;
        }

        SqlTable? work = scope.Session.Perform(() => scope.Session.Retry(() => scope.Catalog.Describe(rows.Table!)));
        if (rows.Columns
            .Where((column, i) => column.Profile.HasSeventhDigit && work?.Columns[i].Type.Scale < 7)
            .FirstOrDefault() is { } rounded)
        {
            throw ColumnErrors.SeventhDigitLost(rounded.Target.Name);
        }
    }

    /// <summary>The server finds the repeats, since only it knows which texts its collation takes for equal.</summary>
    public static string?[]? FindRepeatedKey(LoadScope scope, StagedRows rows)
    {
        if (rows.Count < 2)
        {
            return null;
        }

        string[] aliases = [.. scope.Request.Key.Select((_, i) => $"k{i + 1}")];
        IEnumerable<string> keys = scope.Request.Key
            .Select(name => rows.Columns.First(column => column.IsAmong([name])))
            .Zip(aliases, (column, alias) => $"{column.Key} AS {alias}");
        string list = string.Join(", ", aliases);
        string staged = $"SELECT {string.Join(", ", keys)} FROM {rows.Source}";
        string statement = $"SELECT TOP (1) {list} FROM ({staged}) AS k GROUP BY {list} HAVING COUNT_BIG(*) > 1";
        return scope.Session.Perform(() =>
            scope.Session.Retry(() => SqlResults.FirstRowAsText(scope.Session, statement)));
    }

    /// <summary>The result is null in a dry run, which has no work table.</summary>
    public static SqlRow? Measure(LoadScope scope, IEnumerable<string> aggregates, string table) =>
        scope.Session.Retry(() => scope.Session.QueryOutcome($"SELECT {string.Join(", ", aggregates)} FROM {table}"));
}
