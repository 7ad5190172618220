namespace LakeEtl.Commands.Rows;

/// <summary>The rows or the frame that a parameter was given, beside those that are piped in.</summary>
internal sealed class RowsArgument : IDisposable
{
    private readonly GatheredFrame? _gathered;

    /// <param name="wants">The columns worth keeping; null for all.</param>
    public RowsArgument(
        object? value, string parameter, Func<string, bool>? wants, LakeCmdlet owner, RunContext context)
    {
        switch (Arguments.Unwrap(value))
        {
            case LakeFrame frame:
                Frame = (Frame)frame.EngineFrame;
                break;
            case string or ScriptBlock or FileSystemInfo:
                throw CommandErrors.InvalidArgument.With(
                    $"-{parameter} must be rows or a frame, such as -{parameter} (Import-SynapseTable "
                    + "Orders -AsFrame).");
            default:
                Frame = _gathered = new GatheredFrame(wants) { Origin = owner.Observer };
                _gathered.Add(value, context);
                break;
        }
    }

    public Frame Frame { get; }

    public void Dispose() => _gathered?.Dispose();
}
