using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The right side of <c>-like</c> or <c>-match</c>.</summary>
public abstract record TextPattern(Constant Text, bool IgnoresCase);

/// <param name="Matches">PowerShell's own matcher, which any thread may call.</param>
public sealed record LikePattern(Constant Text, bool IgnoresCase, Func<string, bool> Matches)
    : TextPattern(Text, IgnoresCase);

public sealed record MatchPattern(Constant Text, bool IgnoresCase, Regex Regex) : TextPattern(Text, IgnoresCase);
