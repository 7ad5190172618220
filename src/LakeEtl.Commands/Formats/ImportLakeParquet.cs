using System.Collections;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Parquet;

namespace LakeEtl.Commands.Formats;

[Cmdlet(VerbsData.Import, "LakeParquet", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ImportLakeParquet : ImportFileCmdlet
{
    [Parameter]
    public IDictionary? Schema { get; set; }

    private protected override FileFrame CreateFrame(FileSource source) =>
        new ParquetFrame(source with { Declared = Arguments.ToSchema(Schema) });
}
