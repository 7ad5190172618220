using System.Runtime.CompilerServices;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Some rows, and the number of each one's key among the right's. It is -1 for a null and for an unknown key.
/// </summary>
internal sealed record NumberedRows(Batch Rows, int[] Numbers);

/// <summary>
/// Numbers the right side's keys, notes how often each side has them, and so finds what the join warns of.
/// </summary>
internal sealed class RightKeys(JoinKeys keys, JoinOptions options, JoinWarnings warnings)
{
    private const byte One = 0b01;
    private const byte Several = 0b11;

    private readonly ByteDictionary _exact = new();

    // For each key, how many rows of that side have it: none, one or several.
    private byte[] _onRight = [];
    private byte[] _onLeft = [];

    // The keys without their outer spaces, or null if no right key has any. A mark says that a left key is the same
    // without.
    private ByteDictionary? _trimmed;
    private bool[] _isTrimmedOnLeft = [];

    public int KeyCount => _exact.Count;

    /// <summary>Rows that were numbered before get the same numbers again.</summary>
    public NumberedRows Number(Batch right) => new(right, keys.Right.Of(right).AddTo(_exact));

    /// <summary>Goes through all the right's rows. Returns them again, and from memory if they are one part.</summary>
    public IEnumerable<NumberedRows> Count(IEnumerable<NumberedRows> parts)
    {
        NumberedRows[] last = [];
        int count = 0;
        bool hasSpaces = false;
        foreach (NumberedRows part in parts)
        {
            (last, count) = ([part], count + 1);
            Array.Resize(ref _onRight, KeyCount);
            if (CountRows(part.Numbers, _onRight, alsoSeveral: _onRight) is >= 0 and int row && options.IsRightUnique)
            {
                throw VerbErrors.RightKeyRepeats(keys.Right.Describe(part.Rows, row));
            }

            hasSpaces = hasSpaces || keys.Right.TrimmedOf(part.Rows) is not null;
        }

        parts = count > 1 ? parts : last;
        _trimmed = hasSpaces ? new ByteDictionary() : null;
        foreach (NumberedRows part in hasSpaces ? parts : [])
        {
            _trimmed!.NumberAll(keys.Right.TrimmedBytesOf(part.Rows));
        }

        _onLeft = new byte[KeyCount];
        _isTrimmedOnLeft = new bool[(_trimmed ?? _exact).Count];
        warnings.NoteRight(KeyCount);
        return parts;
    }

    /// <summary>Any thread may call it, once the right is counted.</summary>
    public NumberedRows Find(Batch left) => new(left, keys.Left.Of(left).FindIn(_exact));

    /// <summary>Finds the left's keys, and notes them. Call it once.</summary>
    public IEnumerable<NumberedRows> Meet(IEnumerable<Batch> left, WorkBudget budget)
    {
        foreach ((NumberedRows rows, int[]? trimmed) in budget.MapBatches(
            left, batch => (Find(batch), FindTrimmed(keys.Left, batch))))
        {
            GarbageLimit.Enforce();
            warnings.NoteLeft(rows.Numbers);
            if (CountRows(rows.Numbers, _onLeft, alsoSeveral: _onRight) is >= 0 and int row)
            {
                warnings.KeyRepeats(rows.Rows, row);
            }

            if (trimmed is not null)
            {
                NoteTrimmed(rows, trimmed);
            }

            yield return rows;
        }
    }

    /// <summary>The positions of the right rows that no left row matched.</summary>
    public int[] UnmatchedIn(NumberedRows right) =>
        [.. Enumerable.Range(0, right.Numbers.Length)
            .Where(row => right.Numbers[row] < 0 || _onLeft[right.Numbers[row]] == 0)];

    /// <summary>A left row may have matched one right row, and missed another only by its spaces.</summary>
    public void CheckUnmatched(IEnumerable<NumberedRows> parts)
    {
        if (options.OnlyFilters || warnings.HasWarnedOfSpaces || !_isTrimmedOnLeft.AsSpan().Contains(true))
        {
            return;
        }

        foreach (NumberedRows part in parts)
        {
            int[] trimmed = FindTrimmed(keys.Right, part.Rows) ?? part.Numbers;
            foreach (int row in UnmatchedIn(part).Where(row => trimmed[row] >= 0 && _isTrimmedOnLeft[trimmed[row]]).Take(1))
            {
                warnings.SpacesKeepApart("right", keys.Right.Describe(part.Rows, row));
            }
        }
    }

    /// <summary>
    /// Returns the first row whose key has now come several times, here and in the other counts, or else -1.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    private static int CountRows(int[] numbers, byte[] counts, byte[] alsoSeveral)
    {
        int repeated = -1;
        for (int row = 0; row < numbers.Length; row++)
        {
            // A branch on the count would be mispredicted for every other row.
            if (numbers[row] is >= 0 and int number)
            {
                counts[number] = (byte)(((counts[number] << 1) | One) & Several);
                if (((counts[number] & alsoSeveral[number]) == Several) & (repeated < 0))
                {
                    repeated = row;
                }
            }
        }

        return repeated;
    }

    /// <summary>Returns null where spaces can't matter, or have been warned of.</summary>
    private int[]? FindTrimmed(SideKeys side, Batch rows) => warnings.HasWarnedOfSpaces
        ? null
        : (side.TrimmedOf(rows) ?? (_trimmed is null ? null : side.Of(rows)))?.FindIn(_trimmed ?? _exact);

    private void NoteTrimmed(NumberedRows left, int[] trimmed)
    {
        foreach (int row in KeyNumbers.Rows(trimmed, areFound: true))
        {
            _isTrimmedOnLeft[trimmed[row]] = true;
            if (left.Numbers[row] < 0)
            {
                warnings.SpacesKeepApart("left", keys.Left.Describe(left.Rows, row));
                return;
            }
        }
    }
}
