using System.Collections;
using System.Data;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Verbs;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Select, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class SelectLakeRow : TransformCmdlet
{
    private ConditionScript? _script;

    /// <summary>
    /// Piped objects are judged as they are, before a column's type can change a value. Null until one comes.
    /// </summary>
    private bool? _judgesOnArrival;

    // Scripts could write -C before -CaseSensitive came.
    [Parameter(Position = 0)]
    [Alias("C")]
    [ValidateNotNull]
    public ScriptBlock? Condition { get; set; }

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Unique { get; set; } = [];

    [Parameter]
    public SwitchParameter CaseSensitive { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long? Sample { get; set; }

    [Parameter]
    [ValidateNotNull]
    public int? Seed { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long Skip { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long? First { get; set; }

    private protected override bool ChangesRowCount => _script is not null && _judgesOnArrival != true;

    private protected override IEnumerable<RowScript> Scripts => _script is null ? [] : [_script];

    private protected override ArrivalNeed NeedAtArrival =>
        _script is not null && IsRecord(InputObject) ? ArrivalNeed.TheObject : ArrivalNeed.None;

    private protected override IEnumerable<Func<Frame, Frame>> LaterSteps
    {
        get
        {
            if (Unique.Length > 0)
            {
                yield return rows => new UniqueFrame(rows, Array.ConvertAll(Unique, Arguments.ToPattern))
                {
                    IgnoresCase = !CaseSensitive,
                };
            }

            // A frame that is kept gives the same sample each time.
            if (Sample is { } count)
            {
                yield return rows => new SampleFrame(rows, count, Seed ?? Random.Shared.Next());
            }

            bool doesNothingElse = _script is null && Unique.Length == 0 && Sample is null;
            if (Skip > 0 || First is not null || doesNothingElse)
            {
                yield return rows => new RangeFrame(rows, Skip, First);
            }
        }
    }

    protected override void Begin()
    {
        RefuseWithout(nameof(Seed), nameof(Sample), "It says which rows a sample gets.");
        RefuseWithout(nameof(CaseSensitive), nameof(Unique), "In a condition, use operators such as -ceq.");
        if (Condition is null)
        {
            return;
        }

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
        if (_script is null)
        {
            return input;
        }

        if (_judgesOnArrival == true)
        {
            Expression whole =
                ScriptTranslator.Translate(_script.Block, new BlockSetting(_ => true, SetsMatches: false));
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

    private void RefuseWithout(string parameter, string needed, string reason)
    {
        if (IsBound(parameter) && !IsBound(needed))
        {
            throw CommandErrors.InvalidArgument.With($"-{parameter} needs -{needed}. {reason}");
        }
    }

    private void TakeIfPassing(object record)
    {
        if (_script!.Passes(record, isLate: false))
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
