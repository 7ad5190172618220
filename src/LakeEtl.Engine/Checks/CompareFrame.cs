using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Checks;

/// <summary>A row for each difference between some rows and a reference.</summary>
/// <param name="key">None to compare whole rows.</param>
/// <param name="columns">Those to compare. None for all that either side has.</param>
public sealed class CompareFrame(Frame input, Frame reference, IReadOnlyList<string> key, IReadOnlyList<string> columns)
    : Frame
{
    /// <summary>Whether texts, in keys and in values, are compared as PowerShell's <c>-eq</c> does it.</summary>
    public bool IgnoresCase { get; init; }

    public override IReadOnlyList<Frame> Inputs => [input, reference];

    public override string ToString() => $"{input} | compare({reference})";

    protected override BatchStream OpenCore(ReadRequest request, RunContext context)
    {
        BatchStream before = reference.Open(RequestBeside(LakeSchema.Empty), context);
        try
        {
            using BatchStream after = input.Open(RequestBeside(before.Schema), context);
            if (before.Schema.Any(field => field.HasLostSpelling && IsTextIn(after.Schema, field)))
            {
                before.Dispose();
                before = reference.Open(RequestBeside(after.Schema), context);
            }

            return before.HasNoColumns && after.HasNoColumns
                ? new BatchStream(LakeSchema.Empty, [])
                : Compare(before, after, context);
        }
        finally
        {
            before.Dispose();
        }
    }

    private static LakeField? FieldIn(LakeSchema schema, string name) => ColumnPath.Find(schema, name)?.Field;

    private static bool IsTextIn(LakeSchema schema, LakeField column) =>
        SpellingGuard.TakesText(FieldIn(schema, column.Name)?.Type);

    /// <summary>What is text on the other side is read as its file has it, as for a load into that side.</summary>
    private ReadRequest RequestBeside(LakeSchema other) => new(
        columns.Count == 0 ? null : ColumnChoice.Of([.. key, .. columns]))
    {
        Text = TextDemand.By(column => TextUse.When(IsTextIn(other, column))),
    };

    private BatchStream Compare(BatchStream before, BatchStream after, RunContext context)
    {
        BatchStream[] sides = Array.FindAll([before, after], side => !side.HasNoColumns);
        string[] keys = [.. key.Distinct(ColumnNames.Comparer)];
        string[] others = [.. ChooseColumns(sides).Except(keys, ColumnNames.Comparer)];
        foreach (BatchStream side in sides)
        {
            Array.ForEach(keys, name => ColumnPath.Require(side, name));
        }

        WarnOfMissing(others, before, "-Reference", context);
        WarnOfMissing(others, after, "The piped input", context);
        (keys, others) = keys.Length == 0 ? (others, []) : (keys, others);
        IEnumerable<string> own = Differences.OwnColumns.Take(others.Length == 0 ? 1 : Differences.OwnColumns.Length);
        if (keys.Intersect(own, ColumnNames.Comparer).FirstOrDefault() is { } taken)
        {
            throw DataErrors.DuplicateColumn.With(
                $"The result has a column '{taken}' of its own. "
                + "Give that column another name on both sides, with Rename-LakeColumn.");
        }

        using var comparison = new RowComparison(Compared(keys), Compared(others), mayRepeat: key.Count == 0, context)
        {
            IgnoresCase = IgnoresCase,
        };
        Differences differences = comparison.Run(before, after);
        return new BatchStream(differences.Schema, differences.Read(), differences);

        ComparedColumns Compared(string[] names) => new([.. names.Select(ColumnOf)]);

        ComparedColumn ColumnOf(string name) =>
            new(FieldIn(before.Schema, name), FieldIn(after.Schema, name)) { Path = name };
    }

    private IEnumerable<string> ChooseColumns(BatchStream[] sides)
    {
        var present = new LakeSchema(
            sides.SelectMany(side => side.Schema).DistinctBy(field => field.Name, ColumnNames.Comparer));
        if (columns.FirstOrDefault(name => sides.All(side => FieldIn(side.Schema, name) is null)) is { } unknown)
        {
            throw ColumnPath.Unknown(
                unknown, present, sides.SelectMany(side => side.OmittedColumns).Except(present.Names));
        }

        return columns.Count == 0 ? present.Names : columns;
    }

    private static void WarnOfMissing(string[] names, BatchStream side, string subject, RunContext context)
    {
        string[] missing = [.. names.Where(name => FieldIn(side.Schema, name) is null).Select(name => $"'{name}'")];
        if (missing.Length > 0 && !side.HasNoColumns)
        {
            context.Warn(
                $"{subject} has no column {InferenceNotes.Summarize(missing)}, which therefore counts as null. "
                + "To compare only some columns, name them with -Column.");
        }
    }
}
