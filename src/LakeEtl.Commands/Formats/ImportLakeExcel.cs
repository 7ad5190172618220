using System.Collections;
using LakeEtl.Commands.Lake;
using LakeEtl.Engine.Clusters;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Excel;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Commands.Formats;

[Cmdlet(VerbsData.Import, "LakeExcel", DefaultParameterSetName = nameof(Path))]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ImportLakeExcel : ImportFileCmdlet
{
    [Parameter]
    [Alias("WorksheetName")]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    public string[] Sheet { get; set; } = [];

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Range { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? Table { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string[]? Header { get; set; }

    [Parameter]
    public SwitchParameter NoHeader { get; set; }

    [Parameter]
    public SwitchParameter HasHeader { get; set; }

    // The aliases keep abbreviations working that later parameters share.
    [Parameter]
    [Alias("Sk", "Ski", "Skip")]
    [ValidateRange(0, int.MaxValue)]
    public int? SkipRows { get; set; }

    [Parameter]
    public SwitchParameter SkipTotals { get; set; }

    [Parameter]
    public SwitchParameter SkipHidden { get; set; }

    [Parameter]
    public IDictionary? Schema { get; set; }

    [Parameter]
    [ValidateNotNull]
    public string[] NullValue { get; set; } = [];

    [Parameter]
    public SwitchParameter AsText { get; set; }

    [Parameter]
    public SwitchParameter KeepEmptyRows { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string? SheetColumn { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Encoding { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object? RejectPath { get; set; }

    [Parameter]
    [ValidateRange(0L, long.MaxValue)]
    public long? MaxErrors { get; set; }

    private protected override FileFrame CreateFrame(FileSource source)
    {
        RefuseContradictions();
        LakePath? rejects = RejectPath is null ? null : new PathResolver(SessionState).RejectFile(RejectPath, Run);
        return new ExcelFrame(source with { Declared = Arguments.ToSchema(Schema) }, new ExcelOptions
        {
            Sheets = Array.ConvertAll(Sheet, Arguments.ToPattern),
            Range = Range,
            Table = Table,
            Header = Header,
            HasHeader = NoHeader || HasHeader ? HasHeader.IsPresent : null,
            SkipRows = SkipRows,
            SkipsTotals = SkipTotals,
            SkipsHidden = SkipHidden,
            NullValues = NullValue,
            AsText = AsText,
            KeepsEmptyRows = IsBound(nameof(KeepEmptyRows)) ? KeepEmptyRows.IsPresent : null,
            SheetColumn = SheetColumn,
            Encoding = ToEncoding(Encoding),
            Rejects = rejects is null
                ? null
                : new RejectPolicy(rejects, MaxErrors ?? long.MaxValue)
                {
                    FindLoad = OpenTarget.NearestRejects,
                },
        });
    }

    private void RefuseContradictions()
    {
        if (Cluster is not null)
        {
            throw ClusterErrors.NotSupportedOnCluster.With("Workbooks are read on this machine. Leave -Cluster out.");
        }

        string? problem = this switch
        {
            { NoHeader.IsPresent: true, HasHeader.IsPresent: true } => "Give -NoHeader or -HasHeader, not both.",
            { MaxErrors: > 0, RejectPath: null } => "-MaxErrors needs -RejectPath, so that no bad record is lost.",
            { Table: not null } when Range is not null || SkipRows is not null || NoHeader =>
                "A table has its own cells and names, so -Table does not go with -Range, -SkipRows or -NoHeader.",
            _ => null,
        };
        if (problem is not null)
        {
            throw CommandErrors.InvalidArgument.With(problem);
        }
    }
}
