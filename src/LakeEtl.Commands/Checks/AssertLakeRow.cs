using LakeEtl.Commands.Effects;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Checks;
using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Commands.Checks;

[Cmdlet(VerbsLifecycle.Assert, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class AssertLakeRow : TransformCmdlet
{
    private ConditionScript[] _scripts = [];
    private RejectArgument? _rejects;

    [Parameter(Position = 0)]
    [ValidateNotNullOrEmpty]
    public ScriptBlock[] Condition { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] NotNull { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Unique { get; set; } = [];

    [Parameter]
    public SwitchParameter IgnoreCase { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ValidateRange(0L, long.MaxValue)]
    public long? MinimumRows { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? RejectPath { get; set; }

    private protected override IEnumerable<RowScript> Scripts => _scripts;

    protected override void Begin()
    {
        if (Condition.Length + NotNull.Length + Unique.Length == 0 && MinimumRows is null)
        {
            throw CommandErrors.InvalidArgument.With(
                "There is nothing to check. Give -NotNull, -Unique, -Condition or -MinimumRows.");
        }

        if (IgnoreCase && Unique.Length == 0)
        {
            throw CommandErrors.InvalidArgument.With(
                "-IgnoreCase is for -Unique. Leave it out: in a condition, the operator decides about letter case.");
        }

        Array.ForEach(Condition, ConditionScript.RefuseAssignment);
        _scripts = Array.ConvertAll(Condition, block => new ConditionScript(block, this, stopsAtErrors: true));
        _rejects = RejectPath is null ? null : new RejectArgument(RejectPath, this, Run);
    }

    private protected override Frame Transform(Frame input)
    {
        // A target that knows of an empty pipeline may not open the plan at all.
        if (MinimumRows > 0 && input.IsKnownEmpty)
        {
            throw CheckErrors.TooFewRows(MinimumRows.Value, 0, 0);
        }

        _rejects?.RefuseToOverwrite(input, Run);
        ScriptOrder order = Order;
        Array.ForEach(_scripts, script => script.Prepare(order.Code, order.Timeline));
        var rules = new RowRules
        {
            NotNull = NotNull,
            Unique = Unique,
            IgnoresCase = IgnoreCase,
            Conditions = [.. _scripts.Select(script => new AssertedCondition(script, order.Timeline, Observer))],
            MinimumRows = MinimumRows ?? 0,
        };
        Action<long, RowMarks>? retime = null;
        if (order.Timeline is { } arrivals && _rejects is not null)
        {
            RowTimeline kept = Timeline = new RowTimeline(arrivals.History);
            retime = (count, rejected) => Retime(arrivals, kept, count, rejected);
        }

        ScriptEffects[] codes = Array.ConvertAll(_scripts, script => script.Code);
        return new ScriptAssertFrame(input, rules)
        {
            Order = order,
            ChecksRowByRow = codes.Where((code, index) => codes.Take(index).Any(code.SharesWith)).Any(),
            Rejects = _rejects?.Rows,
            Checked = retime,
        };
    }

    private static void Retime(RowTimeline arrivals, RowTimeline kept, long count, RowMarks rejected)
    {
        for (long row = 0, next = 0; row < count; row++)
        {
            if (!rejected.Contains(row))
            {
                kept.Add(next++, arrivals.MomentOf(row));
            }
        }
    }
}
