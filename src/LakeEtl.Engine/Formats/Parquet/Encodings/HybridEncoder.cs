using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Formats.Parquet.Encodings;

/// <summary>Writes small numbers in Parquet's mix of runs and bit-packed groups of eight.</summary>
internal static class HybridEncoder
{
    private const int Group = 8;
    private const int ShortestRun = 24;

    /// <summary>What parquet-java writes at most, and so what every reader has met.</summary>
    private const int LongestPacked = 63 * Group;

    public static int BitWidth(int largest) => 32 - BitOperations.LeadingZeroCount((uint)largest);

    [MethodImpl(Compile.AtOnce)]
    public static void Write(ReadOnlySpan<int> values, int bitWidth, ByteBuffer output)
    {
        int packedStart = 0;
        for (int at = 0; at + ShortestRun <= values.Length;)
        {
            int run = values[at] != values[at + ShortestRun - 1] ? 0
                : values[at..].IndexOfAnyExcept(values[at]) is >= 0 and int end ? end
                : values.Length - at;
            if (run < ShortestRun)
            {
                at += Group;
                continue;
            }

            Pack(values[packedStart..at], bitWidth, output);
            WriteRun(values[at], run, bitWidth, output);
            packedStart = at += run;
        }

        Pack(values[packedStart..], bitWidth, output);
    }

    /// <summary>Writes numbers of one bit that are packed already.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static void WriteBits(ReadOnlySpan<byte> bits, int count, ByteBuffer output)
    {
        int whole = count / Group, packedStart = 0;
        for (int at = 0; at + sizeof(uint) <= whole;)
        {
            if (MemoryMarshal.Read<uint>(bits[at..]) is not (0 or uint.MaxValue))
            {
                at++;
                continue;
            }

            int run = bits[at..whole].IndexOfAnyExcept(bits[at]) is >= 0 and int end ? end : whole - at;
            WritePacked(bits[packedStart..at], output);
            WriteRun(bits[at] & 1, run * Group, 1, output);
            packedStart = at += run;
        }

        WritePacked(bits[packedStart..Bitmaps.BytesFor(count)], output);
    }

    [MethodImpl(Compile.Inline)]
    public static void WriteRun(int value, int count, int bitWidth, ByteBuffer output)
    {
        VarInt.Write((ulong)count << 1, output);
        BinaryPrimitives.WriteInt32LittleEndian(output.GetSpan(sizeof(int)), value);
        output.Advance((bitWidth + 7) / 8);
    }

    [MethodImpl(Compile.Inline)]
    private static void WritePacked(ReadOnlySpan<byte> bits, ByteBuffer output)
    {
        for (int groups; !bits.IsEmpty; bits = bits[groups..])
        {
            groups = Math.Min(bits.Length, LongestPacked / Group);
            output.AppendValue((byte)((groups << 1) | 1));
            output.Append(bits[..groups]);
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static void Pack(ReadOnlySpan<int> values, int bitWidth, ByteBuffer output)
    {
        for (; !values.IsEmpty; values = values[Math.Min(values.Length, LongestPacked)..])
        {
            ReadOnlySpan<int> part = values[..Math.Min(values.Length, LongestPacked)];
            int groups = (part.Length + Group - 1) / Group;
            VarInt.Write((ulong)((groups << 1) | 1), output);
            Span<byte> packed = output.GetSpan((groups * bitWidth) + sizeof(ulong));
            packed[..(groups * bitWidth)].Clear();
            ulong pending = 0;
            int bits = 0, written = 0;
            foreach (int value in part)
            {
                pending |= (ulong)(uint)value << bits;
                bits += bitWidth;
                if (bits >= 32)
                {
                    BinaryPrimitives.WriteUInt32LittleEndian(packed[written..], (uint)pending);
                    (pending, bits, written) = (pending >> 32, bits - 32, written + sizeof(uint));
                }
            }

            BinaryPrimitives.WriteUInt32LittleEndian(packed[written..], (uint)pending);
            output.Advance(groups * bitWidth);
        }
    }
}
