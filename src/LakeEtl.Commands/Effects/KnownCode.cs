using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Commands.Effects;

/// <summary>What a command does besides running the script blocks that it is given.</summary>
internal enum CommandEffect
{
    None,
    ReadsOutside,
    ChangesOutside,
    ReachesEveryVariable,
}

/// <summary>The commands, methods and types whose effects are known. Any other may change what it can reach.</summary>
internal static partial class KnownCode
{
    private static readonly HashSet<string> CommandsWithoutEffect = Names(
        "Where-Object ForEach-Object Select-Object Sort-Object Group-Object Measure-Object Compare-Object "
        + "ConvertTo-Json ConvertFrom-Json ConvertTo-Csv ConvertFrom-Csv Format-Table Format-List Join-String Out-Null "
        + "Out-String Out-Default Write-Output Write-Error Get-Date New-Guid New-TimeSpan Join-Path Split-Path");

    private static readonly HashSet<string> ReadingCommands = Names(
        "Get-Content Get-Item Get-ChildItem Get-ItemProperty Get-FileHash Test-Path Resolve-Path Select-String "
        + "Import-Csv Import-Clixml");

    private static readonly HashSet<string> VariableCommands = Names(
        "Get-Variable Set-Variable New-Variable Clear-Variable Remove-Variable Invoke-Expression "
        + "Invoke-Command Tee-Object");

    private static readonly HashSet<string> RowSinks = Names("Export-Csv Export-Clixml Out-File Out-Host Set-Content");

    private static readonly HashSet<string> Collectors = Names(
        "Sort-Object Group-Object Measure-Object Invoke-LakeQuery Compare-LakeRow Group-LakeRow Invoke-LakeSort "
        + "Checkpoint-LakeRow");

    private static readonly HashSet<string> CommandsWithOwnScope =
        Names("Select-Object Sort-Object Group-Object Measure-Object Add-LakeColumn Select-LakeColumn");

    private static readonly HashSet<string> ReadingMethods = Names(
        "ToString Equals CompareTo GetType GetHashCode Contains ContainsKey ContainsValue IndexOf LastIndexOf "
        + "TryGetValue ToArray GetEnumerator Where ForEach Clone Copy Peek Trim TrimStart TrimEnd ToUpper ToLower "
        + "ToUpperInvariant ToLowerInvariant Substring Split StartsWith EndsWith PadLeft PadRight ToCharArray "
        + "IsMatch Match Matches AddTicks AddMilliseconds AddSeconds AddMinutes AddHours AddDays AddMonths AddYears "
        + "Subtract ToUniversalTime ToLocalTime GetString");

    private static readonly HashSet<string> AppendingMethods = Names("Add AddRange Append AppendLine Enqueue Push");

    private static readonly HashSet<string> OtherCollectionMethods = Names(
        "Insert Remove RemoveAt RemoveAll Replace Clear Sort Reverse Dequeue Pop TryAdd UnionWith "
        + "ExceptWith IntersectWith");

    private static readonly HashSet<Type> TypesWithoutState =
    [
        typeof(string), typeof(decimal), typeof(Math), typeof(Convert), typeof(BitConverter), typeof(Guid), typeof(Uri),
        typeof(DateTime), typeof(DateTimeOffset), typeof(TimeSpan), typeof(TimeZoneInfo), typeof(CultureInfo),
        typeof(Regex), typeof(Encoding), typeof(Path),
    ];

    /// <summary>The effect of a command that stands inside a script block.</summary>
    public static CommandEffect EffectOf(string command) => command switch
    {
        _ when CommandsWithoutEffect.Contains(command) || OwnTransform().IsMatch(command) => CommandEffect.None,
        _ when ReadingCommands.Contains(command) || OwnRead().IsMatch(command) => CommandEffect.ReadsOutside,
        _ when VariableCommands.Contains(command) => CommandEffect.ReachesEveryVariable,
        _ when command.EndsWith(".ps1", StringComparison.OrdinalIgnoreCase) => CommandEffect.ReachesEveryVariable,
        _ => CommandEffect.ChangesOutside,
    };

    /// <summary>Whether a command of a pipeline does nothing but write its input away.</summary>
    public static bool OnlyStoresRows(string command) => RowSinks.Contains(command);

    /// <summary>Whether a command gives no output until it has all its input, in PowerShell's own terms.</summary>
    public static bool Collects(string command) => Collectors.Contains(command);

    /// <summary>Whether the variables that a command's script blocks assign stay their own.</summary>
    public static bool GivesBlocksOwnScope(string command) => CommandsWithOwnScope.Contains(command);

    /// <summary>Whether it is a name of ForEach-Object, or of the method that does the same.</summary>
    public static bool IsForEach(string? name) => name?.ToUpperInvariant() is "FOREACH-OBJECT" or "FOREACH" or "%";

    /// <summary>Whether a script defined the type, so that its methods can reach that script's variables.</summary>
    public static bool IsScriptClass(Type? type) => type?.Assembly.IsDynamic == true;

    public static bool OnlyReads(string method) => ReadingMethods.Contains(method);

    /// <summary>The arguments into which a method that changes nothing else may put its result.</summary>
    public static IEnumerable<T> FilledAmong<T>(string method, IEnumerable<T> arguments) =>
        method.ToUpperInvariant() switch
        {
            "TRYPARSE" or "TRYPARSEEXACT" or "TRYGETVALUE" or "TRYCREATE" => arguments.TakeLast(1),
            "DIVREM" or "BIGMUL" => arguments.Skip(2),
            "GETBITS" or "TOBASE64CHARARRAY" => arguments.Skip(1),
            ['T', 'R', 'Y', ..] => arguments,
            _ => [],
        };

    public static bool OnlyAppends(string method) => AppendingMethods.Contains(method);

    public static bool ChangesOnlyItsObject(string method) =>
        OnlyAppends(method) || OtherCollectionMethods.Contains(method);

    /// <summary>Whether a static member of the type can neither change anything nor show a change.</summary>
    public static bool HasNoState(Type? type, string? member) =>
        type is not null
        && (type.IsPrimitive
            || type.IsEnum
            || TypesWithoutState.Contains(type)
            || (IsCollection(type) && member == "new"));

    private static bool IsCollection(Type type) =>
        type.Namespace is "System.Collections" or "System.Collections.Generic";

    private static HashSet<string> Names(string names) => new(names.Split(' '), StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex(
        @"^\w+-Lake(Row|Column|Schema|Table|Sort)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OwnTransform();

    [GeneratedRegex("^(Import|Get)-(Lake|Synapse)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex OwnRead();
}
