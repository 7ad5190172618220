using System.Management.Automation.Host;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Formats;

namespace LakeEtl.Commands.Transforms;

[Cmdlet(VerbsCommon.Show, "LakeTable")]
[OutputType(typeof(string))]
public sealed class ShowLakeTable : RowInputCmdlet
{
    [Parameter(Position = 0)]
    [ValidateRange(0, int.MaxValue)]
    public int First { get; set; } = 20;

    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int Truncate { get; set; } = 20;

    [Parameter]
    [ValidateRange(0, int.MaxValue)]
    public int? Width { get; set; }

    private protected override void End(Frame input)
    {
        // One more row tells whether any are left out.
        using BatchStream stream = input.Open(new ReadRequest(Limit: First + 1L), Run);
        WriteObject(TextGrid.Lines(stream, First, Truncate, Width ?? ConsoleWidth()), enumerateCollection: true);
    }

    /// <summary>
    /// Zero unless the lines go straight to a console: a script or a log that keeps them gets every column.
    /// </summary>
    private int ConsoleWidth()
    {
        bool isShown = PipelineInternals
            .ReceiversOf(this)
            .FirstOrDefault()?.MyCommand is CmdletInfo { Name: "Out-Default" or "Out-Host" }
            && !IsBound("OutVariable")
            && !Console.IsOutputRedirected;
        try
        {
            // Some consoles start a new line after one that fills them.
            return isShown ? Math.Max((Host.UI?.RawUI?.WindowSize.Width ?? 0) - 1, 0) : 0;
        }
        catch (Exception error) when (error is HostException or NotImplementedException)
        {
            return 0;
        }
    }
}
