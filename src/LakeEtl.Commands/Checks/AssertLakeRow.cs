using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Checks;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Text;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Checks;

[Cmdlet(VerbsLifecycle.Assert, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class AssertLakeRow : TransformCmdlet
{
    private LakePath? _rejectPath;
    private RejectedRows? _rejects;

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
    [ValidateNotNull]
    [ValidateRange(0L, long.MaxValue)]
    public long? MinimumRows { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? RejectPath { get; set; }

    protected override void Begin()
    {
        if (Condition.Length + NotNull.Length + Unique.Length == 0 && MinimumRows is null)
        {
            throw CommandErrors.InvalidArgument.With("There is nothing to check. Give -NotNull, -Unique, -Condition or -MinimumRows.");
        }

        Array.ForEach(Condition, ConditionScript.RefuseAssignment);
        if (RejectPath is not null)
        {
            bool feedsSync = ScriptInternals.Receivers(this).Any(command => command?.BoundParameters.GetValueOrDefault("Mode") is SaveMode.Sync);
            _rejectPath = new PathResolver(SessionState).RejectFile(RejectPath, Run);
            _rejects = new RejectedRows(_rejectPath, Cancellation)
            {
                Consequence = feedsSync ? "The sync takes a rejected row for gone, and deletes it from the table." : "",
            };
        }
    }

    private protected override Frame Transform(Frame input)
    {
        // A target that knows of an empty pipeline may not open the plan at all.
        if (MinimumRows > 0 && PlanSources.StartOf(input) is GatheredFrame { RowCount: 0 })
        {
            throw CheckErrors.TooFewRows(MinimumRows.Value, 0, 0);
        }

        RefuseToOverwriteInput(input);
        RowTimeline? arrivals = Timeline;
        var rules = new RowRules
        {
            NotNull = NotNull,
            Unique = Unique,
            Conditions = [.. Condition.Select(block => Prepare(block, input, arrivals))],
            MinimumRows = MinimumRows ?? 0,
        };
        if (arrivals is null || _rejects is null)
        {
            return new AssertFrame(input, rules) { Rejects = _rejects };
        }

        RowTimeline kept = Timeline = new RowTimeline(arrivals.History);
        return new AssertFrame(input, rules) { Rejects = _rejects, Checked = (count, rejected) => Retime(arrivals, kept, count, rejected) };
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

    private AssertedCondition Prepare(ScriptBlock block, Frame input, RowTimeline? arrivals)
    {
        // Later commands see no row until all are checked, so only the blocks up to here can change a variable meanwhile.
        var effects = ScriptEffects.Of(ScriptFilterFrame.BlocksIn(input).Concat(Condition), this);
        var script = new ConditionScript(block, this, stopsAtErrors: true);
        script.Prepare(this, new BlockSetting(name => arrivals is null && !effects.Changes(name), SetsMatches: effects.Mentioned.Contains("Matches")));
        return new AssertedCondition(script, arrivals, Observer);
    }

    private void RefuseToOverwriteInput(Frame input)
    {
        if (_rejectPath is null || _rejectPath.Storage.Find(_rejectPath.Key, Cancellation) is null)
        {
            return;
        }

        using var log = new RejectLog(new RejectPolicy(_rejectPath, long.MaxValue), Run);
        log.CheckApartFrom(PlanSources.Of(input).SelectMany(source => SourceFile.Resolve(source.Paths, Cancellation)));
    }
}
