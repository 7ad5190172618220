using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace LakeEtl.Engine.Tests;

/// <summary>The diagram in docs/architecture.md.</summary>
public partial class FloorTests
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
        ["Tables.TSql.Syntax"],
        ["Tables.TSql.Errors"],
        ["Tables.TSql.Dialects"],
        ["Tables.TSql.Connecting"],
        ["Tables.TSql.Catalog"],
        ["Tables.TSql.Log"],
        ["Tables.TSql.Reading", "Tables.TSql.Changes"],
        ["Tables.TSql.Scope"],
        ["Tables.TSql.Transfer"],
        ["Tables.TSql.Staging", "Tables.TSql.Committing"],
        ["Tables.TSql.Writing", "Tables.TSql.External"],
        ["Tables.TSql", "Tables.Delta", "Tables.Embedded"],
        ["Clusters", "Loading"],
    ];

    private static readonly IType[] Types =
        [.. new ArchLoader().LoadAssembly(typeof(Frame).Assembly).Build().Types.Where(type => type.FullName.StartsWith(Root, StringComparison.Ordinal))];

    // The folders of Tables/TSql share one namespace, so only a type's file tells which of them it is in.
    private static readonly Dictionary<string, string> TSqlFolders = ReadTSqlFolders();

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
            select (Text: $"{type.FullName} uses {used.FullName}", IsDownward: FloorOf(used) < FloorOf(type) && !CrossesIntoTSql(type, used))).ToList();

        Assert.Contains(("LakeEtl.Engine.Loading.TableLoad uses LakeEtl.Engine.Tables.ITableWriter", true), uses);
        Assert.Contains(($"{Root}Tables.TSql.SqlCatalog uses {Root}Tables.TSql.SqlSession", true), uses);
        Assert.Equal("", string.Join('\n', uses.Where(use => !use.IsDownward).Select(use => use.Text)));
    }

    private static Dictionary<string, string> ReadTSqlFolders()
    {
        string engine = Path.GetFullPath("../../../../src/LakeEtl.Engine", AppContext.BaseDirectory);
        return (
            from file in Directory.EnumerateFiles(Path.Combine(engine, "Tables", "TSql"), "*.cs", SearchOption.AllDirectories)
            let folder = Path.GetRelativePath(engine, Path.GetDirectoryName(file)).Replace(Path.DirectorySeparatorChar, '.')
            from declaration in TypeDeclaration().Matches(File.ReadAllText(file))
            select ($"{Root}Tables.TSql.{declaration.Groups[1].Value}", folder)).Distinct().ToDictionary();
    }

    [GeneratedRegex(@"^(?:public|internal) (?:[a-z]+ )+(\w+)", RegexOptions.Multiline)]
    private static partial Regex TypeDeclaration();

    // T-SQL's inner floors are listed below the other kinds of table, which may not use them all the same.
    private static bool CrossesIntoTSql(IType type, IType used) =>
        FolderOf(type) is "Tables.Delta" or "Tables.Embedded" && FolderOf(used).StartsWith("Tables.TSql", StringComparison.Ordinal);

    private static string FolderOf(IType type) => type.Namespace.FullName == $"{Root}Tables.TSql"
        ? TSqlFolders[type.FullName.Split('+', '/', '`')[0]]
        : ListedFolderOf(type);

    /// <summary>The innermost listed folder that holds the type, or else its namespace.</summary>
    private static string ListedFolderOf(IType type) => Floors
        .SelectMany(floor => floor)
        .Where(folder => $"{type.Namespace.FullName}.".StartsWith($"{Root}{folder}.", StringComparison.Ordinal))
        .MaxBy(folder => folder.Length) ?? type.Namespace.FullName;

    private static int FloorOf(IType type) => Array.FindIndex(Floors, floor => floor.Contains(FolderOf(type)));
}
