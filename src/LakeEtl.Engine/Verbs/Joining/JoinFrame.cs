using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

public enum JoinKind
{
    Inner,
    Left,
    Right,
    Full,
    Semi,
    Anti,
}

/// <summary>A column of the left rows, and the column of the right rows that it must equal.</summary>
public sealed record JoinColumn(string Left, string Right);

public sealed record JoinOptions(IReadOnlyList<JoinColumn> On, JoinKind Kind)
{
    public bool IgnoresCase { get; init; } = true;

    /// <summary>Whether a key that the right has twice is an error.</summary>
    public bool IsRightUnique { get; init; }

    /// <summary>What the names of the right's columns start with in the result.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>Whether the right only decides which left rows go on.</summary>
    public bool OnlyFilters => Kind is JoinKind.Semi or JoinKind.Anti;

    public bool KeepsUnmatchedLeft => Kind is JoinKind.Left or JoinKind.Full or JoinKind.Anti;

    public bool KeepsUnmatchedRight => Kind is JoinKind.Right or JoinKind.Full;
}

/// <summary>
/// Matches the input's rows with those of another frame. They keep their order, and unmatched right rows come last.
/// A right side that fits in memory lets the left stream past it. Otherwise both are dealt into partitions on disk.
/// </summary>
public sealed class JoinFrame(Frame input, Frame right, JoinOptions options) : StepFrame(input)
{
    // Beside its own bytes, a right row takes about this much to be found.
    private const int BytesToFindRow = 32;

    // The positions of the right's rows start past those of any left row.
    private const long FirstRightPosition = long.MaxValue / 2;

    public override IReadOnlyList<Frame> Inputs => [Input, right];

    public override Frame Start => this;

    public override bool NeedsInput => false;

    protected override string Description =>
        $"join({right}, {options.Kind.ToString().ToLowerInvariant()} on "
        + $"{string.Join(", ", options.On.Select(key => key.Left))})";

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        var sides = JoinSides.Open(Input, right, options, request, context);
        try
        {
            if (sides.Left.HasNoColumns && (sides.Right.HasNoColumns || !options.KeepsUnmatchedRight))
            {
                return new BatchStream(LakeSchema.Empty, ReadOut(sides.Right), sides);
            }

            var keys = new JoinKeys(sides, options);
            var layout = new JoinLayout(sides, keys, options);
            var join = new HashJoin(keys, layout, options, new JoinWarnings(sides, keys, options, context));
            IEnumerable<Batch> rows =
                Join(sides, keys, join, WorkBudget.For(context)).Where(batch => batch.RowCount > 0);
            return new BatchStream(layout.Schema, rows, sides) { OmittedColumns = layout.OmittedColumns };
        }
        catch
        {
            sides.Dispose();
            throw;
        }
    }

    /// <summary>Gives no rows, but a right side that fails must still stop the target.</summary>
    private static IEnumerable<Batch> ReadOut(BatchStream rows) => rows.Batches.Where(_ => false);

    private static IEnumerable<Batch> Join(JoinSides sides, JoinKeys keys, HashJoin join, WorkBudget budget)
    {
        using IEnumerator<Batch> rightRows = sides.Right.Batches.GetEnumerator();
        using var partitions = new KeyPartitions(budget);
        var held = new Queue<Batch>();
        long bytes = 0;
        while (bytes <= budget.MemoryBytes && rightRows.MoveNext())
        {
            held.Enqueue(rightRows.Current);
            bytes += rightRows.Current.ByteCount + ((long)rightRows.Current.RowCount * BytesToFindRow);
        }

        foreach (Batch batch in bytes <= budget.MemoryBytes ? InMemory() : OnDisk())
        {
            yield return batch;
        }

        join.Finish();

        IEnumerable<Batch> InMemory()
        {
            Batch[] whole = held.Count == 0 ? [] : [Batch.Concatenate([.. held])];
            held.Clear();

            // The left can be read only once, so the right must stay one part even if it grew as one batch.
            long room = Math.Max(budget.MemoryBytes, whole.Sum(batch => batch.ByteCount));
            return join.Run(sides.Left.Batches, whole, budget with { MemoryBytes = room }).SelectMany(run => run);
        }

        // Keys that differ only in their spaces must meet, for the warning.
        IEnumerable<Batch> OnDisk()
        {
            IEnumerable<Batch>[] rights =
                partitions.Deal(AllRightRows(), keys.Right.TrimmedBytesOf, FirstRightPosition);
            IEnumerable<Batch>[] lefts = partitions.Deal(sides.Left.Batches, keys.Left.TrimmedBytesOf);
            return partitions.Combine((number, share) => join.Run(lefts[number], rights[number], share));
        }

        IEnumerable<Batch> AllRightRows()
        {
            while (held.Count > 0 || rightRows.MoveNext())
            {
                yield return held.TryDequeue(out Batch? early) ? early : rightRows.Current;
            }
        }
    }
}
