using LakeEtl.Engine.Formats.Folders;

namespace LakeEtl.Commands.Lake;

[Cmdlet(VerbsCommon.Get, "LakeItem", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(LakeItem))]
public sealed class GetLakeItem : ItemCmdlet
{
    [Parameter(Position = 1)]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    public string? Filter { get; set; }

    [Parameter]
    public SwitchParameter File { get; set; }

    [Parameter]
    public SwitchParameter Directory { get; set; }

    protected override void Process()
    {
        NamePattern? filter = Filter is null ? null : Arguments.ToPattern(Filter);
        var real = new RealPaths();
        foreach (PathPattern pattern in Patterns())
        {
            LakePath start = pattern.FoundBelow ?? pattern.Root;
            bool isAskedFor = pattern.IsAskedFor
                || pattern.Names.TakeLast(1).Append(filter).OfType<NamePattern>().Any(StrayFiles.AreAskedForBy);

            // A piped item is looked at anew.
            PathPattern current = pattern.Listed is { } listed ? new PathPattern(listed.Path, []) : pattern;
            foreach (LakeEntry entry in Matches(current)
                .SelectMany(match => Items(match, isWildcardMatch: current.Names.Count > 0)))
            {
                if ((File.IsPresent == Directory.IsPresent || entry.IsDirectory == Directory)
                    && filter?.Matches(entry.Path.Name) != false)
                {
                    bool isBehindLink = real.LinkBetween(start, entry.Path) is not null;
                    WriteObject(LakeObjects.Item(entry, pattern.Root, isBehindLink ? start : null, isAskedFor));
                }
            }
        }
    }

    /// <summary>A folder that is named gives what it holds, and one that a wildcard matched gives itself.</summary>
    private IEnumerable<LakeEntry> Items(LakeEntry match, bool isWildcardMatch)
    {
        IEnumerable<LakeEntry> content = match.IsDirectory && (Recurse || !isWildcardMatch)
            ? match.Path.Storage.List(match.Path.Key, Recurse, Cancellation)
            : [];
        return match.IsDirectory && !isWildcardMatch ? content : content.Prepend(match);
    }
}
