using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>Says why rows don't fit a table, and what to do about it.</summary>
internal static class FitErrors
{
    public static LakeException NotInTable(TableName table, string column, IEnumerable<TableColumn> columns)
    {
        string nearest = string.Join(", ", ColumnNames.Nearest(column, columns.Select(other => other.Name)));
        return WarehouseErrors.ColumnNotInTable.With(
            $"The table {table} has no column '{column}'; its nearest names are: {nearest}. "
            + "Rename the column or leave it out, or add it to the table with -SchemaChange Evolve.");
    }

    public static LakeException Required(TableName table, TableColumn column) => WarehouseErrors.ColumnRequired.With(
        $"The rows have no column '{column.Name}', which in {table} is NOT NULL and has no default. "
        + "Add it with Add-LakeColumn, or rename the column that holds it.");

    public static LakeException NotWritable(TableName table, TableColumn column)
    {
        string reason = column.Fill == ColumnFill.Always
            ? "is filled by the database"
            : $"is {column.SqlType}, which LakeEtl can't load";
        return WarehouseErrors.ColumnNotWritable.With(
            $"The column '{column.Name}' of {table} {reason}. Leave it out with Select-LakeColumn -Exclude.");
    }

    public static LakeException NullKey(TableName table, TableColumn column, long row) => WarehouseErrors.NullKey.With(
        $"Row {row}, column '{column.Name}': the key is null, so it identifies no row of {table}. "
        + "Filter such rows out, or give them a key.");

    public static LakeException Null(TableName table, TableColumn column, long row) => DataErrors.ValueDoesNotFit.With(
        $"Row {row}, column '{column.Name}': the value is null, and the column of {table} is NOT NULL. "
        + "Filter such rows out, or give them a value.");

    /// <summary>Says what to do about a value that doesn't fit its column.</summary>
    /// <param name="reason">It completes "the value ...".</param>
    /// <param name="isNew">True if this load makes the column.</param>
    public static string FixFor(LoadRequest request, LakeField source, TableColumn target, string reason, bool isNew)
    {
        bool isOfOtherKind = reason.StartsWith("is not ", StringComparison.Ordinal);
        string fix = request.SchemaChange switch
        {
            _ when request.ColumnTypes.ContainsKey(target.Name) =>
                "Change the value, or give the column another type; -ColumnType applies when the column is created.",
            _ when isNew =>
                "The table has no better type for it. Change the value, or make it text with Convert-LakeColumn.",
            _ when isOfOtherKind => "Change the value, or filter such rows out.",
            SchemaChange.Fail => "Change the value, widen the column with -SchemaChange Evolve, "
                + "or replace the table with -Mode Overwrite -SchemaChange Recreate.",
            _ => "No wider type of its kind holds both its values and this one. Change the value, or alter the column.",
        };
        return $"The column of {request.Table} is {target.SqlType}. {fix}{SpellingFixFor(source, target)}";
    }

    private static string SpellingFixFor(LakeField source, TableColumn target) => target.Type switch
    {
        _ when source.Type.Kind != LakeKind.String => "",
        { IsNumber: true } =>
            " If the number is only spelled in another way, read it with Convert-LakeColumn -Culture.",
        { } type when Spelling.IsTemporal(type) =>
            " If the date is only spelled in another way, read it with Convert-LakeColumn -Culture or -Format.",
        _ => "",
    };
}
