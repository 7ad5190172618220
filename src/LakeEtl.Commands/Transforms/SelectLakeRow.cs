using System.Collections;
using System.Data;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Select, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class SelectLakeRow : TransformCmdlet
{
    private ConditionScript _script = null!;

    /// <summary>
    /// Piped objects are judged as they are, before a column's type can change a value. Null until one comes.
    /// </summary>
    private bool? _judgesOnArrival;

    [Parameter(Mandatory = true, Position = 0)]
    public ScriptBlock Condition { get; set; } = null!;

    private protected override bool ChangesRowCount => _judgesOnArrival != true;

    private protected override IEnumerable<RowScript> Scripts => [_script];

    private protected override ArrivalNeed NeedAtArrival => IsRecord(InputObject) ? ArrivalNeed.TheObject : ArrivalNeed.None;

    protected override void Begin()
    {
        ConditionScript.RefuseAssignment(Condition);

        // A load may not go on without a row that could not be judged.
        bool feedsTarget = PipelineInternals.ReceiversOf(this).Any(command =>
            command.MyCommand is CmdletInfo { ImplementingType: { } type } && type.IsSubclassOf(typeof(TargetCmdlet)));
        bool isAskedToStop = MyInvocation.BoundParameters.GetValueOrDefault("ErrorAction") is ActionPreference.Stop;
        _script = new ConditionScript(Condition, this, stopsAtErrors: feedsTarget || isAskedToStop);
    }

    protected override void Process()
    {
        if (Arguments.Unwrap(InputObject) is not { } input)
        {
            return;
        }

        _judgesOnArrival ??= RunsOnArrival;
        if (_judgesOnArrival == false)
        {
            base.Process();
        }
        else if (IsRecord(input))
        {
            TakeIfPassing(InputObject!);
        }
        else
        {
            TakePassingRowsOf(input);
        }
    }

    private protected override Frame Transform(Frame input)
    {
        if (_judgesOnArrival == true)
        {
            Expression whole = ScriptTranslator.Translate(Condition, new BlockSetting(_ => true, SetsMatches: false));
            foreach (Obstacle obstacle in Obstacle.UnknownPartsOf(whole))
            {
                WriteVerbose(obstacle.Explain(_script.Subject));
            }

            return input;
        }

        _script.Prepare(_script.Code, Timeline);
        (input, ScriptOrder order) = Turns.Arrange(input, Order);
        return new ScriptFilterFrame(input, _script, order) { NeedsEveryRow = Timeline is not null };
    }

    private static bool IsRecord(object? input) =>
        Arguments.Unwrap(input) is { } own and not (LakeFrame or DataTable or IList) && !ObjectText.IsPlain(own);

    private void TakeIfPassing(object record)
    {
        if (_script.Passes(record, isLate: false))
        {
            InputObject = record;
            base.Process();
        }
    }

    private void TakePassingRowsOf(object input)
    {
        using var gathered = new GatheredFrame();
        gathered.Add(input, Run);
        using BatchStream rows = gathered.Open(ReadRequest.Everything, Run);
        foreach (LakeRow row in RowMaker.RowsOf(rows))
        {
            Cancellation.ThrowIfCancellationRequested();
            TakeIfPassing(row);
        }
    }
}
