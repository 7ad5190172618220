using LakeEtl.Commands.Lake;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Commands.Warehouses;

[Cmdlet(VerbsCommon.Select, "LakeNewFile", DefaultParameterSetName = nameof(Table))]
[OutputType(typeof(LakeItem))]
public sealed class SelectLakeNewFile : LakeCmdlet
{
    private readonly HashSet<string> _seen = [];
    private readonly List<string> _changed = [];
    private ILookup<string, string>? _versions;
    private string _target = "";

    private FileSearch Search => field ??= new FileSearch(Cancellation);

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = nameof(Table))]
    [ArgumentCompleter(typeof(TableNameCompleter))]
    public string Table { get; set; } = "";

    [Parameter(Mandatory = true, ParameterSetName = nameof(DeltaPath))]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? DeltaPath { get; set; }

    [Parameter(ValueFromPipeline = true)]
    public object?[]? InputObject { get; set; }

    [Parameter]
    public SwitchParameter IncludeChanged { get; set; }

    [Parameter]
    public TimeSpan MinimumAge { get; set; }

    [Parameter(ParameterSetName = nameof(Table))]
    [ValidateNotNull]
    public object? Pool { get; set; }

    protected override void Begin()
    {
        // PowerShell takes a bare number for ticks, so "-MinimumAge 5" would quietly wait for half a microsecond.
        if (MinimumAge != TimeSpan.Zero && MinimumAge < TimeSpan.FromMilliseconds(100))
        {
            throw CommandErrors.InvalidArgument.With(
                "-MinimumAge takes a length of time, such as '00:05:00' or (New-TimeSpan -Minutes 5).");
        }

        LakePath? delta = DeltaPath is null ? null : new PathResolver(SessionState).Literal(DeltaPath);
        _target = delta is null ? Table : $"'{delta}'";
        IEnumerable<LoadedFile> loaded = delta is null
            ? PoolList.Resolve(Pool).ReadLoadedFiles(TableName.Parse(Table), Run)
            : DeltaStore.ReadLoadedFiles(delta, Run);
        _versions = loaded.ToLookup(file => file.Address, file => file.Version);
    }

    protected override void Process()
    {
        var resolver = new PathResolver(SessionState);
        foreach (object item in (InputObject ?? []).OfType<object>())
        {
            // An empty folder among listed items is no mistake, as it would be for a typed path.
            PathPattern path = resolver.Pattern(item, allowWildcards: true);
            if (path.Listed is null && Arguments.Unwrap(item) is FileSystemInfo)
            {
                path = path with { Listed = path.Root.Storage.Find(path.Root.Key, Cancellation) };
            }

            foreach (SourceFile file in Search.Find([path]))
            {
                // An item from Get-ChildItem is its own root, but was listed like any other.
                bool wasListed = Arguments.Unwrap(item) is FileInfo;
                if (!SourceFile.IsHidden(file.Entry.Path.Name)
                    && _seen.Add(file.Address)
                    && (!wasListed || Search.Admits(file.Entry)))
                {
                    Consider(file, Arguments.Unwrap(item) as LakeItem);
                }
            }
        }
    }

    protected override void End()
    {
        Search.LeftOut.Report(Run);
        if (_changed.Count > 0)
        {
            string advice = IncludeChanged
                ? "They are passed on; the rows of their earlier versions are still in the table."
                : "They are left out. To load them again, add -IncludeChanged.";
            WriteWarning(
                $"{_changed.Count} file(s) changed after they were loaded into {_target}: "
                + $"{InferenceNotes.Summarize(_changed)}. {advice}");
        }
    }

    // A local version begins with the size. Logs of version 1.0 hold such entries, and no row came with them.
    private static bool WasEmpty(string version) => version.StartsWith("0-", StringComparison.Ordinal);

    private void Consider(SourceFile file, LakeItem? item)
    {
        string[] versions = [.. _versions![file.Address]];
        if (versions.Contains(file.Entry.Version) || IsStillArriving(file.Entry))
        {
            return;
        }

        bool hasChanged = !Array.TrueForAll(versions, WasEmpty);
        if (hasChanged)
        {
            _changed.Add(file.Address);
        }

        if (!hasChanged || IncludeChanged)
        {
            FileChoice.Note(file.Entry, isNew: versions.Length == 0);
            WriteObject(
                item is { IsDirectory: false } ? item : LakeObjects.Item(file.Entry, file.Root, isAskedFor: true));
        }
    }

    private bool IsStillArriving(LakeEntry file)
    {
        // An upload is visible with no bytes until it is committed.
        bool isEmpty = file.Length == 0;
        bool isYoung = MinimumAge > TimeSpan.Zero && DateTimeOffset.UtcNow - file.LastModified < MinimumAge;
        if (isEmpty || isYoung)
        {
            WriteVerbose(
                $"Leaving '{file.Path}' for a later run: "
                + $"{(isEmpty ? "it has no bytes yet" : "it is younger than -MinimumAge")}.");
        }

        return isEmpty || isYoung;
    }
}
