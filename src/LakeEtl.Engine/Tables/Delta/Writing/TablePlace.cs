using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Knows where a table may be written, and where one may be made.</summary>
internal static class TablePlace
{
    private const string DefaultSchema = "dbo";
    private const string UnityFolder = "__unitystorage";
    private const string NotInFabricNames = "\"'#%+:?`";

    private static readonly string[] WarehouseItems = [".Warehouse", ".Datawarehouse"];

    public static bool IsInOneLake(LakePath table) => AzureLocation.Of(table) is { IsOneLake: true };

    /// <summary>True if it lies where Fabric looks for an item's tables.</summary>
    public static bool IsShownByFabric(LakePath table) => IsInOneLake(table)
        && table.Key.Split('/') is [_, var folder, _, ..]
        && folder.Equals("Tables", StringComparison.OrdinalIgnoreCase);

    /// <summary>A Fabric warehouse only publishes its log, and Unity Catalog keeps the last word on its own.</summary>
    public static void RequireWritable(LakePath table)
    {
        string[] names = table.Key.Split('/');
        bool namesWarehouse = WarehouseItems.Any(kind => names[0].EndsWith(kind, StringComparison.OrdinalIgnoreCase));
        if (IsInOneLake(table) && namesWarehouse)
        {
            throw DeltaErrors.CannotWrite(
                table,
                "it belongs to a Fabric warehouse, which writes its own files",
                "Load it with Export-SynapseTable.");
        }

        if (names.Contains(UnityFolder, StringComparer.OrdinalIgnoreCase))
        {
            throw DeltaErrors.CannotWrite(
                table,
                $"it lies under {UnityFolder}, where only Unity Catalog may write to its managed tables",
                "Load an external table, and have Databricks copy the rows from there.");
        }
    }

    /// <summary>
    /// Runs a change. A path by GUID or through a shortcut doesn't show that a warehouse owns the table, and how
    /// OneLake refuses that is not documented. So each refusal that could mean it says so.
    /// </summary>
    public static T ExplainRefusal<T>(LakePath table, Func<T> change)
    {
        try
        {
            return change();
        }
        catch (StorageRefusedException error) when (IsShownByFabric(table)
            && (error.Id == StorageErrors.AccessDenied || error.Id == StorageErrors.StorageRequestFailed)
            && error.Message.Contains(table.Address, StringComparison.Ordinal))
        {
            throw error.Id.With(
                $"{error.Message} If the table belongs to a Fabric warehouse, or is a shortcut to one that does, "
                + "no role lets you change its files. Load it with Export-SynapseTable.",
                error);
        }
    }

    /// <inheritdoc cref="ExplainRefusal{T}"/>
    public static void ExplainRefusal(LakePath table, Action change) => ExplainRefusal(table, () =>
    {
        change();
        return true;
    });

    /// <summary>A vacuum would later take the folder's other files for leftovers.</summary>
    public static void RequireFree(LakePath table, RunContext context)
    {
        if (IsShownByFabric(table))
        {
            RequireFabricName(table);
            RequireSchema(table, context);
        }

        TableFolder.RequireNoneAbove(table, context);
        if (FindOtherData(table, context) is { } other)
        {
            throw ExportErrors.FolderHoldsOtherData.With(
                $"'{table}' is not a Delta table, and a new one needs a folder of its own, but '{other}' is there. "
                + "Choose a new or empty folder.");
        }
    }

    private static void RequireFabricName(LakePath table)
    {
        if (table.Name.Any(letter => char.IsWhiteSpace(letter) || NotInFabricNames.Contains(letter)))
        {
            throw DeltaErrors.InvalidDeltaName.With(
                $"Fabric would not show a table named '{table.Name}'. "
                + $"Choose a name without a space or any of {NotInFabricNames}");
        }
    }

    /// <summary>
    /// A lakehouse with schemas always has the folder dbo, and takes each one beside it for a schema.
    /// </summary>
    private static void RequireSchema(LakePath table, RunContext context)
    {
        LakePath schema = table.Parent.Child(DefaultSchema);
        if (table.Key.Split('/').Length == 3
            && schema.Storage.Find(schema.Key, context.Cancellation) is { IsDirectory: true }
            && TableFolder.At(schema, context.Cancellation) is null)
        {
            throw DeltaErrors.TableOutsideSchema(table, schema);
        }
    }

    /// <summary>Files of ours are those of a first load that is under way, or was killed.</summary>
    private static LakePath? FindOtherData(LakePath table, RunContext context)
    {
        switch (table.Storage.Find(table.Key, context.Cancellation))
        {
            case null:
                return null;
            case { IsDirectory: false }:
                return table;
        }

        return table.Storage.List(table.Key, recursive: true, context.Cancellation).FirstOrDefault(IsOther)?.Path;

        bool IsOther(LakeEntry entry)
        {
            string relative = entry.Path.RelativeTo(table);
            bool isOfInnerTable = relative.Split('/').Skip(1).Contains(DeltaTable.LogFolder);
            bool isOfHudiTable = entry.Path.Name == ForeignTables.HudiFolder;
            return isOfInnerTable || isOfHudiTable
                || !(entry.IsDirectory || SourceFile.IsHidden(relative) || OwnFiles.IsOurs(relative));
        }
    }
}
