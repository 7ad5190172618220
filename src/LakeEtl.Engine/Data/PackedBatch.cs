using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>
/// A batch copied into one array, which the garbage collector need not move and a spool can write at once.
/// </summary>
public sealed class PackedBatch
{
    private const int Alignment = 16;

    /// <summary>In place of the length of a column's offsets: its values follow as a column without nulls.</summary>
    private const int CompactMark = -1;

    private readonly LakeType[] _types;

    /// <summary>Only measures the batch. <see cref="Pack"/> copies it.</summary>
    internal PackedBatch(Batch batch)
    {
        _types = [.. batch.Columns.Select(column => column.Type)];
        RowCount = batch.RowCount;
        Length = batch.Columns.Sum(PackedLength);
    }

    internal int RowCount { get; }

    internal int Length { get; }

    /// <summary>Null once the bytes are on disk. A reader that sees that also sees <see cref="SpillRange"/>.</summary>
    internal byte[]? Bytes { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }

    internal (long Position, int Length, bool IsCompressed) SpillRange { get; set; }

    internal static byte[] Pack(Batch batch, byte[] bytes)
    {
        int position = 0;
        foreach (Column column in batch.Columns)
        {
            Write(column, bytes, ref position);
        }

        return bytes;
    }

    internal Batch Unpack(ReadOnlyMemory<byte> bytes)
    {
        int position = 0;
        return new Batch(Array.ConvertAll(_types, type => Read(type, bytes, ref position)), RowCount);
    }

    private static int Aligned(int length) => (length + Alignment - 1) & -Alignment;

    private static int PackedLength(Column column) =>
        Alignment + Aligned(column.Validity.Length) + (column.Compact is { } values
            ? PackedLength(values)
            : Aligned(column.OffsetBytes.Length) + Aligned(column.Data.Length) + (column.Type.IsNested
                ? column.Children.Sum(PackedLength)
                : 0));

    private static void Write(Column column, byte[] bytes, ref int position)
    {
        ReadOnlySpan<int> header = column.Compact is null
            ? [column.Length, column.NullCount, column.OffsetBytes.Length, column.Data.Length]
            : [column.Length, column.NullCount, CompactMark, 0];
        WritePart(MemoryMarshal.AsBytes(header), bytes, ref position);
        WritePart(column.Validity.Span[..ValidityLength(column.Length, column.NullCount)], bytes, ref position);
        if (column.Compact is { } values)
        {
            Write(values, bytes, ref position);
            return;
        }

        WritePart(column.OffsetBytes.Span, bytes, ref position);
        WritePart(column.Data.Span, bytes, ref position);
        foreach (Column child in column.Children)
        {
            Write(child, bytes, ref position);
        }
    }

    private static Column Read(LakeType type, ReadOnlyMemory<byte> bytes, ref int position)
    {
        ReadOnlySpan<int> header = MemoryMarshal.Cast<byte, int>(ReadPart(Alignment, bytes, ref position).Span);
        ReadOnlyMemory<byte> validity = ReadPart(ValidityLength(header[0], header[1]), bytes, ref position);
        if (header[2] == CompactMark)
        {
            return Column.Spread(Read(type, bytes, ref position), header[0], validity);
        }

        ReadOnlyMemory<byte> offsets = ReadPart(header[2], bytes, ref position);
        ReadOnlyMemory<byte> data = ReadPart(header[3], bytes, ref position);
        Column[] children = !type.IsNested ? [] : new Column[type.Kind == LakeKind.Struct ? type.Fields.Count : 1];
        for (int i = 0; i < children.Length; i++)
        {
            children[i] = Read(type.Kind == LakeKind.List ? type.Element : type.Fields[i].Type, bytes, ref position);
        }

        return new Column(type, header[0], header[1], validity, offsets, data, children);
    }

    private static int ValidityLength(int rows, int nullCount) => nullCount == 0 ? 0 : (rows + 7) >> 3;

    private static void WritePart(ReadOnlySpan<byte> part, byte[] bytes, ref int position)
    {
        part.CopyTo(bytes.AsSpan(position));
        position += Aligned(part.Length);
    }

    private static ReadOnlyMemory<byte> ReadPart(int length, ReadOnlyMemory<byte> bytes, ref int position)
    {
        ReadOnlyMemory<byte> part = bytes.Slice(position, length);
        position += Aligned(length);
        return part;
    }
}
