namespace LakeEtl.Engine.Tables.Files;

/// <summary>Says where an export goes, and what becomes of anything that is there.</summary>
public sealed record ExportTarget(LakePath Path)
{
    private const int LongestExtension = 10;

    public SaveMode Mode { get; init; }

    public ModeEffect Effect => ModeEffect.Of(Mode);

    public IReadOnlyList<string> PartitionBy { get; init; } = [];

    /// <summary>True if Overwrite may go ahead without a row.</summary>
    public bool AllowEmpty { get; init; }

    /// <summary>The path was written with a separator at its end, so it means a folder whatever its name.</summary>
    public bool EndsInSeparator { get; init; }

    /// <summary>
    /// Says what the path becomes if nothing is there. An existing folder stays a folder, and an existing file a file.
    /// </summary>
    public bool IsFolder => NeedsFolder || !HasExtension(Path.Name);

    internal bool ReplacesEverything => Effect is { RemovesOldRows: true, OnlyInPartitionsOfRows: false };

    internal bool NeedsFolder => EndsInSeparator || PartitionBy.Count > 0;

    /// <summary>True if an export may go ahead over existing data, and false if it is to be skipped.</summary>
    internal bool AcceptsExisting(RunContext context)
    {
        switch (Effect.IfExists)
        {
            case IfExists.Refuse:
                throw StorageErrors.PathExists.With(
                    $"'{Path}' already exists. Choose another path, or use -Mode Overwrite or Ignore. "
                    + "-Mode Append adds to a folder, or to a file of CSV, JSON Lines or Excel.");
            case IfExists.Skip:
                context.Verbose($"'{Path}' exists, so nothing was written.");
                return false;
            default:
                return true;
        }
    }

    // The dots in "2026.04.14" and "v1.2" start no extension.
    private static bool HasExtension(string name) =>
        name.LastIndexOf('.') is > 0 and int dot
        && name[(dot + 1)..] is { Length: > 0 and <= LongestExtension } extension
        && char.IsAsciiLetter(extension[0])
        && extension.All(char.IsAsciiLetterOrDigit);
}
