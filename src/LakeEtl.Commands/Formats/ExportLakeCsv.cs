using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Formats.Csv;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Commands.Formats;

[Cmdlet(VerbsData.Export, "LakeCsv", SupportsShouldProcess = true)]
[OutputType(typeof(LakeExportResult))]
public sealed class ExportLakeCsv : ExportTextCmdlet
{
    [Parameter]
    [ValidateNotNull]
    public string? Delimiter { get; set; }

    [Parameter]
    [Alias("N", "No")]
    public SwitchParameter NoHeader { get; set; }

    [Parameter]
    [Alias("F", "Fo", "For")]
    public SwitchParameter ForSpreadsheet { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public object? Encoding { get; set; }

    [Parameter]
    [ValidateNotNull]
    public string? Culture { get; set; }

    [Parameter]
    [ValidateNotNullOrEmpty]
    public string NewLine { get; set; } = "LF";

    /// <summary>The switch does nothing, as on Export-Csv.</summary>
    [Parameter(DontShow = true)]
    public SwitchParameter NoTypeInformation { get; set; }

    private protected override ExportFormat CreateFormat(ExportTarget target, bool usesGzip)
    {
        bool? hasDecimalComma = Culture is null ? null : NumberSpelling.Of(Spelling.FindCulture(Culture)).HasComma;
        string byName = target.IsFolder ? "," : CsvSyntax.DelimiterFor(target.Path.Name);
        return new CsvFormat(usesGzip)
        {
            Delimiter = Delimiter is null ? null : CsvSyntax.ToDelimiter(Delimiter),
            DefaultDelimiter = hasDecimalComma == true && byName == "," ? ";" : byName,
            HasHeader = !NoHeader,
            ForSpreadsheet = ForSpreadsheet,
            HasDecimalComma = hasDecimalComma,
            Encoding = ChosenEncoding(),
            NewLine = ChosenNewLine(),
        };
    }

    private OutputEncoding ChosenEncoding() => Arguments.Unwrap(Encoding) switch
    {
        null => OutputEncoding.Utf8,
        System.Text.Encoding given => new OutputEncoding(given, hasMark: !given.Preamble.IsEmpty),
        object name => OutputEncoding.Named(Arguments.ToText(name)),
    };

    private string ChosenNewLine() => NewLine.ToUpperInvariant() switch
    {
        "LF" or "\n" or @"\N" => "\n",
        "CRLF" or "\r\n" or @"\R\N" => "\r\n",
        _ => throw CommandErrors.InvalidArgument.With("-NewLine takes CRLF or LF."),
    };
}
