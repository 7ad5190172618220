using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>Gathers where each row group lies, and ends the file with that and the schema.</summary>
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
        SchemaNode[] nodes = [.. layout.Root.Flatten()];
        new ThriftWriter(footer)
            .Int32(FileField.Version, 1)
            .Structs(FileField.Schema, nodes, (element, node) => node.Write(element, isRoot: node == layout.Root))
            .Int64(FileField.RowCount, RowCount)
            .Structs(FileField.RowGroups, _groups, WriteRowGroup)
            .Structs(FileField.Notes, Notes(), WriteNote)
            .Text(FileField.CreatedBy, CreatedBy)
            .Structs(FileField.ColumnOrders, layout.Leaves, (order, _) => order.Struct(ColumnOrderField.ByType))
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
        int[] instants =
            [.. Enumerable.Range(0, layout.Leaves.Count).Where(index => IsInt96Instant(layout.Leaves[index]))];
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

    private static bool IsInt96Instant(Leaf leaf) =>
        leaf is { Node.Physical: ParquetPhysicalType.Int96, Type.Kind: LakeKind.TimestampTz };

    private static void WriteNote(ThriftWriter fields, KeyValuePair<string, string> note) =>
        fields.Text(NoteField.Key, note.Key).Text(NoteField.Value, note.Value);

    private void WriteRowGroup(ThriftWriter fields, RowGroup group) => fields
        .Structs(RowGroupField.Chunks, group.Chunks, (column, chunk) => column
            .Int64(ChunkField.FileOffset, 0)
            .Struct(ChunkField.Details, details => WriteChunk(details, chunk, group.Position)))
        .Int64(RowGroupField.ExpandedBytes, group.Chunks.Sum(chunk => chunk.ExpandedBytes))
        .Int64(RowGroupField.RowCount, group.Rows)
        .Int64(RowGroupField.Position, group.Position)
        .Int64(RowGroupField.StoredBytes, group.Length);

    private void WriteChunk(ThriftWriter fields, EncodedChunk chunk, long position) => fields
        .Int32(ChunkDetailsField.Type, (int?)chunk.Leaf.Node.Physical)
        .Int32s(
            ChunkDetailsField.Encodings,
            [(int)(chunk.HasDictionary ? PageEncoding.PlainDictionary : PageEncoding.Plain), (int)PageEncoding.Rle])
        .Texts(ChunkDetailsField.Path, chunk.Leaf.Path)
        .Int32(ChunkDetailsField.Codec, (int)layout.Codec)
        .Int64(ChunkDetailsField.EntryCount, chunk.Entries)
        .Int64(ChunkDetailsField.ExpandedBytes, chunk.ExpandedBytes)
        .Int64(ChunkDetailsField.StoredBytes, chunk.StoredBytes)
        .Int64(ChunkDetailsField.DataPosition, position + chunk.DataStart)
        .Int64(ChunkDetailsField.DictionaryPosition, chunk.HasDictionary ? position + chunk.Start : null)
        .Struct(ChunkDetailsField.Statistics, statistics => statistics
            .Int64(StatisticsField.NullCount, chunk.Nulls)
            .Binary(StatisticsField.Maximum, chunk.Range?.Max)
            .Binary(StatisticsField.Minimum, chunk.Range?.Min));

    private sealed record RowGroup(long Position, int Length, int Rows, IReadOnlyList<EncodedChunk> Chunks);
}
