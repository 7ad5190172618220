namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class knows where below its data source an external table's files are, and where a load puts new ones.
/// </summary>
internal sealed class ExternalFolders(LoadScope scope, LakePath root)
{
    // The underscore hides the folder from the table.
    private const string AppendsFolder = "_lakeetl";

    public LakePath Root => root;

    private ChangeRequest Request => scope.Request;

    /// <summary>It also checks that the schema and the file format exist.</summary>
    public static ExternalFolders Find(LoadScope scope)
    {
        ChangeRequest request = scope.Request;
        string schema = scope.Table.Schema!;
        SqlRow found = scope.Session.Query($"""
            SELECT (SELECT MAX(location) FROM sys.external_data_sources WHERE name = {SqlText.Text(request.Synapse.DataSource!)}),
                (SELECT MAX(format_type) FROM sys.external_file_formats WHERE name = {SqlText.Text(request.Synapse.FileFormat!)}),
                SCHEMA_ID({SqlText.Text(schema)})
            """)[0];
        return (Address: found.TextOrNull(0), Format: found.Text(1), HasSchema: !found.IsNull(2)) switch
        {
            { HasSchema: false } => throw SqlErrors.NoSchema(schema),
            { Address: null } => throw ExternalErrors.NoDataSource(request),
            { Format: not "PARQUET" } => throw ExternalErrors.NoParquetFormat(request),
            { Address: string address } => new(scope, request.Synapse.ResolveAddress(address.TrimEnd('/'))),
        };
    }

    /// <summary>A file waits in this folder before it moves into the table's own.</summary>
    public string ParentForAppend(ExternalTable table)
    {
        if (!IsOnSameSource(table) || table.Folder.Contains('*') || IsFile(table.Folder))
        {
            throw ExternalErrors.CannotAppend(Request, table);
        }

        return $"{table.Folder}/{AppendsFolder}".TrimStart('/');
    }

    /// <summary>This folder holds a folder for each version of the table.</summary>
    public string ParentForVersion(ExternalTable? old)
    {
        string parent = Request.Synapse.Location?.Trim('/') ?? ParentOfEarlierVersion(old) ?? DefaultParent();
        if (old is not null && IsOnSameSource(old) && old.Reads(parent))
        {
            throw ExternalErrors.WouldShowBothVersions(Request, old);
        }

        return parent;
    }

    /// <summary>True if a load made the table's folder, under this data source.</summary>
    public bool IsOurs(ExternalTable table)
    {
        string name = table.Folder.Split('/')[^1];
        return IsOnSameSource(table) && WorkObject.LoadOf(name) == name;
    }

    /// <summary>True if a table reads it. The work table of the load that wrote the folder doesn't count.</summary>
    public bool IsInUse(LakePath folder)
    {
        string name = SqlText.Text(folder.Name);
        string readers = $"sys.external_tables WHERE CHARINDEX({name}, location) > 0 AND CHARINDEX({name}, name) = 0";
        return scope.Session.Count($"SELECT COUNT(*) FROM {readers}") > 0;
    }

    // A leading underscore would hide the folder.
    private static string AsFolderName(string name) => string.Concat(name.Select((character, i) =>
        char.IsLetterOrDigit(character) || (character == '_' && i > 0) ? character : '-'));

    private string DefaultParent() =>
        $"{AsFolderName(scope.Database.Name)}/{AsFolderName(scope.Table.Schema!)}/{AsFolderName(scope.Table.Name)}";

    private string? ParentOfEarlierVersion(ExternalTable? old) =>
        old is not null && IsOurs(old) ? string.Join('/', old.Folder.Split('/')[..^1]) : null;

    private bool IsFile(string location) =>
        root.Storage.Find(root.Child(location).Key, scope.Context.Cancellation) is { IsDirectory: false };

    private bool IsOnSameSource(ExternalTable table) =>
        table.DataSource.Equals(Request.Synapse.DataSource, StringComparison.OrdinalIgnoreCase);
}
