using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>
/// Holds rows to rules. No row goes on until all have been checked, so whatever follows can neither act on a part of
/// bad data nor, by stopping early, leave rows unchecked.
/// </summary>
public class AssertFrame(Frame input, RowRules rules) : StepFrame(input)
{
    /// <summary>Where offending rows go. Without it they fail the read.</summary>
    public IRejectTarget? Rejects { get; init; }

    /// <summary>Is told the number of rows, and which of them were set aside, before any goes on.</summary>
    public Action<long, RowMarks>? Checked { get; init; }

    protected override string Description => "assert";

    protected override ReadRequest InputRequest(ReadRequest request)
    {
        if (rules.Conditions.Any(condition => condition.Columns is null))
        {
            return ReadRequest.Everything;
        }

        // The other rules hold for text as they do for numbers, so their columns may keep their spelling.
        ReadRequest typed = request.Plus(rules.Conditions.SelectMany(condition => condition.Columns!));
        ColumnChoice? wanted = Rejects is null
            ? typed.Wants?.Or(ColumnChoice.Of([.. rules.NotNull, .. rules.Unique]))
            : null;
        return typed with { Wants = wanted, Limit = null, Condition = null, Text = new TextBefore(this, typed.Text) };
    }

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards) =>
        PathTextUse.Keeping([.. rules.NotNull, .. rules.Unique]).Of(column, afterwards.Of(column));

    protected override BatchStream OpenInput(ReadRequest request, RunContext context)
    {
        BatchStream rows = base.OpenInput(request, context);
        if (rows.HasNoColumns && rules.MinimumRows > 0)
        {
            rows.Dispose();
            throw CheckErrors.TooFewRows(rules.MinimumRows, 0, 0);
        }

        return rows;
    }

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        var waiting = new WaitingRows(context);
        try
        {
            RowMarks rejected = Settle(Check(input, waiting, context), waiting, input.Schema, context);
            if (waiting.RowCount - rejected.Count < rules.MinimumRows)
            {
                throw CheckErrors.TooFewRows(rules.MinimumRows, waiting.RowCount - rejected.Count, rejected.Count);
            }

            Checked?.Invoke(waiting.RowCount, rejected);
            input.Dispose();
            return new BatchStream(input.Schema, waiting.Without(rejected), waiting)
            {
                OmittedColumns = input.OmittedColumns,
            };
        }
        catch
        {
            waiting.Dispose();
            throw;
        }
    }

    private static IEnumerable<RejectedRow> Offending(
        List<RuleCheck> broken, RowMarks rejected, WaitingRows waiting, LakeSchema schema)
    {
        foreach ((Batch batch, long first) in waiting.Read())
        {
            foreach (int row in Enumerable.Range(0, batch.RowCount).Where(row => rejected.Contains(first + row)))
            {
                IEnumerable<string> reasons =
                    broken.Where(check => check.Offenders.Contains(first + row)).Select(check => check.Rule);
                yield return new RejectedRow(schema, batch, row, first + row, string.Join("; ", reasons));
            }
        }
    }

    /// <summary>Returns the checks that some row fails.</summary>
    private List<RuleCheck> Check(BatchStream input, WaitingRows waiting, RunContext context)
    {
        RuleCheck[] ofEachRow =
        [
            .. rules.NotNull.Select(name => new NotNullCheck(input.Schema, ColumnPath.Require(input, name))),
            .. rules.Conditions.Select(condition => new ConditionCheck(condition, input, context)),
        ];
        ColumnPath[] key = [.. rules.Unique.Select(name => ColumnPath.Require(input, name))];
        using UniqueCheck? unique = key.Length == 0
            ? null
            : new UniqueCheck(key, rules.IgnoresCase, Rejects is null ? [] : ofEachRow, context);
        List<RuleCheck> checks = unique is null ? [.. ofEachRow] : [.. ofEachRow, unique];
        foreach (Batch batch in input.Batches)
        {
            long first = waiting.Add(batch);
            checks.ForEach(check => check.Check(batch, first));
            context.Progress("Checking rows", $"{waiting.RowCount} rows");
        }

        checks.ForEach(check => check.Finish());
        return checks.FindAll(check => check.Offenders.Count > 0);
    }

    /// <summary>Fails, or sets the offending rows aside and returns them.</summary>
    private RowMarks Settle(List<RuleCheck> broken, WaitingRows waiting, LakeSchema schema, RunContext context)
    {
        var rejected = new RowMarks();
        if (broken.Count == 0)
        {
            return rejected;
        }

        if (Rejects is null)
        {
            throw CheckErrors.RuleBroken.With(
                $"{string.Join(' ', broken.Select(check => check.Describe(waiting.RowCount)))} "
                + "No row was passed on. Mend those rows, or set them aside with -RejectPath.");
        }

        broken.ForEach(check => rejected.AddAll(check.Offenders));
        Rejects.Write(Offending(broken, rejected, waiting, schema), rejected.Count, context);
        return rejected;
    }
}
