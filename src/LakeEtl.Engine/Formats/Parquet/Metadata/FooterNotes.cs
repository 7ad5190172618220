namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>The keys under which a footer keeps what Parquet's own types cannot say.</summary>
internal static class FooterNotes
{
    /// <summary>How the footer's name of its writer starts, in our own files.</summary>
    public const string OurWriter = "LakeEtl version ";

    /// <summary>The numbers of the INT96 leaves that hold instants, separated by commas.</summary>
    public const string Instants = "lakeetl.instants";

    /// <summary>The leaves that are stored as another type, by number, as in <c>0:guid,2:time</c>.</summary>
    public const string Types = "lakeetl.types";

    /// <summary>The columns that became <c>key=value</c> folders, as a struct type.</summary>
    public const string FolderColumns = "lakeetl.folders";

    /// <summary>
    /// This note is there if every MAP in the file was a <c>map</c>. Any other reads as a list of its entries.
    /// </summary>
    public const string Maps = "lakeetl.maps";

    /// <summary>An Arrow IPC message in Base64, from pyarrow, Polars and others.</summary>
    public const string ArrowSchema = "ARROW:schema";

    public const string PandasSchema = "pandas";

    public const string SparkSchema = "org.apache.spark.sql.parquet.row.metadata";
}
