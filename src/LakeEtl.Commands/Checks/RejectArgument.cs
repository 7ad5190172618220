using LakeEtl.Commands.Lake;
using LakeEtl.Engine.Checks;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Text;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Commands.Checks;

/// <summary>The file that a transform's -RejectPath names.</summary>
internal sealed class RejectArgument
{
    private readonly LakePath _path;

    public RejectArgument(object value, PSCmdlet owner, RunContext context)
    {
        bool feedsSync = PipelineInternals.ReceiversOf(owner)
            .Any(command => command.BoundParameters.GetValueOrDefault("Mode") is SaveMode.Sync);
        _path = new PathResolver(owner.SessionState).RejectFile(value, context);
        Rows = new RejectedRows(_path, context.Cancellation)
        {
            FindLoad = OpenTarget.NearestRejects,
            Consequence = feedsSync ? "The sync takes a rejected row for gone, and deletes it from the table." : "",
        };
    }

    public RejectedRows Rows { get; }

    public void RefuseToOverwrite(Frame input, RunContext context)
    {
        if (_path.Storage.Find(_path.Key, context.Cancellation) is null)
        {
            return;
        }

        using var log = new RejectLog(new RejectPolicy(_path, long.MaxValue), context);
        log.CheckApartFrom(
            FileSource.AllOf(input).SelectMany(source => SourceFile.Resolve(source.Paths, context.Cancellation)));
    }
}
