using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats.Folders;

/// <summary>Refuses Hudi and Iceberg tables, whose files also hold rows that were deleted or replaced.</summary>
internal sealed class ForeignTables(CancellationToken cancellation)
{
    public const string HudiFolder = ".hoodie";
    public const string IcebergFolder = "metadata";

    private readonly HashSet<LakePath> _searchedForHudi = [];
    private readonly HashSet<LakePath> _searchedForIceberg = [];

    /// <summary>Looks for a table at or below a folder, in the listing that is at hand.</summary>
    public static void RefuseWithin(LakePath folder, LakeEntry[] listing)
    {
        foreach (LakePath path in listing.Where(entry => !entry.IsDirectory).Select(entry => entry.Path))
        {
            if (path.Name == "hoodie.properties" && path.Parent.Name == HudiFolder && IsRead(path.Parent.Parent))
            {
                throw Refusal(path.Parent.Parent, "Hudi");
            }

            if (IsIcebergMetadata(path) && IsRead(path.Parent.Parent) && !IsAlsoDelta(path.Parent.Parent))
            {
                throw Refusal(path.Parent.Parent, "Iceberg");
            }
        }

        bool IsRead(LakePath table) => table.IsWithin(folder) && !SourceFile.IsHidden(table.RelativeTo(folder));

        bool IsAlsoDelta(LakePath table) =>
            listing.Any(entry => entry.Path.IsWithin(table.Child(DeltaTable.LogFolder)));
    }

    /// <summary>Looks for a table above a file. That takes requests, so only where the path suggests one.</summary>
    public void RefuseAbove(LakePath file)
    {
        if (Path.GetExtension(file.Name) is not (".parquet" or ".avro" or ".orc"))
        {
            return;
        }

        try
        {
            RefuseHudiAbove(file);
            RefuseIcebergAbove(file);
        }
        catch (LakeException error) when (error.Id.Kind is ErrorKind.PermissionDenied or ErrorKind.AuthenticationError)
        {
            // The sign-in may reach the files and nothing above them.
        }
    }

    public static bool HoldsIcebergMetadata(LakePath folder, CancellationToken cancellation) =>
        folder.Storage.List(folder.Key, recursive: false, cancellation).Any(entry => IsIcebergMetadata(entry.Path));

    // A name such as "f1_0-1-1_20260101000000.parquet" has a file group, a task and an instant.
    private static bool HasHudiName(LakePath file) =>
        Path.GetFileNameWithoutExtension(file.Name).Split('_') is [_, .., var task, { Length: 14 or 17 } instant]
        && task.Count(character => character == '-') == 2
        && instant.All(char.IsAsciiDigit);

    // Iceberg's names are like "v3.metadata.json" and "00003-<guid>.metadata.json".
    private static bool IsIcebergMetadata(LakePath file) =>
        file.Key.Contains(".metadata.json", StringComparison.Ordinal)
        && file.Name.Split('.') is [_, .., "metadata", "json"] or [_, .., "metadata", "json", "gz"]
        && file.Name.TrimStart('v') is [>= '0' and <= '9', ..]
        && file.Parent.Name == IcebergFolder;

    private static LakeException Refusal(LakePath table, string format) => FormatErrors.UnsupportedTable.With(
        $"'{table}' is an Apache {format} table. Its files also hold rows that were deleted or replaced, "
        + $"which only its metadata tells apart. Query it with an engine that reads {format}, "
        + "or have it written out as plain Parquet.");

    private void RefuseHudiAbove(LakePath file)
    {
        foreach (LakePath folder in HasHudiName(file) ? file.Ancestors().TakeWhile(_searchedForHudi.Add) : [])
        {
            if (!FolderContents.IsPartition(folder.Name) && IsFolder(folder.Child(HudiFolder)))
            {
                throw Refusal(folder, "Hudi");
            }
        }
    }

    private void RefuseIcebergAbove(LakePath file)
    {
        LakePath? data = file.Ancestors().FirstOrDefault(folder => !FolderContents.IsPartition(folder.Name));
        if (data is not { Name: "data" } || !_searchedForIceberg.Add(data))
        {
            return;
        }

        LakePath metadata = data.Parent.Child(IcebergFolder);
        if (IsFolder(metadata) && HoldsIcebergMetadata(metadata, cancellation))
        {
            throw Refusal(data.Parent, "Iceberg");
        }
    }

    private bool IsFolder(LakePath path) => path.Storage.Find(path.Key, cancellation) is { IsDirectory: true };
}
