namespace LakeEtl.Engine.Formats.Export;

/// <summary>
/// Where an export's files wait. Its name hides it from readers. It lies inside the target, so that the files inherit
/// the target's permissions and the export needs none above it.
/// </summary>
internal sealed class WorkFolder : IDisposable
{
    public const string Prefix = "_lakeetl-";
    public const string PartsName = "new";
    public const string ReplacedName = "old";

    private readonly RunContext _context;
    private bool _isKept;

    public WorkFolder(LakePath parent, RunContext context)
    {
        parent.Storage.CheckMovesCanFinish(parent.Key, context.Cancellation);
        Root = parent.Child(Prefix + Id);
        _context = context;
    }

    public string Id { get; } = Guid.NewGuid().ToString("N");

    public LakePath Root { get; }

    public LakePath Parts => Root.Child(PartsName);

    /// <summary>Holds the files that are being replaced, until the new ones are all in place.</summary>
    public LakePath Replaced => Root.Child(ReplacedName);

    /// <summary>
    /// Runs a step of tidying up, whose failure must not hide the export's own outcome. Returns that failure.
    /// </summary>
    public static Exception? Try(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception error) when (error is LakeException or IOException or UnauthorizedAccessException)
        {
            return error;
        }
    }

    public static void Remove(LakePath root, RunContext context)
    {
        if (Try(() => root.Storage.Delete(root.Key, recursive: true, CancellationToken.None)) is { } error)
        {
            context.Warn(
                $"The temporary folder '{root}' could not be removed. Readers skip it; remove it when you can. "
                + $"{error.Message}");
        }
    }

    /// <summary>The data files that were written, in path order.</summary>
    public IReadOnlyList<LakePath> ListParts() => Parts.Storage.Find(Parts.Key, _context.Cancellation) is null ? [] :
    [
        .. Parts.Storage.List(Parts.Key, recursive: true, _context.Cancellation)
            .Where(entry => !entry.IsDirectory && !SourceFile.IsHidden(entry.Path.RelativeTo(Parts)))
            .Select(entry => entry.Path)
            .OrderBy(path => path.Key, StringComparer.Ordinal),
    ];

    public void Keep() => _isKept = true;

    public void Dispose()
    {
        if (!_isKept)
        {
            Remove(Root, _context);
        }
    }
}
