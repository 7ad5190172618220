using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace LakeEtl.Engine.Tests;

/// <summary>The diagram in docs/architecture.md.</summary>
public class FloorTests
{
    private const string Root = "LakeEtl.Engine.";

    // From the bottom up. A folder may use only those on earlier lines, so no circle can form.
    private static readonly string[][] Floors =
    [
        ["Running"],
        ["Data"],
        ["Data.Values"],
        ["Data.Spellings", "Data.Arrow", "Data.Spilling"],
        ["Plans.Expressions"],
        ["Plans", "Keys"],
        ["SignIn"],
        ["Storage"],
        ["Formats", "Sql"],
        ["Sql.DuckDb", "Databases"],
        ["Checks", "Sql.Queries"],
        ["Tables", "Verbs"],
        ["Tables.Files"],
        ["Tables.Delta", "Tables.Embedded", "Tables.TSql"],
        ["Clusters", "Loading"],
    ];

    private static readonly IType[] Types =
        [.. new ArchLoader().LoadAssembly(typeof(Frame).Assembly).Build().Types.Where(type => type.FullName.StartsWith(Root, StringComparison.Ordinal))];

    [Fact]
    public void Every_folder_is_on_a_floor_and_every_floor_has_its_folders() =>
        Assert.Equal(Floors.SelectMany(floor => floor).Order(), Types.Select(FolderOf).Distinct().Order());

    [Fact]
    public void A_folder_uses_only_those_below_it()
    {
        HashSet<IType> ours = [.. Types];
        var uses = (
            from type in Types
            from used in type.Dependencies.Select(dependency => dependency.Target).Where(ours.Contains).Distinct()
            where FolderOf(used) != FolderOf(type)
            select (Text: $"{type.FullName} uses {used.FullName}", IsDownward: FloorOf(used) < FloorOf(type))).ToList();

        Assert.Contains(("LakeEtl.Engine.Loading.TableLoad uses LakeEtl.Engine.Tables.ITableWriter", true), uses);
        Assert.Equal("", string.Join('\n', uses.Where(use => !use.IsDownward).Select(use => use.Text)));
    }

    /// <summary>The innermost listed folder that holds the type, or else its namespace.</summary>
    private static string FolderOf(IType type) => Floors
        .SelectMany(floor => floor)
        .Where(folder => $"{type.Namespace.FullName}.".StartsWith($"{Root}{folder}.", StringComparison.Ordinal))
        .MaxBy(folder => folder.Length) ?? type.Namespace.FullName;

    private static int FloorOf(IType type) => Array.FindIndex(Floors, floor => floor.Contains(FolderOf(type)));
}
