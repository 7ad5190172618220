using System.Diagnostics;
using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Warehouses;

/// <summary>
/// This is a cmdlet that loads its rows into a table of any kind: the modes, the load log, -WhatIf and the result.
/// </summary>
public abstract class TableLoadCmdlet : TargetCmdlet, IDynamicParameters
{
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly LateParameters _late = new();
    private Destination? _destination;
    private SourceFileList? _sources;
    private LoadRequest? _request;

    // Here and on -AllowEmpty, aliases keep abbreviations that later parameters would make ambiguous.
    [Parameter]
    [Alias("M")]
    public SaveMode Mode { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Key { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string? Latest { get; set; }

    [Parameter]
    [ValidateNotNull]
    public double? MaxDeletePercent { get; set; }

    [Parameter]
    [Alias("A", "Al", "All", "Allo", "Allow")]
    public SwitchParameter AllowEmpty { get; set; }

    [Parameter]
    public SwitchParameter SkipNull { get; set; }

    [Parameter]
    public SchemaChange SchemaChange { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? LoadId { get; set; }

    [Parameter]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object?[]? SourceFile { get; set; }

    public object GetDynamicParameters() => _late;

    /// <summary>Everything that needs no row is checked here, before a long read begins.</summary>
    protected sealed override void Begin()
    {
        var resolver = new PathResolver(SessionState);
        _destination = FindDestination(resolver);
        if (IsBound(nameof(SourceFile)))
        {
            IEnumerable<object> files = (SourceFile ?? []).OfType<object>();
            _sources = new SourceFileList(
                [.. files.Select(file => resolver.Pattern(file, allowWildcards: true))], Cancellation);
        }

        string table = _destination.Store.IdentityOf(_destination.Request.Table);
        Target.Watch = new TableWatch(table, ModeEffect.Of(Mode));
        Target.Watch.AddEarlier(EarlyReads.Claim(this, table));
        _request = _destination.Request with
        {
            Watch = Target.Watch,
            Mode = Mode,
            Key = Key,

            // Its variables count as they are when the command starts, like those of any other argument.
            Where = _late.Where is null
                ? null
                : ScriptTranslator.Translate(_late.Where, new BlockSetting(_ => true, SetsMatches: false)),
            Latest = Latest,
            MaxDeletePercent = MaxDeletePercent,
            AllowEmpty = AllowEmpty,
            SkipNull = SkipNull,
            SchemaChange = SchemaChange,
            LoadId = LoadId,
            SourceFiles = _sources?.Files,
        };
        LoadRules.CheckOptions(_request);
    }

    private protected abstract Destination FindDestination(PathResolver resolver);

    private protected sealed override void End(Frame input)
    {
        LoadRequest request = _request! with { Input = input };
        request = _sources?.Guard(request, Target.Reads, Run) ?? request;
        request = request with { IsKnownEmpty = request.Input.IsKnownEmpty };
        string target = $"{_destination!.Title} ({Mode})";
        if (LoadRules.CheckSourceFiles(request, Run) is { } nothingNew)
        {
            Report(new LoadResult("None", 0, LoadId) { Skip = nothingNew });
        }
        else if (ShouldProcess($"Loading {target}.", $"Load {target}?", "Load a table", out ShouldProcessReason reason))
        {
            Report(_destination.Store.Load(request, PerRunspace.Get<KeptReads>(), Run));
        }
        else if (reason == ShouldProcessReason.WhatIf)
        {
            foreach (string statement in _destination.Store.DryRun(request, Run))
            {
                Host.UI.WriteLine($"What if: {statement}");
            }
        }
    }

    private void Report(LoadResult result)
    {
        if (result.Skip is { IsWarning: true })
        {
            WriteWarning(result.Skip.Reason);
        }
        else if (result.Skip is not null)
        {
            WriteVerbose(result.Skip.Reason);
        }

        WriteObject(new SynapseLoadResult
        {
            Table = _destination!.Name,
            Mode = Mode.ToString(),
            Method = result.Method,
            RowsWritten = result.RowsWritten,
            RowsInserted = result.Counts.Inserted,
            RowsUpdated = result.Counts.Updated,
            RowsDeleted = result.Counts.Deleted,
            Skipped = result.Skip is not null,
            LoadId = result.LoadId,
            Duration = _clock.Elapsed,
            Reason = result.Skip?.Reason,
        });
    }

    /// <summary>Dynamic parameters are bound after the others, so <c>-Wh</c> still means <c>-WhatIf</c>.</summary>
    public sealed class LateParameters
    {
        [Parameter]
        [ValidateNotNull]
        public ScriptBlock? Where { get; set; }
    }

    /// <param name="Request">
    /// With the table and the cmdlet's own options. Its input and the shared options are set here.
    /// </param>
    /// <param name="Name">The result's <c>Table</c>.</param>
    /// <param name="Title">Names the table and its place, for -WhatIf and -Confirm.</param>
    private protected sealed record Destination(ITableStore Store, LoadRequest Request, string Name, string Title);
}
