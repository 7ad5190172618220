namespace LakeEtl.Engine.Formats.Parquet;

public enum ParquetCompression
{
    Snappy,
    None,
    Gzip,
    Zstd,
    Brotli,
    Lz4,
}

/// <summary>
/// How timestamps are stored. A time of day is stored in microseconds with the first, and in nanoseconds otherwise.
/// </summary>
public enum ParquetTimestamps
{
    /// <summary>This holds every year, but only six decimals.</summary>
    Microseconds,

    /// <summary>This holds every decimal, but only the years 1678 to 2261.</summary>
    Nanoseconds,

    /// <summary>This holds every value, in the deprecated form that Spark and Synapse write.</summary>
    Int96,
}

/// <summary>The choices in writing a file. A value that the chosen form cannot hold exactly is an error.</summary>
public sealed record ParquetOptions
{
    public ParquetCompression Compression { get; init; }

    public ParquetTimestamps Timestamps { get; init; }

    /// <summary>Overrides <see cref="Timestamps"/> for the columns of these names.</summary>
    public IReadOnlyDictionary<string, ParquetTimestamps>? TimestampsByColumn { get; init; }

    /// <summary>
    /// Sets isAdjustedToUTC on timestamps without a zone too, for engines that otherwise take them for numbers.
    /// </summary>
    public bool MarksTimestampsAsUtc { get; init; }

    /// <summary>
    /// Stores a guid or a time as text, and marks every timestamp as UTC. A note in the footer keeps their own types.
    /// </summary>
    public bool IsPortable { get; init; }

    /// <summary>Stores every decimal as FIXED_LEN_BYTE_ARRAY, and none as an integer.</summary>
    public bool FixedLengthDecimals { get; init; }

    /// <summary>
    /// Names of int columns to store as 16-bit integers, and of double columns to store as 32-bit floats.
    /// </summary>
    public IReadOnlySet<string>? NarrowColumns { get; init; }

    /// <summary>How each column is stored, where its type doesn't say all. Null for the usual forms.</summary>
    public IReadOnlyList<FieldForm>? Forms { get; init; }

    /// <summary>False stores every value in the plain encoding.</summary>
    public bool UsesDictionaries { get; init; } = true;

    /// <summary>This serves readers that limit the number of row groups. It costs some speed.</summary>
    public bool HasLargeRowGroups { get; init; }

    /// <summary>Columns whose values are in the file's path. The footer keeps their types.</summary>
    public LakeSchema FolderColumns { get; init; } = LakeSchema.Empty;
}
