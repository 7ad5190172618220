using System.Text;
using LakeEtl.Commands.Clusters;
using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Clusters;
using LakeEtl.Engine.Tables.Delta.Reading;

namespace LakeEtl.Commands.Delta;

[Cmdlet(VerbsData.Import, "LakeDelta", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ImportLakeDelta : ImportCmdlet
{
    private readonly List<LakePath> _tables = [];
    private DateTimeOffset? _moment;

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = nameof(Path))]
    [AllowNull]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? Path { get; set; }

    [Parameter(Mandatory = true, ParameterSetName = nameof(LiteralPath))]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? LiteralPath { get; set; }

    [Parameter]
    [ValidateNotNull]
    [ValidateRange(0L, long.MaxValue)]
    public long? Version { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Timestamp { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Cluster { get; set; }

    protected override void Begin()
    {
        if (Version is not null && Timestamp is not null)
        {
            throw CommandErrors.InvalidArgument.With(
                "-Version and -Timestamp both choose a version. Leave one of them out.");
        }

        _moment = Timestamp is null ? null : MomentOf(Timestamp);
    }

    protected override void Process() =>
        _tables.AddRange(DeltaFolders.Of(this, ListOf(Path), ListOf(LiteralPath)!, Cancellation));

    private protected override Frame CreateFrame()
    {
        if (_tables.Distinct().ToArray() is not [LakePath table])
        {
            string found =
                _tables.Count == 0 ? "none" : InferenceNotes.Summarize(_tables.ConvertAll(path => $"'{path}'"));
            throw CommandErrors.InvalidArgument.With(
                $"Import-LakeDelta reads one table, and was given {found}. Give the folder that holds _delta_log; "
                + "for several tables, import each inside ForEach-Object.");
        }

        var frame = new DeltaFrame(table) { Version = Version, Timestamp = _moment, First = First };
        return Cluster is null ? frame : new ClusterFrame(frame, ClusterConnection.Current.Resolve(Cluster, Run));
    }

    private static object?[]? ListOf(object? path) =>
        path is null ? null : Arguments.Unwrap(path) as object?[] ?? [path];

    /// <summary>A time that doesn't say its zone is in UTC, as the table's history is.</summary>
    private static DateTimeOffset MomentOf(object timestamp) => Arguments.Unwrap(timestamp) switch
    {
        DateTimeOffset instant => instant,
        DateTime { Kind: DateTimeKind.Unspecified } clock => new DateTimeOffset(clock, TimeSpan.Zero),
        DateTime clock => clock.ToUniversalTime(),
        string text
            when TemporalText.TryReadTimestamp(Encoding.UTF8.GetBytes(text), out long ticks, out TimeSpan? offset)
                && ticks - (offset?.Ticks ?? 0) is var utc && utc >= 0 && utc <= DateTime.MaxValue.Ticks =>
            new DateTimeOffset(utc, TimeSpan.Zero),
        var other => throw CommandErrors.InvalidArgument.With(
            $"-Timestamp takes a [datetime], or text such as '2026-03-01T13:45:00Z', and '{other}' is neither."),
    };
}
