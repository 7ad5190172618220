using System.Globalization;
using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>The kinds stand in the order in which they can be dropped.</summary>
internal enum WorkKind
{
    ExternalTable,
    FileFormat,
    DataSource,
    Credential,
    Table,
}

/// <summary>
/// A load makes such an object in the database for its own use, and names it <c>lakeetl_time_id_role</c>.
/// </summary>
internal sealed partial record WorkObject(WorkKind Kind, TableName Name)
{
    /// <summary>A load's first table has this role. It goes last, because a load's age is that of its tables.</summary>
    public const string State = "state";

    private const string TimeFormat = "yyyyMMddHHmmss";
    private const string Prefix = "lakeetl_";

    /// <summary>The statement succeeds if the object is gone already.</summary>
    public string DropStatement => Kind switch
    {
        WorkKind.Table => $"IF {SqlText.ObjectId(Name)} IS NOT NULL DROP TABLE {SqlText.Table(Name)}",
        WorkKind.ExternalTable => $"IF {SqlText.ObjectId(Name)} IS NOT NULL DROP EXTERNAL TABLE {SqlText.Table(Name)}",
        WorkKind.FileFormat => DropIfListed("EXTERNAL FILE FORMAT"),
        WorkKind.DataSource => DropIfListed("EXTERNAL DATA SOURCE"),
        _ => DropIfListed("DATABASE SCOPED CREDENTIAL"),
    };

    /// <summary>It gives the name of a load's staging folder, and the start of its objects' names.</summary>
    public static string NewLoadName(DateTimeOffset now) =>
        $"{Prefix}{now.UtcDateTime.ToString(TimeFormat, CultureInfo.InvariantCulture)}_{RandomNumberGenerator.GetHexString(16, lowercase: true)}";

    /// <summary>
    /// It gives the load that an object or folder of this name belongs to, or null for a name that no load gives.
    /// </summary>
    public static string? LoadOf(string name) =>
        Pattern().Match(name) is { Success: true } match ? match.Groups[1].Value : null;

    public static string ViewOf(WorkKind kind) => kind switch
    {
        WorkKind.FileFormat => "sys.external_file_formats",
        WorkKind.DataSource => "sys.external_data_sources",
        WorkKind.Credential => "sys.database_scoped_credentials",
        _ => "sys.external_tables",
    };

    public static IEnumerable<WorkObject> InDropOrder(IEnumerable<WorkObject> objects) =>
        objects.OrderBy(item => item.Kind).ThenBy(item => item.Name.Name.EndsWith(State, StringComparison.Ordinal));

    private string DropIfListed(string what) =>
        $"IF EXISTS (SELECT * FROM {ViewOf(Kind)} WHERE name = {SqlText.Text(Name.Name)}) DROP {what} "
        + $"{SqlText.Name(Name.Name)}";

    [GeneratedRegex(
        @"^(lakeetl_[0-9]{14}_[0-9a-f]{16})(_state|_(alive|rows|new|aside|files|format|source|credential)[0-9]+)?\z")]
    private static partial Regex Pattern();
}
