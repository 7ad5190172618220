namespace LakeEtl.TdsServer;

/// <summary>
/// What of the catalog a dedicated pool and Fabric let a client use. Add a name only after finding the engine under
/// "Applies to" on its page, or the name in one of the engine's own articles.
/// </summary>
internal static class ListedCatalog
{
    private static readonly string[] FabricViews =
    [
        "all_columns", "columns", "database_permissions", "databases", "foreign_key_columns", "foreign_keys", "objects",
        "schemas", "sql_expression_dependencies", "tables", "types",
    ];

    private static readonly string[] DedicatedViews =
    [
        .. FabricViews, "all_objects", "database_principals", "database_role_members", "database_scoped_credentials",
        "external_data_sources", "external_file_formats", "external_tables", "index_columns", "indexes", "partitions",
        "pdw_column_distribution_properties", "pdw_table_distribution_properties", "security_policies",
        "security_predicates", "symmetric_keys", "views",
    ];

    private static readonly string[] FabricFunctions =
        ["COLLATIONPROPERTY", "OBJECT_ID", "SCHEMA_ID", "SCHEMA_NAME", "SERVERPROPERTY", "USER_NAME"];

    private static readonly string[] DedicatedFunctions =
        [.. FabricFunctions, "DATABASEPROPERTYEX", "IS_ROLEMEMBER", "OBJECT_NAME", "TYPE_NAME"];

    public static void RequireView(Session session, string name)
    {
        if (!Allows(session, name, DedicatedViews, FabricViews))
        {
            throw session.Rules.IsDedicated
                ? new TsqlException(104385, $"Catalog view '{name}' is not supported in this version.")
                : session.Rules.Lacks($"The view sys.{name}");
        }
    }

    public static void RequireFunction(Session session, string name) =>
        session.Rules.Require(Allows(session, name, DedicatedFunctions, FabricFunctions), $"The function {name}");

    private static bool Allows(Session session, string name, string[] onDedicated, string[] onFabric) => session switch
    {
        { IsControl: true } or { Database.HasUnlistedCatalog: true } => true,
        { Rules.IsDedicated: true } => onDedicated.Contains(name),
        { Rules.IsFabric: true } => onFabric.Contains(name),
        _ => true,
    };
}
