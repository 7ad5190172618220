using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Encodings;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>
/// The distinct values of a column chunk, and each value's index among them. Its memory serves one chunk after another.
/// </summary>
internal sealed class ChunkDictionary
{
    private const int MostBytes = 1024 * 1024;

    /// <summary>After each run of this many values, a column that has hardly repeated one is given up on.</summary>
    private const int Trial = 4 * 1024;

    /// <summary>Numbers have a table that never grows, and is at most half full.</summary>
    private const int MostNumbers = 64 * 1024;

    private readonly ByteDictionary _texts = new();
    private readonly ByteBuffer _numbers = new();
    private readonly List<int> _indexes = [];
    private readonly ulong _multiplier = (ulong)Random.Shared.NextInt64() | 1;

    // The table uses open addressing. A slot has a number's index plus one.
    private int[] _slots = [];
    private int _slotBits;
    private int _width;

    /// <summary>The distinct values, in the plain encoding.</summary>
    public ReadOnlySpan<byte> Entries => HoldsNumbers ? _numbers.Span : _texts.Entries;

    public int Count => HoldsNumbers ? _numbers.Length / _width : _texts.Count;

    public ReadOnlySpan<int> Indexes => CollectionsMarshal.AsSpan(_indexes);

    private bool HoldsNumbers => _width is sizeof(uint) or sizeof(ulong);

    /// <summary>False if a dictionary would not make the chunk smaller.</summary>
    /// <param name="width">The width is 0 for values that start with their length.</param>
    public bool TryBuild(ReadOnlySpan<byte> plain, int width, int values)
    {
        Clear(width, values);
        ReadOnlySpan<byte> rest = plain;
        for (int done = 0; done < values; done += Trial)
        {
            Span<int> indexes = CollectionsMarshal.AsSpan(_indexes)[done..Math.Min(values, done + Trial)];
            rest = width switch
            {
                sizeof(uint) => AddNumbers<uint>(rest, indexes),
                sizeof(ulong) => AddNumbers<ulong>(rest, indexes),
                _ => AddTexts(rest, indexes),
            };
            double newShare = (double)Count / (done + Trial);
            if (Entries.Length > MostBytes
                || (HoldsNumbers && Count > MostNumbers - Trial)
                || newShare > (done < 3 * Trial ? 0.95 : 0.8))
            {
                return false;
            }
        }

        return Entries.Length + ((long)values * HybridEncoder.BitWidth(Count) / 8) < plain.Length * 0.8;
    }

    private void Clear(int width, int values)
    {
        _width = width;
        CollectionsMarshal.SetCount(_indexes, values);
        if (!HoldsNumbers)
        {
            _texts.Clear(expectedCount: Math.Min(values, 4 * Trial));
            return;
        }

        _numbers.Clear();
        _slotBits = BitOperations.Log2((uint)Math.Min(values, MostNumbers)) + 2;
        _slots = _slots.Length >= 1 << _slotBits ? _slots : new int[1 << _slotBits];
        Array.Clear(_slots, 0, 1 << _slotBits);
    }

    [MethodImpl(Compile.AtOnce)]
    private ReadOnlySpan<byte> AddNumbers<T>(ReadOnlySpan<byte> plain, Span<int> indexes)
        where T : unmanaged, IBinaryInteger<T>
    {
        int count = Count, mask = (1 << _slotBits) - 1, shift = 64 - _slotBits, size = Unsafe.SizeOf<T>();
        _numbers.GetSpan(indexes.Length * size);
        Span<T> entries = MemoryMarshal.Cast<byte, T>(_numbers.Array.AsSpan());
        ReadOnlySpan<T> values = MemoryMarshal.Cast<byte, T>(plain);
        int[] slots = _slots;
        for (int i = 0; i < indexes.Length; i++)
        {
            T value = values[i];
            ulong hash = ulong.CreateTruncating(value) * _multiplier;
            int at = (int)(((hash ^ (hash >> 32)) * 0x9E3779B97F4A7C15) >> shift), found;
            while ((found = slots[at]) != 0 && entries[found - 1] != value)
            {
                at = (at + 1) & mask;
            }

            if (found == 0)
            {
                entries[count] = value;
                slots[at] = found = ++count;
            }

            indexes[i] = found - 1;
        }

        _numbers.Advance((count * size) - _numbers.Length);
        return plain[(indexes.Length * size)..];
    }

    [MethodImpl(Compile.AtOnce)]
    private ReadOnlySpan<byte> AddTexts(ReadOnlySpan<byte> plain, Span<int> indexes)
    {
        for (int i = 0; i < indexes.Length && _texts.Entries.Length <= MostBytes; i++)
        {
            int length = _width > 0 ? _width : sizeof(int) + MemoryMarshal.Read<int>(plain);
            indexes[i] = _texts.NumberOf(plain[..length]);
            plain = plain[length..];
        }

        return plain;
    }
}
