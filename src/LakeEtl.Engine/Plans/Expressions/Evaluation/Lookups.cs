using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// Looks keys up in a script's table. The table itself answers, by its own idea of equal, but once for each key.
/// </summary>
internal static class Lookups
{
    /// <summary>Past this many keys, a thread forgets its answers.</summary>
    private const int MostAnswers = 200_000;

    public static Operand? Bind(LookupTable table, Operand key)
    {
        if (key.Sort != Sort.Text && !(key.Sort == Sort.Number && table.TakesNumbers))
        {
            return null;
        }

        Sort sort = Operand.SortOf(table.Sample ?? "");
        ConcurrentQueue<Answers> idle = table.IdleAnswers.GetOrAdd(key.Sort, _ => new());
        return SeriesBuilder.OperandOf(sort, Read);

        Series Read(Batch batch, Verdict[] marks)
        {
            Series keys = key.Constant is { Value: string text }
                ? new StoredSeries(Column.OfText([text]).Repeat(marks.Length))
                : key.Read(batch, marks);
            var results = new SeriesBuilder(sort, marks.Length);
            Answers answers = idle.TryDequeue(out Answers? known) ? known : new Answers(table);
            answers.AddAll(keys, marks, results);
            if (answers.Count <= MostAnswers)
            {
                idle.Enqueue(answers);
            }

            return results.Build();
        }
    }

    /// <summary>The keys that the table has been asked for, with their values. One thread has it at a time.</summary>
    internal sealed class Answers(LookupTable table)
    {
        private static readonly object NotAsked = new();

        private readonly ByteDictionary _keys = new();
        private readonly List<object?> _values = [];

        public int Count => _values.Count;

        [MethodImpl(Compile.AtOnce)]
        public void AddAll(Series keys, Verdict[] marks, SeriesBuilder results)
        {
            int[] numbers = keys is StoredSeries { Column: { Type.Kind: LakeKind.String } texts }
                ? _keys.NumberAll(texts)
                : NumberEach(keys, marks.Length);
            _values.AddRange(Enumerable.Repeat(NotAsked, _keys.Count - _values.Count));
            Span<object?> values = CollectionsMarshal.AsSpan(_values);
            for (int row = 0; row < marks.Length; row++)
            {
                // A null key is an error.
                bool hasKey = marks[row] == Verdict.None && !keys.IsNull(row);
                ref object? value = ref values[numbers[row]];
                if (hasKey && value == NotAsked)
                {
                    value = table.Find(keys.ValueAt(row)!);
                }

                if (!hasKey || value == LookupTable.InDoubt || !results.AddValue(value))
                {
                    marks[row] |= Verdict.Undecided;
                    results.AddNull();
                }
            }
        }

        // The int 5 and the long 5 are different keys.
        private int[] NumberEach(Series keys, int count)
        {
            int[] numbers = new int[count];
            var bytes = new ByteBuffer();
            for (int row = 0; row < count; row++)
            {
                Number key = keys.NumberAt(row);
                bytes.Clear();
                bytes.AppendValue(key.Kind);
                bytes.AppendValue(key.Bits);
                bytes.AppendValue(key.Exact);
                numbers[row] = _keys.NumberOf(bytes.Span);
            }

            return numbers;
        }
    }
}
