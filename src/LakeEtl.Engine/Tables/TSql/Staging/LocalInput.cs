namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These rows pass through this machine, where they are converted, checked and measured in one pass.</summary>
internal sealed class LocalInput(LoadScope scope, RowTransfer transfer, SqlTable? table, FittedRows fitted)
    : LoadInput(scope, transfer, table, fitted)
{
    private readonly RowTransfer _transfer = transfer;

    public override StagedRows Stage()
    {
        StagedRows rows = Send();
        rows = rows with { Table = FillWorkTable([.. rows.Columns.Select(column => column.Work)], rows.Count) };
        ArrivalCheck.CompareCounts(Scope, rows);
        ArrivalCheck.CompareEarliestDates(Scope, rows);
        ArrivalCheck.CheckSeventhDigit(Scope, rows);
        return rows;
    }

    /// <summary>It hands the checked rows to the transfer. The result has no work table yet.</summary>
    public StagedRows Send()
    {
        CheckDefinition();
        SqlColumn[] targets = [.. Rows.Filled.Select(Planned)];
        Tally[] tallies = [.. Rows.Schema.Select(field => new Tally(new ColumnProfile(field.Name, field.Type)))];
        long count = 0;
        _transfer.Take(Rows.Schema, targets, Rows.Batches.Select(batch =>
        {
            for (int i = 0; i < tallies.Length; i++)
            {
                tallies[i].Add(batch[i]);
            }

            count += batch.RowCount;
            Scope.Context.Progress($"Staging rows for {Scope.Request.Table}", $"{count} rows");
            return batch;
        }));

        Dictionary<string, SqlColumnType> found =
            Table?.Columns.ToDictionary(column => column.Name, column => column.Type) ?? [];
        StagedColumn[] columns =
            [.. targets.Select((target, i) => Describe(target, found.GetValueOrDefault(target.Name), tallies[i], i))];
        return new StagedRows(null, count, columns, Rows.IsForNewTable);
    }

    private StagedColumn Describe(SqlColumn target, SqlColumnType? found, Tally tally, int position)
    {
        ColumnProfile profile = tally.Profile;
        SqlColumnType type = Scope.Dialect.TypeFor(profile.Type);
        type = type.HasLength ? type.Holding(type.LengthOf(profile)) : type;
        SqlColumnType sent = _transfer.SendsAsText(profile.Type)
            ? Scope.Dialect.Text.Holding(RowTransfer.LongestValueText)
            : type;
        var work = new SqlColumn(RowTransfer.ColumnName(position), sent);
        return new StagedColumn(found is null ? Designer.Sized(target, profile) : target, work, type, profile)
        {
            FoundType = found,
            NullCount = tally.Nulls,
            Earliest = tally.Earliest,
        };
    }

    private sealed class Tally(ColumnProfile profile)
    {
        private int _earliestDay;

        public ColumnProfile Profile => profile;

        public long Nulls { get; private set; }

        public DateTime? Earliest => profile switch
        {
            { Type.Kind: LakeKind.Date } when _earliestDay < 0 => ClrValues.ToDate(_earliestDay),
            { Type.Kind: LakeKind.Timestamp, MinTicks: < 0 } => ClrValues.ToTimestamp(profile.MinTicks),
            _ => null,
        };

        public void Add(Column values)
        {
            profile.Add(values);
            Nulls += values.NullCount;
            foreach (int day in values.Type.Kind == LakeKind.Date ? values.Values<int>() : [])
            {
                _earliestDay = Math.Min(_earliestDay, day);
            }
        }
    }
}
