using System.Buffers.Binary;
using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Formats.Parquet.Reading;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>A top-level column as its file stores it.</summary>
/// <param name="Physical">It is null for a struct, list or map.</param>
public sealed record ParquetColumn(
    string Name, LakeType Type, ParquetPhysicalType? Physical, ParquetAnnotation Annotation);

/// <summary>Where one leaf's pages lie within one row group.</summary>
/// <param name="Obstacle">Why they cannot be read, or null.</param>
internal sealed record StoredChunk(
    long Position, long Length, long ExpandedLength, long Entries, Codec Codec, bool IsAllNull, string? Obstacle)
{
    /// <summary>It is null if the footer has none, or nobody asked for it.</summary>
    public ChunkRange? Range { get; init; }
}

/// <param name="Expansion">The whole file shares one.</param>
internal sealed record StoredRowGroup(long FirstRow, long RowCount, StoredChunk[] Chunks, ParquetExpansion Expansion);

/// <summary>What a file's footer says.</summary>
public sealed class ParquetFile
{
    private const int FirstReadBytes = 32 * 1024;
    private const int MaxFooterBytes = 256 * 1024 * 1024;

    /// <summary>The footer's length and the magic.</summary>
    private const int TrailerBytes = 8;

    private ParquetFile(SourceFile source, ThriftStruct footer, bool keepsRanges)
    {
        Source = source;
        var notes = new Dictionary<string, string>();
        foreach (ThriftStruct pair in footer.Structs(FileField.Notes))
        {
            notes[pair.Text(NoteField.Key)] = pair.Text(NoteField.Value);
        }

        // pyarrow copies the notes into a file that it rewrites, whose columns may be others.
        if (!footer.Text(FileField.CreatedBy).StartsWith(FooterNotes.OurWriter, StringComparison.Ordinal))
        {
            notes.Remove(FooterNotes.Types);
        }

        using IEnumerator<ThriftStruct> elements = footer.Structs(FileField.Schema).GetEnumerator();
        Root =
            StoredSchema.Read(SchemaNode.Read(elements, $"'{source.Address}'"), notes, leaf => BoundsOf(footer, leaf));
        IsFromSpark = StoredSchema.IsFromSpark(notes);
        FolderColumns = notes.GetValueOrDefault(FooterNotes.FolderColumns);
        StoredField[] leaves = [.. Root.Leaves];
        var groups = new List<StoredRowGroup>();
        var expansion = new ParquetExpansion(source);
        long entries = 0;
        foreach (ThriftStruct group in footer.Structs(FileField.RowGroups))
        {
            IEnumerable<ThriftStruct> described = group.Structs(RowGroupField.Chunks);
            StoredChunk[] chunks =
                [.. described.Select((chunk, index) => ReadChunk(chunk, leaves[index], keepsRanges))];
            groups.Add(chunks.Length == leaves.Length
                ? new StoredRowGroup(RowCount + 1, group.Size(RowGroupField.RowCount), chunks, expansion)
                : throw ThriftStruct.Incomplete());
            entries = checked(entries + chunks.Sum(chunk => chunk.Entries));
            RowCount = checked(RowCount + groups[^1].RowCount);
        }

        // Some writers leave the total at zero.
        bool agrees =
            !elements.MoveNext() && footer.Size(FileField.RowCount) is var total && (total == RowCount || total == 0);
        RowGroups = agrees ? groups : throw new InvalidDataException("its footer contradicts itself");
        expansion.CheckCount(Math.Max(RowCount, entries));
    }

    public SourceFile Source { get; }

    public long RowCount { get; }

    public bool IsFromSpark { get; }

    public LakeSchema Schema => Root.Type.Fields;

    /// <summary>The columns in the order of <see cref="Schema"/>, under the names that the file has.</summary>
    public IReadOnlyList<ParquetColumn> Columns =>
        [.. Root.Children.Select(
            each => new ParquetColumn(
                each.Node.Name, each.Type, each.Type.IsNested ? null : each.Node.Physical, AnnotationOf(each)))];

    /// <summary>The compressions that it uses, such as <c>Snappy</c>, <c>Gzip</c> and <c>None</c>.</summary>
    public IReadOnlyList<string> Codecs => [.. RowGroups
        .SelectMany(group => group.Chunks)
        .Select(chunk => chunk.Codec)
        .Distinct()
        .Select(codec => codec.ToString())];

    internal StoredField Root { get; }

    internal IReadOnlyList<StoredRowGroup> RowGroups { get; }

    /// <summary>The note that <see cref="FooterNotes.FolderColumns"/> names.</summary>
    internal string? FolderColumns { get; }

    /// <summary>Takes one read, or two for a large footer.</summary>
    /// <param name="checksNames">True for a reader to whom a column with a garbled name would look like a null.</param>
    public static ParquetFile Read(
        SourceFile source, CancellationToken cancellation, bool keepsRanges = false, bool checksNames = false) =>
        ParquetErrors.Decode(source, null, () =>
        {
            var footer = new ThriftStruct(ReadFooter(source.Entry, cancellation));
            var file = new ParquetFile(source, footer, keepsRanges);
            if (checksNames)
            {
                FooterNames.RequireAgreement(footer, file.Root.Node);
            }

            return file;
        });

    // Integers with a noted unit must not pass for plain ones, which other engines would copy as they are.
    private static ParquetAnnotation AnnotationOf(StoredField field) => field.Unit switch
    {
        null => field.Node.Annotation,
        { IsDuration: true } => new(ParquetLogicalKind.Time),
        _ => new(ParquetLogicalKind.Timestamp),
    };

    private static ReadOnlyMemory<byte> ReadFooter(LakeEntry file, CancellationToken cancellation)
    {
        byte[] tail = ReadEnd((int)Math.Min(file.Length, FirstReadBytes));
        if (tail.AsSpan().EndsWith("PARE"u8))
        {
            throw new NotSupportedException("it is encrypted");
        }

        if (tail.Length <= TrailerBytes || !tail.AsSpan().EndsWith(ParquetWriter.Magic))
        {
            throw tail.Length == 0 ? new InvalidDataException("it is empty")
                : ParquetWriter.Magic.StartsWith(ReadAt(0, Math.Min(tail.Length, ParquetWriter.Magic.Length)))
                    ? new InvalidDataException("it has no footer, so it was cut off or is still being written")
                : FileKind.Mismatch(file, "a Parquet file", cancellation);
        }

        long length = BinaryPrimitives.ReadUInt32LittleEndian(tail.AsSpan(^TrailerBytes)) + (long)TrailerBytes;
        return length > file.Length ? throw new InvalidDataException("its footer is longer than the file")
            : length > MaxFooterBytes
                ? throw DataErrors.LimitExceeded.With(
                    $"'{file.Path}' has a footer larger than the limit of 256 MB. "
                    + "Have it written with fewer row groups.")
            : (length <= tail.Length ? tail : ReadEnd((int)length)).AsMemory(^(int)length..^TrailerBytes);

        byte[] ReadEnd(int count) => count == 0 ? [] : ReadAt(file.Length - count, count);

        byte[] ReadAt(long position, int count)
        {
            byte[] bytes = new byte[count];
            file.Path.Storage.ReadRange(file, position, bytes, cancellation);
            return bytes;
        }
    }

    private static IEnumerable<long> BoundsOf(ThriftStruct footer, int leaf)
    {
        int[] ids =
            [StatisticsField.Minimum, StatisticsField.Maximum, StatisticsField.OldMinimum, StatisticsField.OldMaximum];
        return from rowGroup in footer.Structs(FileField.RowGroups)
               let chunk = rowGroup.Structs(RowGroupField.Chunks).ElementAtOrDefault(leaf)
               let statistics = chunk?.Struct(ChunkField.Details)?.Struct(ChunkDetailsField.Statistics)
               from id in ids
               where statistics?.Binary(id).Length == sizeof(long)
               select BinaryPrimitives.ReadInt64LittleEndian(statistics!.Binary(id).Span);
    }

    private static StoredChunk ReadChunk(ThriftStruct chunk, StoredField leaf, bool keepsRange)
    {
        if (chunk.Has(ChunkField.Encryption) || !chunk.Binary(ChunkField.FilePath).IsEmpty)
        {
            string obstacle = chunk.Has(ChunkField.Encryption) ? "it is encrypted" : "its values are in another file";
            return new StoredChunk(0, 0, 0, 0, Codec.None, IsAllNull: false, obstacle);
        }

        ThriftStruct details = chunk.Struct(ChunkField.Details) ?? throw ThriftStruct.Incomplete();
        if (details.Count(ChunkDetailsField.Type) != (int?)leaf.Node.Physical)
        {
            throw new InvalidDataException("its footer contradicts itself");
        }

        long data = details.Size(ChunkDetailsField.DataPosition);
        long entries = details.Size(ChunkDetailsField.EntryCount);
        long dictionary = details.Int64(ChunkDetailsField.DictionaryPosition) ?? 0;
        long position = dictionary > 0 && (dictionary < data || data == 0) ? dictionary : data;
        ThriftStruct? statistics = details.Struct(ChunkDetailsField.Statistics);
        var codec = (Codec)details.Count(ChunkDetailsField.Codec);
        bool isAllNull = statistics?.Int64(StatisticsField.NullCount) == entries;
        long storedBytes = details.Size(ChunkDetailsField.StoredBytes);
        long expandedBytes = details.Size(ChunkDetailsField.ExpandedBytes);
        return new StoredChunk(position, storedBytes, expandedBytes, entries, codec, isAllNull, null)
        {
            Range = keepsRange && statistics is not null ? ChunkRange.Read(statistics, leaf) : null,
        };
    }
}
