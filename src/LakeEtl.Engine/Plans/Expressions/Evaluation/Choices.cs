namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>Operands that take each row's value from one of several others; null if those differ in sort.</summary>
internal static class Choices
{
    /// <summary>Stands for the position of a row's operand where its test is undecided.</summary>
    private const int NoChoice = -1;

    /// <param name="values">One for each test, and a last one for the rows that pass none.</param>
    public static Operand? FirstPassing(Test[] tests, Operand[] values)
    {
        return Among(values, Array.TrueForAll(tests, test => test.IsTotal), Read);

        Series Read(Sort sort, Batch batch, Verdict[] marks)
        {
            int[] chosen = Choose(tests, batch, marks);
            return Gather(sort, chosen, marks, (position, own) => values[position].Read(batch, own), values.Length);
        }
    }

    public static Operand? FirstNotNull(Operand left, Operand right)
    {
        return Among([left, right], hasTotalTests: true, Read);

        Series Read(Sort sort, Batch batch, Verdict[] marks)
        {
            Series first = left.Read(batch, marks);
            int[] chosen = new int[marks.Length];
            for (int row = 0; row < chosen.Length; row++)
            {
                chosen[row] = marks[row] != Verdict.None ? NoChoice : first.IsNull(row) ? 1 : 0;
            }

            return Gather(sort, chosen, marks, (position, own) => position == 0 ? first : right.Read(batch, own), 2);
        }
    }

    private static Operand? Among(Operand[] values, bool hasTotalTests, Func<Sort, Batch, Verdict[], Series> read)
    {
        // Only a constant may be of the null sort, since comparisons don't read it.
        Sort[] sorts = [.. values.Select(value => value.Sort).Where(sort => sort != Sort.Null).Distinct()];
        Sort common = sorts.FirstOrDefault(Sort.Text);
        return sorts.Length > 1 ? null : SeriesBuilder.OperandOf(common, Read) with
        {
            IsTotal = hasTotalTests && Array.TrueForAll(values, value => value.IsTotal),
            Origins = [.. values.SelectMany(value => value.Origins)],
        };

        Series Read(Batch batch, Verdict[] marks) => read(common, batch, marks);
    }

    private static int[] Choose(Test[] tests, Batch batch, Verdict[] marks)
    {
        int open = tests.Length;
        int[] chosen = Array.ConvertAll(marks, mark => mark == Verdict.None ? open : NoChoice);
        for (int position = 0; position < tests.Length && chosen.AsSpan().Contains(open); position++)
        {
            Verdict[] verdicts = tests[position].Run(batch);
            for (int row = 0; row < chosen.Length; row++)
            {
                if (chosen[row] == open && verdicts[row] != Verdict.None)
                {
                    chosen[row] = verdicts[row] == Verdict.Passes ? position : NoChoice;
                }
            }
        }

        return chosen;
    }

    private static Series Gather(Sort sort, int[] chosen, Verdict[] marks, Func<int, Verdict[], Series> read, int count)
    {
        var parts = new (Series Values, Verdict[] Marks)?[count];
        var results = new SeriesBuilder(sort, chosen.Length);
        for (int row = 0; row < chosen.Length; row++)
        {
            if (chosen[row] == NoChoice || !TryCopy(parts[chosen[row]] ??= ReadPart(chosen[row]), row))
            {
                marks[row] |= Verdict.Undecided;
                results.AddNull();
            }
        }

        return results.Build();

        bool TryCopy((Series Values, Verdict[] Marks) part, int row) =>
            part.Marks[row] == Verdict.None && results.Add(part.Values, row);

        // A function skips the rows that are marked, and so those of the other operands.
        (Series, Verdict[]) ReadPart(int position)
        {
            Verdict[] own = Array.ConvertAll(chosen, each => each == position ? Verdict.None : Verdict.Undecided);
            return (read(position, own), own);
        }
    }
}
