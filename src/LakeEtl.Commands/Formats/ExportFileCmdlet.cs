using LakeEtl.Commands.Lake;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Transforms;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Files;

namespace LakeEtl.Commands.Formats;

/// <summary>An export to a file or a folder of part files.</summary>
public abstract class ExportFileCmdlet : TargetCmdlet
{
    private ExportTarget _target = null!;
    private ExportFormat _format = null!;

    [Parameter(Mandatory = true, Position = 0)]
    [Alias("LiteralPath")]
    [ValidateNotNullOrEmpty]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object Path { get; set; } = null!;

    [Parameter]
    [ValidateSet(
        nameof(SaveMode.ErrorIfExists),
        nameof(SaveMode.Append),
        nameof(SaveMode.Overwrite),
        nameof(SaveMode.OverwritePartitions),
        nameof(SaveMode.Ignore))]
    public string Mode { get; set; } = nameof(SaveMode.ErrorIfExists);

    [Parameter]
    [ValidateNotNull]
    [ArgumentCompleter(typeof(ColumnNameCompleter))]
    public string[] PartitionBy { get; set; } = [];

    // Such short aliases keep an abbreviation working that a later parameter shares.
    [Parameter]
    [Alias("A")]
    public SwitchParameter AllowEmpty { get; set; }

    [Parameter]
    public SwitchParameter Append { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    private protected abstract ExportFormat CreateFormat(ExportTarget target);

    private protected virtual ExportOutcome Export(Frame input, ExportTarget target, ExportFormat format) =>
        FileExport.Run(input, target, format, Run);

    protected sealed override void Begin()
    {
        if (Arguments.Unwrap(Path) is Array)
        {
            throw CommandErrors.InvalidArgument.With("-Path takes one file or folder.");
        }

        _target = new ExportTarget(new PathResolver(SessionState).Literal(Path))
        {
            Mode = ChosenMode(),
            PartitionBy = PartitionBy,
            AllowEmpty = AllowEmpty,
            EndsInSeparator = Arguments.Unwrap(Path) is string and [.., '/' or '\\'],
        };
        _format = CreateFormat(_target);
        string? named = _target.IsFolder ? null : FormatNames.CmdletFor(_target.Path.Name);
        if (named is not null && named != FormatNames.CmdletFor(_format.Extension))
        {
            Run.Warn(
                $"'{_target.Path}' will not be in the format that its name says, so programs may not open it. "
                + $"Use {named}, or end the name in {_format.Extension}.");
        }
    }

    private protected sealed override void End(Frame input)
    {
        string action = _target.Mode switch
        {
            SaveMode.Overwrite => "Overwrite with the rows",
            SaveMode.OverwritePartitions => "Overwrite the partitions that the rows have",
            SaveMode.Append => "Append the rows",
            SaveMode.Ignore => "Write the rows unless it exists",
            _ => "Write the rows",
        };
        string message = $"Performing the operation \"{action}\" on target \"{_target.Path}\".";
        if (ShouldProcess(message, message, "Confirm", out ShouldProcessReason reason))
        {
            Report(Export(input, _target, _format));
        }
        else if (reason == ShouldProcessReason.WhatIf)
        {
            FileExport.Check(_target, _format.Extension, Run);
        }
    }

    /// <summary>Picks the mode. As with Export-Csv, -Force beside -Append still appends.</summary>
    private SaveMode ChosenMode()
    {
        if (!IsBound(nameof(Mode)))
        {
            return (Append.IsPresent, Force.IsPresent) switch
            {
                (true, _) => SaveMode.Append,
                (_, true) => SaveMode.Overwrite,
                _ => SaveMode.ErrorIfExists,
            };
        }

        SaveMode mode = Enum.Parse<SaveMode>(Mode, ignoreCase: true);
        bool contradicts = Append ? mode != SaveMode.Append : Force && ModeEffect.Of(mode).IfExists != IfExists.GoOn;
        return contradicts
            ? throw CommandErrors.InvalidArgument.With(
                $"-{(Append ? nameof(Append) : nameof(Force))} contradicts -Mode {mode}. Leave one of them out.")
            : mode;
    }

    private void Report(ExportOutcome outcome)
    {
        if (PassThru)
        {
            WriteObject(new LakeExportResult
            {
                Path = _target.Path.Address,
                Files = [.. outcome.Files.Select(file => file.Address)],
                RowsWritten = outcome.RowsWritten,
            });
        }
    }
}
