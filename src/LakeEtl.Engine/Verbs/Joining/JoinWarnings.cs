namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Gives each of a join's warnings once, as soon as its cause is seen, since a reader may stop after a few rows.
/// Any thread may use it.
/// </summary>
internal sealed class JoinWarnings(JoinSides sides, JoinKeys keys, JoinOptions options, RunContext context)
{
    private int _ofRepeats;
    private int _ofSpaces;
    private volatile bool _hasLeftRows;
    private volatile bool _hasRightRows;
    private volatile bool _hasMatch;

    public bool HasWarnedOfSpaces => Volatile.Read(ref _ofSpaces) > 0;

    public void NoteRight(int keyCount)
    {
        if (keyCount > 0)
        {
            _hasRightRows = true;
        }
    }

    public void NoteLeft(ReadOnlySpan<int> numbers)
    {
        if (!numbers.IsEmpty)
        {
            _hasLeftRows = true;
        }

        if (numbers.ContainsAnyExcept(-1))
        {
            _hasMatch = true;
        }
    }

    public void KeyRepeats(Batch left, int row)
    {
        if (!options.OnlyFilters && Interlocked.Exchange(ref _ofRepeats, 1) == 0)
        {
            context.Warn(
                $"The key {keys.Left.Describe(left, row)} repeats on both sides of the join, so each of its left rows "
                + "comes once for each right row. Add a column to -On, "
                + "or keep one right row for each key with Select-LakeRow -Unique.");
        }
    }

    public void SpacesKeepApart(string side, string key)
    {
        if (Interlocked.Exchange(ref _ofSpaces, 1) == 0)
        {
            context.Warn(
                $"Some rows would match but for the spaces around a key, such as the {side} row with {key}. "
                + "Trim the keys on both sides first, as in Add-LakeColumn key { $_.name.Trim() }.");
        }
    }

    public void Finish()
    {
        (LakeField? left, LakeField? right) = keys.Left.Fields
            .Select(key => sides.InResult(sides.Spelled.Compared(key)))
            .Zip(keys.Right.Fields)
            .FirstOrDefault(
                pair => pair.First.Type.Kind != pair.Second.Type.Kind
                    && !(pair.First.Type.IsNumber && pair.Second.Type.IsNumber));
        if (left is not null && _hasLeftRows && _hasRightRows && !_hasMatch && !HasWarnedOfSpaces)
        {
            context.Warn(
                $"No row matched. The left key '{left.Name}' is {left.Type}, and the right key '{right.Name}' is "
                + $"{right.Type}. If they should match, give them one type with Convert-LakeColumn.");
        }
    }
}
