using LakeEtl.Engine.Storage.Transfers;

namespace LakeEtl.Commands.Lake;

/// <summary>
/// A copy or a move. It waits for all piped items, so that they travel in parallel and no listing sees its own results.
/// </summary>
public abstract class TransferCmdlet(string action) : ItemCmdlet
{
    private readonly List<PathPattern> _sources = [];

    [Parameter(Mandatory = true, Position = 1)]
    [ArgumentCompleter(typeof(LakePathCompleter))]
    public object Destination { get; set; } = "";

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter PassThru { get; set; }

    /// <summary>It is null where what lies behind links is only read.</summary>
    private protected virtual LinkBoundary? Boundary => null;

    private protected abstract void Carry(Transfer transfer, IReadOnlyList<TransferItem> items);

    protected sealed override void Process() => _sources.AddRange(Patterns());

    protected sealed override void End()
    {
        // A list that happens to hold one file still goes into a folder, unless the destination is plainly that file's
        // new name.
        LakePath destination = new PathResolver(SessionState).Literal(Destination);
        bool isNewName = _sources is [{ } only]
            && System.IO.Path.GetExtension((only.Listed?.Path ?? only.Root).Name) is [_, ..] extension
            && destination.Name.EndsWith(extension, StringComparison.OrdinalIgnoreCase);
        bool intoFolder = (MyInvocation.ExpectingInput && !isNewName) || PathResolver.EndsInSlash(Destination);
        TransferItem[] items = [.. TransferPlan.Pair(_sources, destination, intoFolder, Recurse, Cancellation, Boundary)
            .Where(item => ShouldProcess($"{item.Source.Path} to {item.Target}", action))];
        Boundary?.WarnOfLeftOut(Run);
        Run.Deliver();
        using var transfer = new Transfer(Recurse, Force, Run);
        Carry(transfer, items);
        foreach (LakeEntry entry in items
            .Where(_ => PassThru)
            .Select(item => item.Target.Storage.Find(item.Target.Key, Cancellation))
            .OfType<LakeEntry>())
        {
            WriteObject(LakeObjects.Item(entry, entry.Path));
        }
    }
}
