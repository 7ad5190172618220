namespace LakeEtl.Engine.Formats.Csv;

/// <summary>The rows above a table's header, as reports have them.</summary>
/// <param name="IsCertain">False where the rows could also be a header that is too short.</param>
internal readonly record struct CsvTitle(int Records, bool IsCertain)
{
    public static CsvTitle None { get; } = new(0, true);

    /// <summary>
    /// Rows count as a title only if they are emptier than the table and something else sets them apart. Otherwise a
    /// row that is too wide is an error.
    /// </summary>
    public static CsvTitle Find(CsvSample sample)
    {
        List<SampleRecord> records = sample.Records;
        int usualWidth = records.GroupBy(record => record.Used).MaxBy(group => (group.Count(), group.Key))!.Key;
        int mostFilled = records.Max(record => IsRemark(record) ? 0 : record.Filled);
        int index = records.FindIndex(record =>
            record.Filled >= 2 && record.Filled * 2 > mostFilled && record.Width >= usualWidth && !IsRemark(record));
        if (index <= 0)
        {
            return None;
        }

        SampleRecord header = records[index];
        List<SampleRecord> title = records.GetRange(0, index);
        bool hasOnlyNames = !header.Fields.Any(field => field.IsValue);
        bool standsAboveValues = hasOnlyNames && sample.ValueColumnsAfter(index).Length > 0;
        bool standsApart = header.FollowsEmptyRow
            || title.All(record => IsComment(record) || (record.Filled == 1 && record.Used == 1));
        bool readsAsTitle = header.FollowsEmptyRow
            || title.Any(record => IsComment(record) || record.Fields[0].Text.Contains(' ', StringComparison.Ordinal))
            || (hasOnlyNames
                && header.Filled > 2
                && title[0].Width == 1
                && records.Skip(index).All(record => record.Width == header.Width));
        return standsAboveValues || (standsApart && readsAsTitle)
            ? new CsvTitle(index, standsApart && (standsAboveValues || header.FollowsEmptyRow))
            : None;

        // A header may start with # too, but then it is as wide as its table.
        bool IsRemark(SampleRecord record) => IsComment(record) && record.Width != usualWidth;
    }

    private static bool IsComment(SampleRecord record) => record.Fields[0].Text is ['#', ..] or ['`', '`', '`', ..];
}
