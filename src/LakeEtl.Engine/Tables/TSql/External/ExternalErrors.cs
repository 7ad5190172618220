namespace LakeEtl.Engine.Tables.TSql;

/// <summary>These errors say why a load can't make or change an external table.</summary>
internal static class ExternalErrors
{
    public static LakeException NeedsDedicatedPool(SqlDatabase database) => Invalid(
        $"-TableType External needs a dedicated SQL pool, and {database.Endpoint} is {database.Dialect.Title}. "
        + "To write files alone, use Export-LakeParquet.");

    public static LakeException FilesCannotChange() => Invalid(
        "The files of an external table can't be changed, so it takes neither -Mode Upsert or Sync nor "
        + "-SchemaChange Evolve.");

    public static LakeException CannotBeLogged() => Invalid(
        "Files can't be part of a transaction with the load log, "
        + "so an external table takes neither -LoadId nor -SourceFile.");

    public static LakeException HasNoLayout() => Invalid("An external table has no -Distribution and no -Index.");

    public static LakeException LocationIsHidden() => Invalid(
        "-Location is a folder below the data source, without wildcards. "
        + "No name in it may start with _ or a dot, which hide it from the pool.");

    public static LakeException NoDataSource(ChangeRequest request) => Invalid(
        $"There is no external data source '{request.Synapse.DataSource}'. Make one with CREATE EXTERNAL DATA SOURCE.");

    public static LakeException NoParquetFormat(ChangeRequest request) => Invalid(
        $"There is no Parquet file format '{request.Synapse.FileFormat}', and delimited text can't hold every value. "
        + "Make one: CREATE EXTERNAL FILE FORMAT [name] WITH (FORMAT_TYPE = PARQUET)");

    public static LakeException CannotAppend(ChangeRequest request, ExternalTable table) => Invalid(
        $"{request.Table} reads '{table.Location}' of the data source '{table.DataSource}'. "
        + "Appending needs that -DataSource, and a location that is a plain folder.");

    public static LakeException WouldShowBothVersions(ChangeRequest request, ExternalTable table) => Invalid(
        $"{request.Table} reads all of '{table.Location}', so it would show the new files beside the old ones "
        + "while they are written. Give a -Location outside that folder.");

    public static LakeException NotExternal(ChangeRequest request) => WarehouseErrors.NotATable.With(
        $"{request.Table} exists and is not an external table. Leave -TableType out, or name another table.");

    private static LakeException Invalid(string message) => WarehouseErrors.InvalidLoadOption.With(message);
}
