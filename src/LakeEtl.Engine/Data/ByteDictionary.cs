using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace LakeEtl.Engine.Data;

/// <summary>
/// Numbers distinct runs of bytes in the order in which they first appear, without an object for each.
/// </summary>
public sealed class ByteDictionary
{
    private const int InitialSlots = 256;
    private const int ManySlots = 64 * 1024;
    private const int FetchedAhead = 64;

    private readonly ByteBuffer _entries = new();
    private readonly ByteHash _hash = new();
    private int[] _starts = new int[InitialSlots];

    // Open addressing. A slot has the hash in its upper half, and the entry's number plus one in its lower half.
    private ulong[] _slots = new ulong[InitialSlots];
    private int _mask = InitialSlots - 1;

    public int Count { get; private set; }

    /// <summary>The memory that the dictionary takes.</summary>
    public long ByteCount =>
        _entries.Array.Length + ((long)_starts.Length * sizeof(int)) + ((long)_slots.Length * sizeof(ulong));

    /// <summary>Every entry, end to end.</summary>
    public ReadOnlySpan<byte> Entries => _entries.Span;

    public ReadOnlySpan<byte> this[int number] => _entries.Span[_starts[number].._starts[number + 1]];

    /// <summary>The number of the value, which is added if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOf(ReadOnlySpan<byte> value) => Probe(value, _hash.Of(value), adds: true);

    /// <summary>The number of the value, or -1.</summary>
    [MethodImpl(Compile.Inline)]
    public int Find(ReadOnlySpan<byte> value) => Probe(value, _hash.Of(value), adds: false);

    /// <summary>
    /// Does what <see cref="NumberOf"/> does for each value of a text or binary column without nulls.
    /// </summary>
    public int[] NumberAll(Column values) => ProbeAll(values, adds: true);

    /// <summary>Does what <see cref="Find"/> does for each value. Several threads may call it at once.</summary>
    public int[] FindAll(Column values) => ProbeAll(values, adds: false);

    /// <param name="expectedCount">Room for this many is made at once, and little more is kept.</param>
    public void Clear(int expectedCount = 0)
    {
        int slots = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(4 * expectedCount, InitialSlots));
        _slots = _slots.Length >= slots ? _slots : new ulong[slots];
        _starts = _starts.Length >= (slots / 2) + 2 ? _starts : new int[(slots / 2) + 2];
        _mask = slots - 1;
        Array.Clear(_slots, 0, slots);
        _entries.Clear();
        Count = 0;
    }

    // Most values are short, and their first and last word cover them.
    [MethodImpl(Compile.Inline)]
    private static bool AreSame(
        ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) => left.Length == right.Length && left.Length switch
        {
            >= sizeof(ulong) and <= 2 * sizeof(ulong) => HaveSameEnds<ulong>(left, right),
            >= sizeof(uint) and < sizeof(ulong) => HaveSameEnds<uint>(left, right),
            _ => left.SequenceEqual(right),
        };

    [MethodImpl(Compile.Inline)]
    private static bool HaveSameEnds<T>(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
        where T : unmanaged, IEquatable<T>
    {
        int last = left.Length - Unsafe.SizeOf<T>();
        return ByteHash.WordAt<T>(left, 0).Equals(ByteHash.WordAt<T>(right, 0))
            && ByteHash.WordAt<T>(left, last).Equals(ByteHash.WordAt<T>(right, last));
    }

    /// <summary>
    /// A large table is not in the cache, so the slots of many values are fetched before the first is needed.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    private unsafe int[] ProbeAll(Column values, bool adds)
    {
        ReadOnlySpan<int> offsets = values.Offsets;
        ReadOnlySpan<byte> data = values.Data.Span;
        int[] numbers = GC.AllocateUninitializedArray<int>(values.Length);
        for (int start = 0; start < numbers.Length; start += FetchedAhead)
        {
            int end = Math.Min(start + FetchedAhead, numbers.Length);
            for (int row = start; row < end; row++)
            {
                numbers[row] = (int)_hash.Of(data[offsets[row]..offsets[row + 1]]);
                if (Sse.IsSupported)
                {
                    Sse.Prefetch0(Unsafe.AsPointer(ref _slots[numbers[row] & _mask]));
                }
            }

            for (int row = start; row < end; row++)
            {
                numbers[row] = Probe(data[offsets[row]..offsets[row + 1]], (uint)numbers[row], adds);
            }
        }

        return numbers;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Probe(ReadOnlySpan<byte> value, uint hash, bool adds)
    {
        ulong[] slots = _slots;
        int mask = _mask;
        for (int at = (int)hash & mask; ; at = (at + 1) & mask)
        {
            ulong slot = slots[at];
            if (slot == 0)
            {
                return adds ? Add(value, hash, at) : -1;
            }

            if (slot >> 32 == hash
                && AreSame(
                    value, _entries.Array.AsSpan(_starts[(int)slot - 1], _starts[(int)slot] - _starts[(int)slot - 1])))
            {
                return (int)slot - 1;
            }
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private int Add(ReadOnlySpan<byte> value, uint hash, int at)
    {
        _entries.Append(value);
        _starts[++Count] = _entries.Length;
        _slots[at] = ((ulong)hash << 32) | (uint)Count;
        if (Count * 2 > _mask)
        {
            Grow();
        }

        return Count - 1;
    }

    [MethodImpl(Compile.AtOnce)]
    private void Grow()
    {
        ulong[] larger = new ulong[(_mask + 1) * (_mask < ManySlots ? 4 : 2)];
        int mask = larger.Length - 1;
        foreach (ulong slot in _slots.AsSpan(0, _mask + 1))
        {
            if (slot != 0)
            {
                int at = (int)(slot >> 32) & mask;
                while (larger[at] != 0)
                {
                    at = (at + 1) & mask;
                }

                larger[at] = slot;
            }
        }

        (_slots, _mask) = (larger, mask);
        Array.Resize(ref _starts, (larger.Length / 2) + 2);
    }
}
