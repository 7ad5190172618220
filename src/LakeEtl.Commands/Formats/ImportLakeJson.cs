using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Json;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Commands.Formats;

[Cmdlet(VerbsData.Import, "LakeJson", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ImportLakeJson : ImportTextCmdlet
{
    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? RecordPath { get; set; }

    private protected override FileFrame CreateFrame(FileSource source, TextOptions text) => new JsonFrame(source, text)
    {
        RecordPath = RecordPath is null
            ? []
            : SplitAtDots(RecordPath.StartsWith("$.", StringComparison.Ordinal) ? RecordPath[2..] : RecordPath),
    };

    // A dot after a backslash is part of its key.
    private static string[] SplitAtDots(string path) =>
        Array.ConvertAll(path.Replace("\\.", "\0", StringComparison.Ordinal).Split('.'), key => key.Replace('\0', '.'));
}
