namespace LakeEtl.Engine.Plans;

/// <summary>A row that a step sets aside.</summary>
/// <param name="Row">Its position in the batch.</param>
/// <param name="Number">Its position among all the step's rows, counted from 0.</param>
public sealed record RejectedRow(LakeSchema Schema, Batch Batch, int Row, long Number, string Reason);

/// <summary>Takes the rows that a step sets aside.</summary>
public interface IRejectTarget
{
    /// <summary>Call it once in a run, and only if there is such a row.</summary>
    void Write(IEnumerable<RejectedRow> rows, long count, RunContext context);
}
