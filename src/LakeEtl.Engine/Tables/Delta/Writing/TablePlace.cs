using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Folders;
using LakeEtl.Engine.Storage.Containers;
using LakeEtl.Engine.Tables.Delta.Log;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Where a table may be written, and where one may be made.</summary>
internal static class TablePlace
{
    private static readonly string[] WarehouseItems = [".Warehouse", ".Datawarehouse"];

    public static bool IsInOneLake(LakePath table) => AzureLocation.Of(table) is { IsOneLake: true };

    /// <summary>A Fabric warehouse only publishes its log, and never reads it.</summary>
    public static void RequireWritable(LakePath table)
    {
        string item = table.Key.Split('/')[0];
        if (IsInOneLake(table) && WarehouseItems.Any(kind => item.EndsWith(kind, StringComparison.OrdinalIgnoreCase)))
        {
            throw DeltaErrors.CannotWrite(
                table, "it belongs to a Fabric warehouse, which writes its own files", "Load it with Export-SynapseTable.");
        }
    }

    /// <summary>A vacuum would later take the folder's other files for leftovers.</summary>
    public static void RequireFree(LakePath table, RunContext context)
    {
        if (IsInOneLake(table) && table.Key.Split('/') is [_, "Tables", _, ..] && !table.Name.All(IsFabricLetter))
        {
            throw DeltaErrors.InvalidDeltaName.With(
                $"Fabric would not show a table named '{table.Name}'. Use only letters, digits and underscores.");
        }

        TableFolder.RequireNoneAbove(table, context);
        if (FindOtherData(table, context) is { } other)
        {
            throw ExportErrors.FolderHoldsOtherData.With(
                $"'{table}' is not a Delta table, and a new one needs a folder of its own, but '{other}' is there. "
                + "Choose a new or empty folder.");
        }
    }

    private static bool IsFabricLetter(char letter) => char.IsAsciiLetterOrDigit(letter) || letter == '_';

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
                || !(entry.IsDirectory || SourceFile.IsHidden(relative) || DataFiles.IsOurs(entry.Path));
        }
    }
}
