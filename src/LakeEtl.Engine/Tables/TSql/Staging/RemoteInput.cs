namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// These rows are in Parquet files that something else wrote. None comes to this machine, so the pool measures and
/// checks them.
/// </summary>
internal sealed class RemoteInput(LoadScope scope, FileTransfer transfer, SqlTable? table, FittedRows fitted)
    : LoadInput(scope, transfer, table, fitted)
{
    private readonly RemoteFiles _files = transfer.Files;

    public override StagedRows Stage()
    {
        CheckDefinition();
        StagedColumn[] columns = [.. Rows.Source.Schema.Zip(_files.Columns, Describe)];
        TableName work = FillWorkTable([.. columns.Select(column => column.Work)], _files.RowCount);
        var rows = new StagedRows(work, _files.RowCount, columns, Rows.IsForNewTable);
        long[] nulls = ArrivalCheck.CompareCounts(Scope, rows);
        ArrivalCheck.CompareEarliestDates(Scope, rows);
        MeasureLengths(rows);
        rows = WithSizes(rows);
        RemoteFit.Check(Scope, rows, nulls);
        return rows;
    }

    private static bool IsClock(LakeType type) => type.Kind is LakeKind.Date or LakeKind.Timestamp;

    private static bool AreAlike(LakeType from, LakeType to) =>
        from.Kind == to.Kind || (from.IsNumber && to.IsNumber) || (IsClock(from) && IsClock(to));

    private static SqlColumnType VariableFormOf(SqlColumnType type) => type switch
    {
        { Name: "binary" } => new("varbinary"),
        { IsUtf16: true } => new("nvarchar"),
        _ => new("varchar"),
    };

    private StagedColumn Describe(LakeField field, RemoteColumn stored)
    {
        SqlColumn target = Planned(Rows.Filled[Rows.Schema.IndexOf(field.Name)]);
        SqlColumnType own = Scope.Dialect.TypeFor(field.Type);
        if (!AreAlike(own.ValueType!, target.Type.ValueType!))
        {
            throw ColumnErrors.OfAnotherKind(Scope.Request.Table, field, target);
        }

        bool travelsAsText = stored.StoredAs is { HasLength: true } && !own.HasLength;
        SqlColumnType work = own switch
        {
            _ when travelsAsText => Scope.Dialect.Text.Holding(RowTransfer.LongestValueText),
            { HasLength: true } => own.Holding(stored.MaxBytes ?? long.MaxValue),
            _ => stored.StoredAs ?? own,
        };
        var profile = new ColumnProfile(field.Name, field.Type);
        return new StagedColumn(target, new SqlColumn(stored.Name, work), travelsAsText ? own : work, profile)
        {
            FoundType = Table?.Columns.FirstOrDefault(column => column.Name == target.Name)?.Type,
            NullCount = stored.NullCount,
            Earliest = stored.Earliest,
        };
    }

    private void MeasureLengths(StagedRows rows)
    {
        StagedColumn[] measured = [.. rows.Columns.Where(column => column.ValueType.HasLength)];
        IEnumerable<string> lengths = measured.Select(column => $"MAX(DATALENGTH({column.Original}))");
        if (measured.Length == 0 || ArrivalCheck.Measure(Scope, lengths, rows.Source) is not { } longest)
        {
            return;
        }

        for (int i = 0; i < measured.Length; i++)
        {
            int bytesPerUnit = measured[i].ValueType.IsUtf16 ? 2 : 1;
            long length = longest.Number(i) / bytesPerUnit;
            measured[i].Profile.MaxBytes = length;
            measured[i].Profile.MaxUtf16Length = length;
        }
    }

    private StagedRows WithSizes(StagedRows rows) =>
        rows with { Columns = [.. rows.Columns.Select(column => column with { Target = Sized(column) })] };

    private SqlColumn Sized(StagedColumn column)
    {
        if (column.FoundType is null)
        {
            return Designer.Sized(column.Target, column.Profile);
        }

        SqlColumnType type = column.Target.Type;
        bool isTooShort = type is { HasLength: true, IsMax: false } && column.Profile.MaxBytes > type.Size;
        return isTooShort && Scope.Request.MayAlter
            ? column.Target with { Type = ColumnDesigner.WithRoom(VariableFormOf(type), column.Profile) }
            : column.Target;
    }
}
