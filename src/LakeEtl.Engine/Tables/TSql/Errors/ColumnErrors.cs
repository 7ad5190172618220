namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These errors say why a server can't hold a column, or one of its values.</summary>
internal static class ColumnErrors
{
    public static LakeException DateMoved(
        TableName table, string column, DateTime? value) => DataErrors.ValueDoesNotFit.With(
            $"Column '{column}': the pool read the value '{value:O}' as another time, "
            + $"so {table} was left as it was. Load such dates with -LoadMethod BulkCopy.");

    public static LakeException SeventhDigitLost(string column) => DataErrors.ValueDoesNotFit.With(
        $"Column '{column}': a value has seven decimals of a second, and this server keeps only six. "
        + "Round it, or keep it as text with -ColumnType.");

    public static LakeException ImpossibleName(string name) => DataErrors.LimitExceeded.With(
        $"The column name '{DataErrors.Excerpt(name)}' has more than {SqlText.MaxNameLength} characters, or a null "
        + "character. Change it with Rename-LakeColumn.");

    public static LakeException UnknownType(
        string column, string text, string engine) => WarehouseErrors.InvalidLoadOption.With(
            $"-ColumnType gives '{column}' the type '{DataErrors.Excerpt(text)}', which {engine} doesn't have. "
            + "Write a type alone, with any length, such as varchar(50) or decimal(10,2).");

    public static LakeException TooMany(TableName table, int count, int most) => DataErrors.LimitExceeded.With(
        $"{table} would have {count} columns, and a table may have {most}. Choose fewer with Select-LakeColumn.");

    public static LakeException OfAnotherKind(
        TableName table, LakeField field, SqlColumn target) => DataErrors.ValueDoesNotFit.With(
            $"The column '{field.Name}' is {field.Type}, and in {table} it is {target.Type}. "
            + "Rows that don't pass through this machine are not converted between kinds. Add Convert-LakeColumn.");

    public static LakeException OutgrowsColumnstore(
        TableName table, SqlColumn large) => DataErrors.ValueDoesNotFit.With(
            $"Column '{large.Name}': a value needs {large.Type}, which the columnstore of {table} can't hold. "
            + "Shorten the value, or make the table a heap (-Index Heap when it is created).");

    public static LakeException TooLargeForColumnstore(SqlColumn large) => WarehouseErrors.InvalidLoadOption.With(
        $"The column '{large.Name}' is {large.Type}, which a columnstore can't hold. "
        + "Leave -Index out to get a heap, or shorten the values.");

    public static LakeException CannotWiden(TableName table) => WarehouseErrors.LoadFailed.With(
        $"Fabric can't widen the columns of {table} in place, and a copy of the table would lose its key, identity or "
        + "masks. Widen them yourself, and run the load again.");

    public static LakeException RowTooLongForPolyBase() => DataErrors.LimitExceeded.With(
        "The longest values of the text columns add up to more than the 1 MB that PolyBase takes for a row. "
        + "Use -LoadMethod Copy.");
}
