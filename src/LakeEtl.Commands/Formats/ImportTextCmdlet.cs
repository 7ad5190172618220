using System.Collections;
using LakeEtl.Commands.Lake;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Commands.Formats;

/// <summary>An import of a format that is text and has no types of its own.</summary>
public abstract class ImportTextCmdlet : ImportFileCmdlet
{
    [Parameter]
    public IDictionary? Schema { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [Alias("E", "En")]
    public object? Encoding { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    public string[] Entry { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    [Alias("R")]
    public object? RejectPath { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long? MaxErrors { get; set; }

    private protected abstract FileFrame CreateFrame(FileSource source, TextOptions text);

    private protected sealed override FileFrame CreateFrame(FileSource source)
    {
        if (MaxErrors > 0 && RejectPath is null)
        {
            throw CommandErrors.InvalidArgument.With("-MaxErrors needs -RejectPath, so that no bad record is lost.");
        }

        return CreateFrame(source with { Declared = Arguments.ToSchema(Schema) }, new TextOptions
        {
            Encoding = ToEncoding(Encoding),
            Entries = Array.ConvertAll(Entry, pattern => Arguments.ToPattern(pattern.Replace('\\', '/').Trim('/'))),
            Rejects = RejectPath is null
                ? null
                : new RejectPolicy(
                    new PathResolver(SessionState).RejectFile(RejectPath, Run), MaxErrors ?? long.MaxValue)
                {
                    FindLoad = OpenTarget.NearestRejects,
                },
        });
    }
}
