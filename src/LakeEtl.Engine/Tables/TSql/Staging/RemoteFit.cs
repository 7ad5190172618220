namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class has the pool check that each value in a work table fits the target's column exactly.</summary>
internal static class RemoteFit
{
    private const int ShownLength = 400;

    /// <param name="nulls">It says how many each column has.</param>
    public static void Check(LoadScope scope, StagedRows rows, long[] nulls)
    {
        for (int i = 0; i < nulls.Length; i++)
        {
            CheckNulls(scope.Request, rows.Columns[i].Target, nulls[i]);
            CheckValues(scope, rows, rows.Columns[i]);
        }
    }

    private static void CheckNulls(ChangeRequest request, SqlColumn target, long nulls)
    {
        if (nulls == 0)
        {
            return;
        }

        if (request.Key.Contains(target.Name, ColumnNames.Comparer))
        {
            throw WarehouseErrors.NullKey.With(Refusal("the key"));
        }

        // A skipped null leaves a matched row its value. For a new row, the database refuses it.
        if (!target.IsNullable && !request.SkipsNulls)
        {
            throw DataErrors.ValueDoesNotFit.With(Refusal("NOT NULL"));
        }

        string Refusal(string rule) =>
            $"Column '{target.Name}': {nulls} value(s) are null, and in {request.Table} it is {rule}. " +
            "Filter such rows out, or give them a value.";
    }

    private static void CheckValues(LoadScope scope, StagedRows rows, StagedColumn column)
    {
        if (MisfitCondition(column) is not { } misfit)
        {
            return;
        }

        string shown = column.ValueType.Name == "varbinary"
            ? "'(binary)'"
            : $"CAST({column.Original} AS {scope.Dialect.Text.Holding(ShownLength)})";
        string query = $"SELECT TOP (1) {shown} FROM {rows.Source} WHERE {column.Original} IS NOT NULL AND ({misfit})";
        if (scope.Session.Retry(() => scope.Session.QueryOutcome(query)) is { } row)
        {
            throw DataErrors.DoesNotFit(
                "In the staged rows",
                column.Target.Name,
                row.Text(0),
                $"doesn't fit {column.Target.Type} exactly",
                $"Change the value, or the column of {scope.Request.Table}.");
        }
    }

    /// <summary>The result is null where every value fits.</summary>
    private static string? MisfitCondition(StagedColumn column)
    {
        SqlColumnType own = column.ValueType;
        SqlColumnType target = column.Target.Type;
        if (own == target)
        {
            return null;
        }

        if (!own.HasLength)
        {
            return ComesBackChanged(column);
        }

        if (own.IsUtf16 && !target.IsUtf16)
        {
            return LosesCharacters(column);
        }

        // A binary column would pad a shorter value.
        if (target.Name == "binary")
        {
            return $"DATALENGTH({column.Original}) <> {target.Size}";
        }

        bool hasLongerValue = !target.IsMax && column.Profile.MaxBytes > target.Size;
        int bytesPerUnit = own.IsUtf16 ? 2 : 1;
        return hasLongerValue ? $"DATALENGTH({column.Original}) > {target.Size * bytesPerUnit}" : null;
    }

    private static string ComesBackChanged(StagedColumn column)
    {
        string stored = $"TRY_CAST({column.Original} AS {column.Target.Type})";
        return $"{stored} IS NULL OR TRY_CAST({stored} AS {column.ValueType}) <> {column.Original}";
    }

    // The values are compared as bytes, since a collation may take a character and its substitute for equal.
    private static string LosesCharacters(StagedColumn column)
    {
        SqlColumnType target = column.Target.Type;
        string size = target.IsMax ? "max" : $"{target.Size}";
        string stored = $"CAST({column.Original}{SqlText.Collate(column.Target.Collation)} AS varchar({size}))";
        string back = $"CAST({stored} AS {column.ValueType})";
        return $"CAST({back} AS varbinary(max)) <> CAST({column.Original} AS varbinary(max))";
    }
}
