using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;

namespace LakeEtl.Commands.Transforms;

/// <summary>A cmdlet's script block for a column, from the first piped object to its step in the plan.</summary>
/// <param name="original">
/// Gives the object that is being piped in, for a block that is to have it with all its members and methods.
/// </param>
internal sealed class ComputedColumn(PSCmdlet cmdlet, string name, ScriptBlock block, Func<PSObject?>? original = null)
    : IDisposable
{
    private EarlyResults? _early;

    public ColumnScript Script { get; } = new(name, block, cmdlet);

    /// <summary>Runs the block for a record that has just arrived.</summary>
    public void Compute(IReadOnlyList<ObjectField> fields) =>
        (_early ??= new EarlyResults(Script)).Add(fields, original?.Invoke());

    /// <param name="nameInPlan">The column's name in the plan, which may not be its final one.</param>
    /// <param name="order">The cmdlet's place among the pipeline's code.</param>
    /// <param name="unseen">Columns at the input's end that the block's row is not to have.</param>
    public Frame AddTo(Frame input, string nameInPlan, bool replaces, ScriptOrder order, int unseen = 0)
    {
        GatheredFrame? early = _early?.Results.RowCount > 0 ? _early.Results : null;
        Script.Prepare(Script.Code, order.Timeline);

        // A block that ran on arrival is part of the code upstream.
        (input, order) =
            Turns.Arrange(input, early is null ? order with { Code = Script.Code } : order with { Code = new() });
        return new ScriptColumnFrame(input, nameInPlan, Script, order)
        {
            Replaces = replaces,
            EarlyResults = early,
            UnseenColumns = unseen,
        };
    }

    public void Dispose() => _early?.Results.Dispose();
}
