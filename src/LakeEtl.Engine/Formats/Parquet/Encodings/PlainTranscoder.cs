using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Encodings;

/// <summary>
/// Rewrites a page's values from the rarer encodings to the plain one, with a byte for a bool, so that one decoder
/// serves them all.
/// </summary>
internal readonly struct PlainTranscoder(ParquetExpansion expansion)
{
    /// <summary>This is far more than any writer puts in a page.</summary>
    public const int MaxPageBytes = 1024 * 1024 * 1024;

    private const int MaxDeltaValues = MaxPageBytes / 16;

    /// <param name="entries">The page's values and nulls.</param>
    public ReadOnlyMemory<byte> ToPlain(
        ReadOnlyMemory<byte> encoded,
        PageEncoding encoding,
        SchemaNode node,
        int entries) => (encoding, node.Physical) switch
        {
            (PageEncoding.Plain, ParquetPhysicalType.Boolean) => FromBits(encoded.Span),
            (PageEncoding.Plain, _) => encoded,
            _ when encoded.IsEmpty => encoded,
            (PageEncoding.ByteStreamSplit, _) when node.Width > 0 => FromStreams(encoded.Span, node.Width),
            (PageEncoding.DeltaBinaryPacked, ParquetPhysicalType.Int32 or ParquetPhysicalType.Int64) =>
                FromDeltas(encoded.Span, node.Width, entries),
            (PageEncoding.DeltaLengthByteArray
                or PageEncoding.DeltaByteArray, ParquetPhysicalType.ByteArray
                or ParquetPhysicalType.FixedLenByteArray) =>
                FromDeltaArrays(
                    encoded.Span, hasPrefixes: encoding == PageEncoding.DeltaByteArray, node.Width, entries),
            _ => throw new NotSupportedException($"its {node.Physical} values have the encoding {encoding}"),
        };

    public static InsufficientMemoryException PageTooLarge() => new("a page in it is larger than the limit of 1 GB");

    private byte[] FromBits(ReadOnlySpan<byte> bits)
    {
        expansion.CountPage(bits.Length * 8L);
        byte[] bools = bits.Length <= MaxPageBytes / 8 ? new byte[bits.Length * 8] : throw PageTooLarge();
        for (int i = 0; i < bools.Length; i++)
        {
            bools[i] = (byte)((bits[i >> 3] >> (i & 7)) & 1);
        }

        return bools;
    }

    private static byte[] FromStreams(ReadOnlySpan<byte> streams, int width)
    {
        int count = streams.Length % width == 0
            ? streams.Length / width
            : throw new InvalidDataException("a page ends within a value");
        byte[] plain = new byte[streams.Length];
        for (int part = 0; part < width; part++)
        {
            for (int i = 0; i < count; i++)
            {
                plain[(i * width) + part] = streams[(part * count) + i];
            }
        }

        return plain;
    }

    private byte[] FromDeltas(ReadOnlySpan<byte> encoded, int width, int entries)
    {
        long[] values = TakeDeltas(ref encoded, entries);
        return (width == sizeof(long)
            ? MemoryMarshal.AsBytes<long>(values)
            : MemoryMarshal.AsBytes<int>(Array.ConvertAll(values, value => (int)value))).ToArray();
    }

    private Memory<byte> FromDeltaArrays(ReadOnlySpan<byte> encoded, bool hasPrefixes, int width, int entries)
    {
        long[]? prefixes = hasPrefixes ? TakeDeltas(ref encoded, entries) : null;
        long[] suffixes = TakeDeltas(ref encoded, entries);
        long size =
            encoded.Length + (suffixes.LongLength * sizeof(int)) + (prefixes?.Sum(prefix => (long)(uint)prefix) ?? 0);
        expansion.CountValues(size);
        var plain = new ByteBuffer(size <= MaxPageBytes ? (int)size + 1 : throw PageTooLarge());
        ReadOnlySpan<byte> previous = default;
        for (int i = 0; i < suffixes.Length; i++)
        {
            ReadOnlySpan<byte> prefix = previous[..(int)(prefixes?[i] ?? 0)], suffix = encoded[..(int)suffixes[i]];
            int length = prefix.Length + suffix.Length;
            if (width == 0)
            {
                plain.AppendValue(length);
            }
            else if (length != width)
            {
                throw new InvalidDataException("a value in it has the wrong length");
            }

            plain.Append(prefix);
            plain.Append(suffix);
            previous = plain.Span[^length..];
            encoded = encoded[suffix.Length..];
        }

        return plain.Memory;
    }

    /// <summary>
    /// Reads blocks of miniblocks of bit-packed differences. Sums wrap around, as they did for the writer.
    /// </summary>
    private long[] TakeDeltas(scoped ref ReadOnlySpan<byte> encoded, int entries)
    {
        int position = 0;
        int blockSize = VarInt.ReadCount(encoded, ref position);
        int miniblocks = VarInt.ReadCount(encoded, ref position);
        int count = VarInt.ReadCount(encoded, ref position);
        long value = VarInt.ReadSigned(encoded, ref position);
        if (miniblocks == 0 || blockSize < miniblocks || count > Math.Min(entries, MaxDeltaValues))
        {
            throw new InvalidDataException("a page has impossible counts");
        }

        expansion.CountPage((long)count * sizeof(long));
        long[] values = GC.AllocateUninitializedArray<long>(count);
        values.AsSpan(0, Math.Min(count, 1)).Fill(value);
        for (int done = 1, miniblockSize = blockSize / miniblocks; done < count;)
        {
            long least = VarInt.ReadSigned(encoded, ref position);
            ReadOnlySpan<byte> widths = encoded.Slice(position, miniblocks);
            position += miniblocks;
            for (int miniblock = 0; miniblock < miniblocks && done < count; miniblock++)
            {
                int width = widths[miniblock] <= 64
                    ? widths[miniblock]
                    : throw new InvalidDataException("a page has an impossible bit width");
                for (long i = 0; i < miniblockSize && done < count; i++)
                {
                    values[done++] =
                        value += least + (long)BitUnpacker.Read(encoded, (position * 8L) + (i * width), width);
                }

                position = (int)Math.Min(encoded.Length, position + ((long)miniblockSize * width / 8));
            }
        }

        encoded = encoded[position..];
        return values;
    }
}
