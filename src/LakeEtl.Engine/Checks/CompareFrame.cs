using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Checks;

/// <summary>A row for each difference between some rows and a reference.</summary>
/// <param name="key">None to compare whole rows.</param>
/// <param name="columns">Those to compare. None for all that either side has.</param>
public sealed class CompareFrame(Frame input, Frame reference, IReadOnlyList<string> key, IReadOnlyList<string> columns) : Frame
{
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

            return before.HasNoColumns && after.HasNoColumns ? new BatchStream(LakeSchema.Empty, []) : Compare(before, after, context);
        }
        finally
        {
            before.Dispose();
        }
    }

    private static LakeField? FieldIn(LakeSchema schema, string name) => schema.IndexOf(name) is >= 0 and int index ? schema[index] : null;

    private static bool IsTextIn(LakeSchema schema, LakeField column) => SpellingGuard.TakesText(FieldIn(schema, column.Name)?.Type);

    /// <summary>What is text on the other side is read as its file has it, as for a load into that side.</summary>
    private ReadRequest RequestBeside(LakeSchema other) => new(columns.Count == 0 ? null : ColumnChoice.Of([.. key, .. columns]))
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
            Array.ForEach(keys, name => side.Require(name));
        }

        WarnOfMissing(others, before, "-Reference", context);
        WarnOfMissing(others, after, "The piped input", context);
        (keys, others) = keys.Length == 0 ? (others, []) : (keys, others);
        IEnumerable<string> own = Differences.OwnColumns.Take(others.Length == 0 ? 1 : Differences.OwnColumns.Length);
        if (keys.Intersect(own, ColumnNames.Comparer).FirstOrDefault() is { } taken)
        {
            throw DataErrors.DuplicateColumn.With(
                $"The result has a column '{taken}' of its own. Give that column another name on both sides, with Rename-LakeColumn.");
        }

        using var comparison = new RowComparison(Compared(keys), Compared(others), mayRepeat: key.Count == 0, context);
        Differences differences = comparison.Run(before, after);
        return new BatchStream(differences.Schema, differences.Read(), differences);

        ComparedColumns Compared(string[] names) =>
            new([.. names.Select(name => new ComparedColumn(FieldIn(before.Schema, name), FieldIn(after.Schema, name)))]);
    }

    private IEnumerable<string> ChooseColumns(BatchStream[] sides)
    {
        string[] present = [.. sides.SelectMany(side => side.Schema.Names)];
        if (columns.Except(present, ColumnNames.Comparer).FirstOrDefault() is { } unknown)
        {
            throw ColumnNames.Unknown(unknown, present.Union(sides.SelectMany(side => side.OmittedColumns)));
        }

        return columns.Count == 0 ? present : columns;
    }

    private static void WarnOfMissing(string[] names, BatchStream side, string subject, RunContext context)
    {
        string[] missing = [.. names.Where(name => side.Schema.IndexOf(name) < 0).Select(name => $"'{name}'")];
        if (missing.Length > 0 && !side.HasNoColumns)
        {
            context.Warn(
                $"{subject} has no column {InferenceNotes.Summarize(missing)}, which therefore counts as null. "
                + "To compare only some columns, name them with -Column.");
        }
    }
}
