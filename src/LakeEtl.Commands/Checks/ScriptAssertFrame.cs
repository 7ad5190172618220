using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Checks;

namespace LakeEtl.Commands.Checks;

/// <summary>
/// Checks whose conditions are script blocks. All rows wait in them, so they take turns with no other step.
/// </summary>
internal sealed class ScriptAssertFrame(Frame input, RowRules rules) : AssertFrame(input, rules), IScriptStep
{
    public required ScriptOrder Order { get; set; }

    /// <summary>
    /// Whether the conditions share anything, so that each row must meet all of them before the next does.
    /// </summary>
    public bool ChecksRowByRow { get; init; }

    protected override BatchStream OpenInput(ReadRequest request, RunContext context)
    {
        BatchStream rows = Order.OpenChecked(Input, () => base.OpenInput(request, context), context);
        return ChecksRowByRow ? rows.Derive(rows.Schema, rows.Batches.OneRowEach()) : rows;
    }
}
