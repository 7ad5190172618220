using System.Numerics;
using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Formats.Parquet.Encodings;

/// <summary>Reads what <see cref="HybridEncoder"/> writes, a piece at a time.</summary>
internal sealed class HybridDecoder(ReadOnlyMemory<byte> encoded, int bitWidth)
{
    private readonly int _bitWidth = bitWidth <= 32
        ? bitWidth
        : throw new InvalidDataException("a page has an impossible bit width");
    private int _nextHeader;
    private long _left;
    private int? _runValue;
    private long _bit;

    public void Read(Span<int> values)
    {
        ReadOnlySpan<byte> bytes = encoded.Span;
        while (!values.IsEmpty)
        {
            if (_left == 0)
            {
                ReadHeader(bytes);
            }

            Span<int> part = values[..(int)Math.Min(_left, values.Length)];
            if (_runValue is { } value)
            {
                part.Fill(value);
            }
            else
            {
                Unpack(bytes, part);
            }

            _left -= part.Length;
            values = values[part.Length..];
        }
    }

    public void Skip(int count) => SkipCounting(count, sought: null);

    /// <summary>Passes over some values, and returns how many of them were the one sought.</summary>
    public int SkipCounting(int count, int? sought)
    {
        ReadOnlySpan<byte> bytes = encoded.Span;
        int found = 0;
        while (count > 0)
        {
            if (_left == 0)
            {
                ReadHeader(bytes);
            }

            int part = (int)Math.Min(_left, count);
            if (_runValue is { } value)
            {
                found += value == sought ? part : 0;
            }
            else
            {
                found += sought is { } wanted ? CountPacked(bytes, part, (ulong)wanted) : 0;
                _bit += (long)part * _bitWidth;
            }

            _left -= part;
            count -= part;
        }

        return found;
    }

    private int CountPacked(ReadOnlySpan<byte> bytes, int count, ulong sought)
    {
        const int WordBits = 56;
        int found = 0;

        // A column outside structs has one bit a row, which can be counted many at a time.
        int step = _bitWidth == 1 && sought == 1 ? WordBits : 1;
        for (int done = 0; done < count; done += step)
        {
            ulong bits =
                BitUnpacker.Read(bytes, _bit + ((long)done * _bitWidth), Math.Min(step, count - done) * _bitWidth);
            found += step > 1 ? BitOperations.PopCount(bits) : Convert.ToInt32(bits == sought);
        }

        return found;
    }

    [MethodImpl(Compile.AtOnce)]
    private void Unpack(ReadOnlySpan<byte> bytes, Span<int> values)
    {
        (long bit, int width) = (_bit, _bitWidth);
        for (int i = 0; i < values.Length; i++, bit += width)
        {
            values[i] = (int)BitUnpacker.Read(bytes, bit, width);
        }

        _bit = bit;
    }

    private void ReadHeader(ReadOnlySpan<byte> bytes)
    {
        uint header = checked((uint)VarInt.Read(bytes, ref _nextHeader));
        bool isRun = (header & 1) == 0;
        _bit = _nextHeader * 8L;
        _left = isRun ? header >> 1 : (header >> 1) * 8L;
        _runValue = isRun ? (int)BitUnpacker.Read(bytes, _bit, (_bitWidth + 7) & ~7) : null;
        _nextHeader = (int)Math.Min(bytes.Length, _nextHeader + (isRun ? (_bitWidth + 7) / 8 : _left / 8 * _bitWidth));
    }
}
