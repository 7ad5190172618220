using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Keys;

/// <summary>Picks rows by the numbers that a <see cref="ByteDictionary"/> gave their keys.</summary>
internal static class KeyNumbers
{
    /// <summary>The first row of each key that was new to the dictionary.</summary>
    /// <param name="known">How many keys the dictionary had before.</param>
    [MethodImpl(Compile.AtOnce)]
    public static int[] FirstRows(ReadOnlySpan<int> numbers, int known)
    {
        var rows = new List<int>();
        for (int row = 0; row < numbers.Length; row++)
        {
            if (numbers[row] == known + rows.Count)
            {
                rows.Add(row);
            }
        }

        return [.. rows];
    }

    /// <summary>The rows whose keys were found, or else the others.</summary>
    [MethodImpl(Compile.AtOnce)]
    public static int[] Rows(ReadOnlySpan<int> numbers, bool areFound)
    {
        int missing = numbers.Count(-1);
        int[] rows = new int[areFound ? numbers.Length - missing : missing];
        for (int row = 0, taken = 0; taken < rows.Length; row++)
        {
            rows[taken] = row;
            taken += numbers[row] >= 0 == areFound ? 1 : 0;
        }

        return rows;
    }
}
