using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>Gathers where each row group lies, and ends the file with that and the schema. The field ids are those of parquet.thrift.</summary>
internal sealed class FooterWriter(FileLayout layout, ParquetOptions options)
{
    // Readers parse this to decide whether to trust the statistics.
    private static readonly string CreatedBy =
        $"{FooterNotes.OurWriter}{typeof(FooterWriter).Assembly.GetName().Version!.ToString(3)} (build 0)";

    private readonly List<RowGroup> _groups = [];
    private long _position = ParquetWriter.Magic.Length;

    public long RowCount { get; private set; }

    public void Add(int bytes, int rows, IReadOnlyList<EncodedChunk> chunks)
    {
        _groups.Add(new RowGroup(_position, bytes, rows, chunks));
        _position += bytes;
        RowCount += rows;
    }

    public FileStatistics Statistics() => new(RowCount, [.. layout.Leaves.Select(StatisticsOf)]);

    public void Write(Stream output)
    {
        var footer = new ByteBuffer();
        new ThriftWriter(footer)
            .Int32(1, 1)
            .Structs<SchemaNode>(2, [.. layout.Root.Flatten()], (element, node) => node.Write(element, node == layout.Root))
            .Int64(3, RowCount)
            .Structs(4, _groups, WriteRowGroup)
            .Structs(5, Notes(), (pair, note) => pair.Text(1, note.Key).Text(2, note.Value))
            .Text(6, CreatedBy)
            .Structs(7, layout.Leaves, (order, _) => order.Struct(1))
            .End();
        footer.AppendValue(footer.Length);
        footer.Append(ParquetWriter.Magic);
        output.Write(footer.Span);
    }

    private LeafStatistics StatisticsOf(Leaf leaf, int index)
    {
        EncodedChunk[] chunks = [.. _groups.Select(group => group.Chunks[index])];
        long nulls = chunks.Sum(chunk => chunk.Nulls);
        return new LeafStatistics(leaf.Path, leaf.MaxRepetition > 0, nulls, LeafBounds.Of(leaf, chunks));
    }

    private Dictionary<string, string> Notes()
    {
        var notes = new Dictionary<string, string>();
        int[] instants = [.. Enumerable.Range(0, layout.Leaves.Count).Where(index => layout.Leaves[index] is { Node.Physical: ParquetPhysicalType.Int96, Type.Kind: LakeKind.TimestampTz })];
        if (instants.Length > 0)
        {
            notes[FooterNotes.Instants] = string.Join(',', instants);
        }

        string[] types =
        [
            .. Enumerable.Range(0, layout.Leaves.Count)
                .Where(index => options.IsPortable && PortableTypes.IsStoredAsAnother(layout.Leaves[index].Type))
                .Select(index => PortableTypes.Entry(index, layout.Leaves[index].Type)),
        ];
        if (types.Length > 0)
        {
            notes[FooterNotes.Types] = string.Join(',', types);
        }

        if (!layout.HasListsAsMaps && layout.Root.Flatten().Any(node => node.Annotation.Kind == ParquetLogicalKind.Map))
        {
            notes[FooterNotes.Maps] = "1";
        }

        if (options.FolderColumns.Count > 0)
        {
            notes[FooterNotes.FolderColumns] = LakeType.Struct(options.FolderColumns).ToString();
        }

        return notes;
    }

    private void WriteRowGroup(ThriftWriter fields, RowGroup group) => fields
        .Structs(1, group.Chunks, (column, chunk) => column.Int64(2, 0).Struct(3, details => WriteChunk(details, chunk, group.Position)))
        .Int64(2, group.Chunks.Sum(chunk => chunk.ExpandedBytes))
        .Int64(3, group.Rows)
        .Int64(5, group.Position)
        .Int64(6, group.Length);

    private void WriteChunk(ThriftWriter fields, EncodedChunk chunk, long position) => fields
        .Int32(1, (int?)chunk.Leaf.Node.Physical)
        .Int32s(2, [(int)(chunk.HasDictionary ? PageEncoding.PlainDictionary : PageEncoding.Plain), (int)PageEncoding.Rle])
        .Texts(3, chunk.Leaf.Path)
        .Int32(4, (int)layout.Codec)
        .Int64(5, chunk.Entries)
        .Int64(6, chunk.ExpandedBytes)
        .Int64(7, chunk.StoredBytes)
        .Int64(9, position + chunk.DataStart)
        .Int64(11, chunk.HasDictionary ? position + chunk.Start : null)
        .Struct(12, statistics => statistics.Int64(3, chunk.Nulls).Binary(5, chunk.Range?.Max).Binary(6, chunk.Range?.Min));

    private sealed record RowGroup(long Position, int Length, int Rows, IReadOnlyList<EncodedChunk> Chunks);
}
