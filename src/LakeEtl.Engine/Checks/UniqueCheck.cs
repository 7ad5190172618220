using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>The first row of a key keeps the rule, and each later one breaks it.</summary>
/// <param name="earlier">The checks whose offenders are set aside, and so take no key from a good row.</param>
internal sealed class UniqueCheck(
    ColumnPath[] columns, bool ignoresCase, IReadOnlyList<RuleCheck> earlier, RunContext context)
    : RuleCheck($"-Unique {string.Join(", ", columns.Select(column => column.Text))}"), IDisposable
{
    private readonly KeyGroups _groups = new(context);
    private readonly RowEncoder _key = RowEncoder.ForKeys(Enumerable.Range(0, columns.Length));
    private readonly RowEncoder _spelling = RowEncoder.ForKeys(Enumerable.Range(0, columns.Length));

    public override void Check(Batch batch, long firstNumber)
    {
        RowMarks[] setAside = [.. earlier.Select(check => check.Offenders).Where(marks => marks.Count > 0)];
        var values = new Batch([.. columns.Select(column => column.ValuesIn(batch))], batch.RowCount);
        Batch keys = ignoresCase ? FoldedText.Of(values) : values;
        for (int row = 0; row < batch.RowCount; row++)
        {
            if (!_key.HasNull(values, row) && !IsAmong(setAside, firstNumber + row))
            {
                _groups.Add(
                    _key.Encode(keys, row), firstNumber + row, ignoresCase ? _spelling.Encode(values, row) : default);
            }
        }
    }

    public override void Finish()
    {
        foreach (KeyGroup group in _groups.Read())
        {
            if (group.Count > 1)
            {
                MarkRepeats(group);
            }
        }
    }

    public void Dispose() => _groups.Dispose();

    private static bool IsAmong(RowMarks[] sets, long number)
    {
        foreach (RowMarks marks in sets)
        {
            if (marks.Contains(number))
            {
                return true;
            }
        }

        return false;
    }

    private void MarkRepeats(KeyGroup group)
    {
        long first = group.First.Number;
        foreach (SpilledRow row in group)
        {
            if (row.Number != first && Mark(row.Number))
            {
                LakeType[] types = [.. columns.Select(column => column.Field.Type)];
                string?[] values = RowDecoder.Texts(types, ignoresCase ? row.Payload : row.Key);
                string key = DataErrors.Describe(columns.Select(column => column.Text), values);
                Show(row.Number, $"{key}, as in row {first + 1}");
            }
        }
    }
}
