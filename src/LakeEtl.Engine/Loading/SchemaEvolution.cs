using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// Says how a load changes a table's columns. It changes no value, nor the kind of a column that has one.
/// </summary>
/// <param name="Widened">Existing columns in their new types, with their names and nullability.</param>
/// <param name="All">The table's columns after the change.</param>
internal sealed record SchemaEvolution(
    IReadOnlyList<TableColumn> Added, IReadOnlyList<TableColumn> Widened, IReadOnlyList<TableColumn> All)
{
    /// <summary>These are the names of those of <see cref="Widened"/> that held only nulls.</summary>
    public IReadOnlyList<string> Retyped { get; private init; } = [];

    public static SchemaEvolution OfNewTable(IncomingRows rows, IColumnDesigner designer)
    {
        IReadOnlyList<TableColumn> columns = designer.NewColumns(rows, Enumerable.Range(0, rows.Schema.Count));
        return new(columns, [], columns);
    }

    /// <summary>
    /// There is no change unless the request asks for Evolve. A value that still doesn't fit is left for
    /// <see cref="TableFit"/> to report.
    /// </summary>
    public static SchemaEvolution Plan(
        LoadRequest request,
        IncomingRows rows,
        IReadOnlyList<TableColumn> table,
        IColumnDesigner designer,
        NullColumns nullColumns)
    {
        if (request.SchemaChange != SchemaChange.Evolve)
        {
            return new([], [], table);
        }

        TableColumn?[] targets = TableFit.Match(rows.Schema, table);
        int[] positions = [.. Enumerable.Range(0, targets.Length)];
        bool AwaitsType(int i) => targets[i] is { } column && nullColumns.Awaits(column, rows.Schema[i].Type);
        int[] untyped = [.. positions.Where(i => AwaitsType(i) && HasValue(rows, i, ColumnPart.Whole))];
        TableColumn[] retyped = [.. designer
            .NewColumns(rows, untyped)
            .Zip(untyped, (column, i) => column with { Name = targets[i]!.Name })];

        Dictionary<string, TableColumn> widened = retyped.ToDictionary(column => column.Name);
        TableColumn?[] others = [.. positions.Select(i => untyped.Contains(i) ? null : targets[i])];
        foreach (int i in positions.Where(i => others[i] is { Type.IsNested: true }))
        {
            TableColumn column = others[i]!;
            LakeType type = nullColumns.WithFirstTypes(column, rows.Schema[i].Type, part => HasValue(rows, i, part))!;
            if (!type.Equals(column.Type))
            {
                TableColumn typed = designer.ColumnFor(new ColumnProfile(column.Name, type));
                others[i] = widened[column.Name] = designer.Widen(column, typed, []);
            }
        }

        foreach (TableColumn column in rows is LocalRows local ? WidenAll(local, others, designer) : [])
        {
            widened[column.Name] = column;
        }

        // The rows that the table already has get null.
        IEnumerable<int> unmatched = positions.Where(i => targets[i] is null);
        TableColumn[] added =
            [.. designer.NewColumns(rows, unmatched).Select(column => column with { IsNullable = true })];
        return new(
            added,
            [.. widened.Values],
            [.. table.Select(column => widened.GetValueOrDefault(column.Name, column)), .. added])
        {
            Retyped = [.. retyped.Select(column => column.Name)],
        };
    }

    private static bool HasValue(IncomingRows rows, int position, ColumnPart part) => rows is LocalRows local
        ? local.Spool().Select(batch => part.Of(batch[position])).Any(values => values.NullCount < values.Length)
        : rows.HasRows;

    private static IEnumerable<TableColumn> WidenAll(LocalRows rows, TableColumn?[] targets, IColumnDesigner designer)
    {
        foreach (int index in Enumerable.Range(0, targets.Length))
        {
            if (targets[index] is not { Type: not null, Fill: not ColumnFill.Always } column
                || ColumnFit.AlwaysFits(rows.Schema[index].Type, column))
            {
                continue;
            }

            IEnumerable<Column> values = rows.Spool().Select(batch => batch[index]);
            if (Widen(column, values, designer) is { } wider)
            {
                yield return designer.Widen(column, wider, values);
            }
        }
    }

    private static TableColumn? Widen(TableColumn column, IEnumerable<Column> values, IColumnDesigner designer) =>
        AllFit(values, column) ? null : WiderTypes(column, values, designer)
            .Where(type => AllFit(values, new TableColumn(column.Name, "", type)))
            .Select(type => designer.ColumnFor(ProfileOf(column, type, values)))
            .FirstOrDefault(wider => HoldsOldValues(column, wider) && AllFit(values, wider));

    /// <summary>Types that hold all of the column's present values, narrowest first.</summary>
    private static IEnumerable<LakeType> WiderTypes(
        TableColumn column, IEnumerable<Column> values, IColumnDesigner designer)
    {
        LakeType type = column.Type!;
        if (type.IsNested)
        {
            yield return NestedTargets.Widen(type, values.First().Type);
            yield break;
        }

        // A 32-bit 0.1 would read as 0.10000000149011612 afterwards.
        if (!column.IsSingle)
        {
            yield return type.Kind == LakeKind.Date ? LakeType.Timestamp : type;
        }

        if (type.Kind == LakeKind.Int)
        {
            yield return LakeType.Long;
        }

        bool mayBecomeDouble =
            type.Kind is LakeKind.Int or LakeKind.Long && values.First().Type.Kind != LakeKind.Decimal;
        if (mayBecomeDouble && (type.Kind == LakeKind.Int || designer.FitsDouble(column)))
        {
            yield return LakeType.Double;
        }

        if (type.Kind is LakeKind.Int or LakeKind.Long or LakeKind.Decimal && DecimalFor(type, values) is { } wide)
        {
            yield return wide;
        }
    }

    private static LakeType? DecimalFor(LakeType type, IEnumerable<Column> values)
    {
        (long whole, long scale) = (type.IntegerDigits, type.Scale);
        foreach (Column text in values.Select(column => ColumnConversion.ParseSettled(column, LakeType.String)))
        {
            for (int row = 0; row < text.Length; row++)
            {
                if (NumberText.TryRead(text.GetBytes(row), out NumberText number))
                {
                    (whole, scale) = (Math.Max(whole, number.IntegerDigits), Math.Max(scale, number.Scale));
                }
            }
        }

        return whole + scale <= LakeType.MaxPrecision ? LakeType.Decimal((int)(whole + scale), (int)scale) : null;
    }

    private static ColumnProfile ProfileOf(TableColumn column, LakeType type, IEnumerable<Column> values)
    {
        var profile = new ColumnProfile(column.Name, type)
        {
            MaxUtf16Length = column.MaxLength ?? int.MaxValue,
            MaxBytes = column.MaxLength ?? int.MaxValue,
            HasSeventhDigit = column.Type!.Kind != LakeKind.Date && column.TickStep == 1,
        };
        foreach (Column batch in values)
        {
            profile.Add(ColumnConversion.ParseSettled(batch, type));
        }

        return profile;
    }

    // An engine may fall back to text, or to fewer decimals, for values that it has no type for.
    private static bool HoldsOldValues(TableColumn column, TableColumn wider)
    {
        bool wasText = column.Type!.Kind == LakeKind.String;
        bool isText = wider.Type!.Kind == LakeKind.String;
        bool keepsDecimals = column.Type.Kind == LakeKind.Date || wider.TickStep <= column.TickStep;
        return wasText == isText && keepsDecimals;
    }

    private static bool AllFit(IEnumerable<Column> values, TableColumn column)
    {
        try
        {
            foreach (Column batch in values)
            {
                ColumnFit.Fit(batch, column, (_, _, reason) => DataErrors.ValueDoesNotFit.With(reason));
            }

            return true;
        }
        catch (LakeException error) when (error.Id == DataErrors.ValueDoesNotFit)
        {
            return false;
        }
    }
}
