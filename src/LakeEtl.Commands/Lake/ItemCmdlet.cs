namespace LakeEtl.Commands.Lake;

/// <summary>A cmdlet that works on the files and directories that -Path or -LiteralPath picks.</summary>
public abstract class ItemCmdlet : LakeCmdlet
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [AllowNull]
    [AllowEmptyCollection]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object?[]? Path { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(LiteralPath))]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object[]? LiteralPath { get; set; }

    [Parameter]
    public SwitchParameter Recurse { get; set; }

    /// <summary>The paths of the current pipeline object.</summary>
    private protected IEnumerable<PathPattern> Patterns() =>
        new PathResolver(SessionState).Patterns(Path, LiteralPath, MyInvocation.ExpectingInput);

    /// <summary>
    /// A missing path ends the command, unless the caller chose an -ErrorAction, as when testing whether it exists.
    /// </summary>
    private protected IReadOnlyList<LakeEntry> Matches(PathPattern pattern)
    {
        try
        {
            return pattern.Match(mayBeEmpty: true, Cancellation);
        }
        catch (LakeException error) when (IsBound("ErrorAction") && error.Id.Kind == ErrorKind.ObjectNotFound)
        {
            WriteError(CommandErrors.ToRecord(error));
            return [];
        }
    }
}
