using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Encodings;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>Gathers a leaf's values as the file has them, without nulls, for a batch or for a dictionary.</summary>
/// <param name="width">Bytes per value, or 0 for byte arrays.</param>
internal sealed class StoredValues(int width, int expectedCount, int expectedBytes, ParquetExpansion? expansion = null)
{
    /// <summary>A dictionary can make a few bytes in a file stand for any amount.</summary>
    private const int MaxBytes = 1024 * 1024 * 1024;

    private readonly ByteBuffer _data =
        new((width > 0 ? Math.Min(width, 16) * expectedCount : expectedBytes) + ShortCopy.Bytes + 1);
    private readonly ByteBuffer _offsets = StartOffsets(width > 0 ? 0 : expectedCount);

    public int Count { get; private set; }

    public Memory<byte> Data => _data.Memory;

    /// <summary>Where each byte array lies, as in a <see cref="Column"/>.</summary>
    public Memory<byte> OffsetBytes => _offsets.Memory;

    public ReadOnlySpan<byte> this[int index] =>
        width > 0 ? _data.Span.Slice(index * width, width) : _data.Span[Offsets[index]..Offsets[index + 1]];

    private ReadOnlySpan<int> Offsets => MemoryMarshal.Cast<byte, int>(_offsets.Span);

    /// <summary>How many bytes the first values take in the plain encoding.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static int LengthOfPlain(ReadOnlySpan<byte> plain, int width, int count)
    {
        int used = checked(count * width);
        for (int i = 0; i < count && width == 0; i++)
        {
            used += sizeof(int) + plain.Slice(used + sizeof(int), MemoryMarshal.Read<int>(plain[used..])).Length;
        }

        return used;
    }

    /// <summary>Takes values from the start of plain-encoded bytes, and returns how many bytes those were.</summary>
    [MethodImpl(Compile.AtOnce)]
    public int AppendPlain(ReadOnlySpan<byte> plain, int count)
    {
        if (width > 0)
        {
            ReadOnlySpan<byte> values = plain[..checked(count * width)];
            values.CopyTo(Reserve(values.Length));
            Advance(count, values.Length);
            return values.Length;
        }

        int used = LengthOfPlain(plain, width, count);
        Span<byte> target = Reserve(used - (count * sizeof(int)));
        Span<int> ends = ReserveOffsets(count);
        int written = 0, start = _data.Length;
        for (int i = 0; i < ends.Length; i++)
        {
            int length = MemoryMarshal.Read<int>(plain);
            ShortCopy.Copy(plain[sizeof(int)..], length, target[written..]);
            plain = plain[(sizeof(int) + length)..];
            ends[i] = start + (written += length);
        }

        Advance(count, written);
        return used;
    }

    public void AppendFrom(StoredValues dictionary, ReadOnlySpan<int> indexes)
    {
        if (!Bounds.Hold(indexes, 0, dictionary.Count - 1) || dictionary.Count == 0)
        {
            throw new InvalidDataException("a page refers to a value that its dictionary lacks");
        }

        Advance(indexes.Length, width switch
        {
            0 => GatherArrays(dictionary, indexes),
            sizeof(int) => Gather<int>(dictionary, indexes),
            sizeof(long) => Gather<long>(dictionary, indexes),
            _ => GatherAnyWidth(dictionary, indexes),
        });
    }

    private static ByteBuffer StartOffsets(int count)
    {
        var offsets = new ByteBuffer((count + 2) * sizeof(int));
        offsets.AppendValue(0);
        return offsets;
    }

    [MethodImpl(Compile.AtOnce)]
    private int Gather<T>(StoredValues dictionary, ReadOnlySpan<int> indexes) where T : unmanaged
    {
        ReadOnlySpan<T> entries = MemoryMarshal.Cast<byte, T>(dictionary._data.Span);
        Span<T> target = MemoryMarshal.Cast<byte, T>(Reserve((long)indexes.Length * width));
        for (int i = 0; i < indexes.Length; i++)
        {
            target[i] = entries[indexes[i]];
        }

        return indexes.Length * width;
    }

    private int GatherAnyWidth(StoredValues dictionary, ReadOnlySpan<int> indexes)
    {
        Span<byte> target = Reserve((long)indexes.Length * width);
        for (int i = 0; i < indexes.Length; i++)
        {
            dictionary[indexes[i]].CopyTo(target[(i * width)..]);
        }

        return indexes.Length * width;
    }

    [MethodImpl(Compile.AtOnce)]
    private int GatherArrays(StoredValues dictionary, ReadOnlySpan<int> indexes)
    {
        ReadOnlySpan<int> offsets = dictionary.Offsets;
        ReadOnlySpan<byte> entries = dictionary._data.Span;
        long total = 0;
        foreach (int index in indexes)
        {
            total += offsets[index + 1] - offsets[index];
        }

        Span<byte> target = Reserve(total);
        Span<int> ends = ReserveOffsets(indexes.Length);
        int written = 0, start = _data.Length;
        for (int i = 0; i < indexes.Length; i++)
        {
            int from = offsets[indexes[i]], length = offsets[indexes[i] + 1] - from;
            ShortCopy.Copy(entries[from..], length, target[written..]);
            ends[i] = start + (written += length);
        }

        return written;
    }

    private Span<byte> Reserve(long bytes)
    {
        expansion?.CountValues(bytes);
        return _data.Length + bytes <= MaxBytes
            ? _data.GetSpan((int)bytes + ShortCopy.Bytes)
            : throw new InsufficientMemoryException("neighbouring rows hold more than the limit of 1 GB");
    }

    private Span<int> ReserveOffsets(int count) =>
        MemoryMarshal.Cast<byte, int>(_offsets.GetSpan(count * sizeof(int)))[..count];

    private void Advance(int count, int bytes)
    {
        _data.Advance(bytes);
        _offsets.Advance(width > 0 ? 0 : count * sizeof(int));
        Count += count;
    }
}
