using System.Numerics;

namespace LakeEtl.Engine.Data.Spilling;

/// <summary>A set of row numbers, counted from 0, at one bit for each row.</summary>
public sealed class RowMarks
{
    private const int WordBits = 64;

    private ulong[] _words = [];

    public long Count { get; private set; }

    public void Add(long number)
    {
        int word = checked((int)(number / WordBits));
        if (word >= _words.Length)
        {
            Array.Resize(ref _words, Math.Max(word + 1, _words.Length * 2));
        }

        Count += Contains(number) ? 0 : 1;
        _words[word] |= Bit(number);
    }

    public void AddAll(RowMarks other)
    {
        Array.Resize(ref _words, Math.Max(_words.Length, other._words.Length));
        for (int word = 0; word < other._words.Length; word++)
        {
            Count += BitOperations.PopCount(other._words[word] & ~_words[word]);
            _words[word] |= other._words[word];
        }
    }

    public bool Contains(long number) =>
        number / WordBits < _words.Length && (_words[number / WordBits] & Bit(number)) != 0;

    /// <summary>The marked rows of a batch whose first row has that number.</summary>
    public Batch Keep(Batch batch, long firstNumber) => Select(batch, firstNumber, marked: true);

    /// <summary>The other rows.</summary>
    public Batch Drop(Batch batch, long firstNumber) => Select(batch, firstNumber, marked: false);

    private static ulong Bit(long number) => 1UL << (int)(number % WordBits);

    private Batch Select(Batch batch, long firstNumber, bool marked)
    {
        if (Count == 0 && !marked)
        {
            return batch;
        }

        int[] rows = new int[batch.RowCount];
        int count = 0;
        for (int row = 0; row < rows.Length; row++)
        {
            if (Contains(firstNumber + row) == marked)
            {
                rows[count++] = row;
            }
        }

        return count == rows.Length ? batch : batch.Take(rows[..count]);
    }
}
