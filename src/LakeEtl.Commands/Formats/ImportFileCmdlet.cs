using LakeEtl.Commands.Clusters;
using LakeEtl.Commands.Effects;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Clusters;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Commands.Formats;

/// <summary>
/// An import of files. All paths, piped ones too, become one source, so that types come from every file.
/// </summary>
public abstract class ImportFileCmdlet : ImportCmdlet
{
    private readonly List<PathPattern> _paths = [];
    private readonly List<int> _moments = [];
    private readonly WaitingFiles _waiting = new();
    private VariableHistory? _variables;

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
    [ValidateNotNullOrEmpty]
    public string? SourceColumn { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Cluster { get; set; }

    private protected static System.Text.Encoding? ToEncoding(object? encoding) => Arguments.Unwrap(encoding) switch
    {
        null => null,
        System.Text.Encoding given => given,
        object name => TextInput.FindEncoding(Arguments.ToText(name)),
    };

    private protected abstract FileFrame CreateFrame(FileSource source);

    protected sealed override void Begin()
    {
        Upstream = PipelineCode.Before(this);
        _variables = Upstream.ChangesAnything
            ? VariableHistory.Between(Upstream, PipelineCode.After(this), this)
            : null;
    }

    protected sealed override void Process()
    {
        PathPattern[] paths =
            [.. new PathResolver(SessionState).Patterns(Path, LiteralPath, MyInvocation.ExpectingInput)];
        _paths.AddRange(paths);
        _moments.AddRange(Enumerable.Repeat(_variables?.Now() ?? 0, paths.Length));
        if (MyInvocation.ExpectingInput)
        {
            _waiting.Add(paths, includeRemote: MyInvocation.PipelinePosition > 1, Cancellation);
        }
    }

    private protected sealed override Frame CreateFrame()
    {
        _waiting.RefuseChanged(Cancellation);
        Timeline = CreateTimeline();
        FileFrame files = CreateFrame(new FileSource(_paths)
        {
            First = First,
            SourceColumn = SourceColumn,
            Listener = new ImportListener(Timeline, _moments),
        });
        return Cluster is null ? files : new ClusterFrame(files, ClusterConnection.Current.Resolve(Cluster, Run));
    }

    private RowTimeline? CreateTimeline()
    {
        _variables?.Finish(Run);
        if (_variables is not { HasChanges: true } || _paths.Count == 0)
        {
            return null;
        }

        if (Cluster is not null && _moments.Distinct().Count() > 1)
        {
            throw CommandErrors.InvalidArgument.With(
                "A later script block reads a variable that differs from path to path, but a cluster reads all the "
                + "files as one. Use -SourceColumn, or import each file inside ForEach-Object.");
        }

        var timeline = new RowTimeline(_variables);
        timeline.Add(0, _moments[0]);
        return timeline;
    }
}
