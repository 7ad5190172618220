using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Expressions;

/// <summary>What the code around a script block means for its translation.</summary>
/// <param name="IsSteady">
/// Whether a variable keeps its value while the rows pass. Only then it becomes a constant.
/// </param>
/// <param name="SetsMatches">Whether a script could see what <c>-match</c> leaves in <c>$Matches</c>.</param>
internal sealed record BlockSetting(Func<WatchedVariable, bool> IsSteady, bool SetsMatches)
{
    /// <summary>The setting for a block while all this code runs, the block's own included.</summary>
    public static BlockSetting Among(ScriptEffects code) =>
        new(variable => !code.MayChange(variable), SetsMatches: code.Reads(ScriptEffects.Matches));

    /// <summary>Variables that hide the session's own.</summary>
    public IReadOnlyList<PSVariable> Kept { get; init; } = [];
}
