using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Verbs;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsData.Group, "LakeRow")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class GroupLakeRow : TransformCmdlet
{
    [Parameter(Position = 0)]
    [Alias("Property")]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Column { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Sum { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Average { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Minimum { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Maximum { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] Distinct { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [SupportsWildcards]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] List { get; set; } = [];

    [Parameter]
    [NamesOnly]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string? Pivot { get; set; }

    [Parameter]
    public SwitchParameter CaseSensitive { get; set; }

    // The groups are new rows, made of all that came.
    private protected override bool PassesRowsOn => false;

    private protected override Func<string, bool> WantedColumns =>
        new ColumnChoice(
            [.. PatternsOf([.. Column, Pivot ?? ""]), .. Summaries.SelectMany(summary => summary.Columns)]).Includes;

    private Summary[] Summaries =>
    [
        new(SummaryKind.Sum, PatternsOf(Sum)),
        new(SummaryKind.Average, PatternsOf(Average)),
        new(SummaryKind.Minimum, PatternsOf(Minimum)),
        new(SummaryKind.Maximum, PatternsOf(Maximum)),
        new(SummaryKind.Distinct, PatternsOf(Distinct)),
        new(SummaryKind.List, PatternsOf(List)),
    ];

    private protected override Frame Transform(Frame input) =>
        new GroupFrame(input, PatternsOf(Column), Summaries) { Pivot = Pivot, IgnoresCase = !CaseSensitive };

    private static NamePattern[] PatternsOf(string[] names) => Array.ConvertAll(names, Arguments.ToPattern);
}
