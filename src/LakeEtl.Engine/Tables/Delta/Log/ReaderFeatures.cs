namespace LakeEtl.Engine.Tables.Delta.Log;

/// <summary>Says what a table may ask of its readers.</summary>
public static class ReaderFeatures
{
    public const string MappingMode = "delta.columnMapping.mode";

    private const int FeatureVersion = 3;

    internal static readonly string[] Known =
    [
        "columnMapping",
        "deletionVectors",
        "timestampNtz",
        "typeWidening",
        "typeWidening-preview",
        "v2Checkpoint",
        "vacuumProtocolCheck",
        "variantType",
        "variantType-preview",
        "variantShredding",
        "variantShredding-preview",
    ];

    public static void Require(ProtocolAction protocol, LakePath table)
    {
        if (protocol.MinReaderVersion > FeatureVersion)
        {
            throw DeltaErrors.CannotRead(table, $"reader version {protocol.MinReaderVersion}");
        }

        string[] unknown = [.. (protocol.ReaderFeatures ?? []).Where(feature => !Known.Contains(feature))];
        if (unknown.Length > 0)
        {
            string names = string.Join(" and ", unknown.Select(feature => $"'{DataErrors.Excerpt(feature)}'"));
            throw DeltaErrors.CannotRead(table, $"the reader feature {names}");
        }
    }

    public static ColumnMapping MappingOf(MetadataAction metadata, LakePath table) =>
        metadata.Property(MappingMode)?.ToLowerInvariant() switch
        {
            null or "none" => ColumnMapping.None,
            "name" => ColumnMapping.Name,
            "id" => ColumnMapping.Id,
            var other => throw DeltaErrors.CannotRead(table, $"the column mapping mode '{DataErrors.Excerpt(other)}'"),
        };
}
