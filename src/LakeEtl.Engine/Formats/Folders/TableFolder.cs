using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats.Folders;

/// <summary>The folder of a Delta, Hudi or Iceberg table. Only the table's own writers may change its files.</summary>
public sealed record TableFolder(LakePath Path, string Format)
{
    private const string Delta = "Delta";
    private const string Hudi = "Hudi";
    private const string Iceberg = "Iceberg";

    private static readonly string[] OwnHiddenFolders =
        [DeltaTable.LogFolder, "_change_data", ForeignTables.HudiFolder];

    /// <summary>Refuses a file or folder to be written that lies in a table's folder, be it by way of a link.</summary>
    public static void RequireNoneAbove(LakePath target, RunContext context)
    {
        LakePath[] spellings = [target, new RealPaths().Of(target)];
        TableFolder? owner = spellings
            .SelectMany(path => path.Ancestors().Where(folder => !IsIgnoredByTables(path.RelativeTo(folder))))
            .Distinct()
            .SelectInOrder(folder => At(folder, context.Cancellation), context)
            .FirstOrDefault(table => table is not null);
        if (owner is not null)
        {
            throw owner.Refusal(target);
        }
    }

    /// <summary>The table whose folder this is, or null.</summary>
    internal static TableFolder? At(LakePath folder, CancellationToken cancellation)
    {
        try
        {
            return new[] { DeltaTable.LogFolder, ForeignTables.HudiFolder, ForeignTables.IcebergFolder }
                .Select(name => folder.Storage.Find(folder.Child(name).Key, cancellation))
                .Select(entry => entry is null ? null : MarkedBy(entry, cancellation))
                .FirstOrDefault(table => table is not null);
        }
        catch (LakeException error) when (IsOutOfReach(error))
        {
            return null;
        }
    }

    /// <summary>The table whose log or metadata this folder is, or null.</summary>
    internal static TableFolder? MarkedBy(LakeEntry entry, CancellationToken cancellation)
    {
        LakePath path = entry.Path;
        string? format = path.Name switch
        {
            _ when !entry.IsDirectory => null,
            DeltaTable.LogFolder => Delta,
            ForeignTables.HudiFolder => Hudi,
            ForeignTables.IcebergFolder when ForeignTables.HoldsIcebergMetadata(path, cancellation) => Iceberg,
            _ => null,
        };
        return format is null ? null : new TableFolder(path.Parent, format);
    }

    internal LakeException Refusal(LakePath target)
    {
        string table = Format == Delta ? "a Delta table" : $"an Apache {Format} table";
        string place = target switch
        {
            _ when target == Path => $"is {table}",
            _ when Path.IsWithin(target) => $"holds '{Path}', {table}",
            _ => $"is inside '{Path}', {table}",
        };
        string fix = Format == Delta
            ? "Load that table with Export-LakeDelta, or choose another folder. "
                + "Export-LakeDelta -Where replaces one partition."
            : "Choose a folder outside it.";
        return ExportErrors.FolderHoldsOtherData.With(
            $"'{target}' {place}, which files written past its log would damage. {fix}");
    }

    // The sign-in may reach the target and nothing above it, and OneLake has no folders above an item.
    private static bool IsOutOfReach(LakeException error) => error.Id == StorageErrors.StorageRequestFailed
        || error.Id.Kind is ErrorKind.PermissionDenied or ErrorKind.AuthenticationError or ErrorKind.InvalidArgument
            or ErrorKind.ObjectNotFound;

    // People keep such folders as _checkpoints in a table's folder, because no reader or vacuum looks into them.
    private static bool IsIgnoredByTables(string relative) =>
        relative.Split('/')[0] is ['_' or '.', ..] first
        && !FolderContents.IsPartition(first)
        && !OwnHiddenFolders.Contains(first, StringComparer.OrdinalIgnoreCase);
}
