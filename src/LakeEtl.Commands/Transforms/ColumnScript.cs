using System.Collections.ObjectModel;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;

namespace LakeEtl.Commands.Transforms;

/// <summary>A script block that gives a column's value for a row.</summary>
internal sealed class ColumnScript(string column, ScriptBlock block, PSCmdlet cmdlet) : RowScript(block, cmdlet)
{
    public string Column => column;

    public override string Subject => $"The script block for column '{column}'";

    /// <param name="isLate">Whether the block's pipeline has ended.</param>
    public void AddResult(PSObject row, GatheredFrame results, bool isLate) =>
        results.AddRecord([new ObjectField(column, ValueFor(row, results.RowCount + 1, isLate))]);

    /// <param name="number">The row's number, counted from 1.</param>
    public object? ValueFor(PSObject row, long number, bool isLate)
    {
        try
        {
            Collection<PSObject> output = Invoke(row, isLate);
            return output.Count > 1 ? output.ToArray<object>() : output.FirstOrDefault();
        }
        catch (RuntimeException error) when (error is not PipelineStoppedException)
        {
            string fix = error.ErrorRecord.FullyQualifiedErrorId == "InvokeMethodOnNull"
                ? " To get null for a null, call the method with ?. as in $_.name?.Trim()."
                : "";
            throw TransformErrors.ScriptFailed.With(
                $"Row {number}, column '{column}': the script block failed. {error.ErrorRecord}{fix}", error);
        }
    }
}
