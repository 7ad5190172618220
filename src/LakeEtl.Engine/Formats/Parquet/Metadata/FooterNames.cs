namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>A footer has no checksum, but it has each name twice: in the schema, and with each column chunk.</summary>
internal static class FooterNames
{
    public static void RequireAgreement(ThriftStruct footer, SchemaNode root)
    {
        IEnumerable<ThriftStruct> chunks =
            footer.Structs(FileField.RowGroups).FirstOrDefault()?.Structs(RowGroupField.Chunks) ?? [];
        foreach ((ThriftStruct chunk, string[] path) in chunks.Zip(root.Children.SelectMany(LeafPaths)))
        {
            if (chunk.Struct(ChunkField.Details)?.Texts(ChunkDetailsField.Path).SequenceEqual(path) == false)
            {
                throw new InvalidDataException("its footer has two names for one column");
            }
        }
    }

    private static IEnumerable<string[]> LeafPaths(SchemaNode node) => node.Physical is null
        ? node.Children.SelectMany(LeafPaths).Select(path => (string[])[node.Name, .. path])
        : [[node.Name]];
}
