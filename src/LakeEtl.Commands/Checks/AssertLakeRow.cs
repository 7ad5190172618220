using LakeEtl.Commands.Effects;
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
    private ConditionScript[] _scripts = [];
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

    private protected override IEnumerable<RowScript> Scripts => _scripts;

    protected override void Begin()
    {
        if (Condition.Length + NotNull.Length + Unique.Length == 0 && MinimumRows is null)
        {
            throw CommandErrors.InvalidArgument.With("There is nothing to check. Give -NotNull, -Unique, -Condition or -MinimumRows.");
        }

        Array.ForEach(Condition, ConditionScript.RefuseAssignment);
        _scripts = Array.ConvertAll(Condition, block => new ConditionScript(block, this, stopsAtErrors: true));
        if (RejectPath is not null)
        {
            bool feedsSync = PipelineInternals.ReceiversOf(this)
                .Any(command => command.BoundParameters.GetValueOrDefault("Mode") is SaveMode.Sync);
            _rejectPath = new PathResolver(SessionState).RejectFile(RejectPath, Run);
            _rejects = new RejectedRows(_rejectPath, Cancellation)
            {
                FindLoad = OpenTarget.NearestRejects,
                Consequence = feedsSync ? "The sync takes a rejected row for gone, and deletes it from the table." : "",
            };
        }
    }

    private protected override Frame Transform(Frame input)
    {
        // A target that knows of an empty pipeline may not open the plan at all.
        if (MinimumRows > 0 && input.IsKnownEmpty)
        {
            throw CheckErrors.TooFewRows(MinimumRows.Value, 0, 0);
        }

        RefuseToOverwriteInput(input);
        ScriptOrder order = Order;
        Array.ForEach(_scripts, script => script.Prepare(order.Code, order.Timeline));
        var rules = new RowRules
        {
            NotNull = NotNull,
            Unique = Unique,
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
            Rejects = _rejects,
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

    private void RefuseToOverwriteInput(Frame input)
    {
        if (_rejectPath is null || _rejectPath.Storage.Find(_rejectPath.Key, Cancellation) is null)
        {
            return;
        }

        using var log = new RejectLog(new RejectPolicy(_rejectPath, long.MaxValue), Run);
        log.CheckApartFrom(FileSource.AllOf(input).SelectMany(source => SourceFile.Resolve(source.Paths, Cancellation)));
    }
}
