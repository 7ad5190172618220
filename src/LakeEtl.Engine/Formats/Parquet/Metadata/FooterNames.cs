namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>A footer has no checksum, but it has each name twice: in the schema, and with each column chunk.</summary>
internal static class FooterNames
{
    private const int RowGroups = 4, Chunks = 1, Details = 3, PathInSchema = 3;

    public static void RequireAgreement(ThriftStruct footer, SchemaNode root)
    {
        IEnumerable<ThriftStruct> chunks = footer.Structs(RowGroups).Take(1).SelectMany(group => group.Structs(Chunks));
        foreach ((ThriftStruct chunk, string[] path) in chunks.Zip(root.Children.SelectMany(LeafPaths)))
        {
            if (chunk.Struct(Details) is { } details && !details.Texts(PathInSchema).SequenceEqual(path))
            {
                throw new InvalidDataException("its footer has two names for one column");
            }
        }
    }

    private static IEnumerable<string[]> LeafPaths(SchemaNode node) => node.Physical is null
        ? node.Children.SelectMany(LeafPaths).Select(path => (string[])[node.Name, .. path])
        : [[node.Name]];
}
