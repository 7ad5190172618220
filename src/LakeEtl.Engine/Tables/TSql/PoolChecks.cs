using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Tables.TSql;

/// <param name="Fix">This statement or step mends it. It is null where the check passed.</param>
/// <param name="NeededFor">It says what doesn't work without it.</param>
public sealed record PoolCheck(string Name, string NeededFor, string? Fix)
{
    /// <summary>It is false where the server gives no way to tell.</summary>
    public bool IsChecked { get; init; } = true;
}

/// <summary>
/// This class checks the prerequisites of a load. Nothing in the database changes; the staging path gets a file for a
/// moment.
/// </summary>
public static class PoolChecks
{
    private const string Everything = "Everything";
    private const string EveryLoad = "Every load";

    // This text is a comment, so that the fix still runs as it is.
    private const string CouldNotCheck = "/* Could not check: the server refused the question. If it is missing: */";

    /// <summary>A check that depends on a failed one is left out.</summary>
    /// <param name="engine">If it is null, the engine is detected.</param>
    public static IEnumerable<PoolCheck> Run(
        SqlEndpoint endpoint, SqlEngine? engine, LakePath? stagingPath, RunContext context)
    {
        SqlDatabase? database = null;
        LakeException? failure = null;
        try
        {
            database = SqlDatabase.Connect(endpoint.WithoutRetries(), engine, context);
        }
        catch (LakeException error)
        {
            failure = error;
        }

        List<PoolCheck> checks = [.. ConnectionChecks(failure)];
        if (database is not null)
        {
            checks.AddRange(DatabaseChecks(database, context));
        }

        if (stagingPath is not null && context.IsDryRun)
        {
            context.Warn("The check StagingPath was left out, because it writes a file and $WhatIfPreference is set.");
        }
        else if (stagingPath is not null)
        {
            checks.Add(new("StagingPath", "Copy and PolyBase", StagingProblem(stagingPath, database, context)));
        }

        return checks;
    }

    private static IEnumerable<PoolCheck> ConnectionChecks(LakeException? failure)
    {
        ErrorId? id = failure?.Id;
        bool isBlocked =
            id == SqlErrors.ServerUnreachable || id == SqlErrors.BlockedByFirewall || id == SqlErrors.ConnectionLost;
        PoolCheck firewall = new("Firewall", Everything, isBlocked ? failure!.Message : null);
        return isBlocked ? [firewall]
            : id == SqlErrors.PoolPaused ? [firewall, new("PoolOnline", Everything, failure!.Message)]
            : failure is not null ? [firewall, new("Login", Everything, failure.Message)]
            : [firewall, new("PoolOnline", Everything, null), new("Login", Everything, null)];
    }

    private static List<PoolCheck> DatabaseChecks(SqlDatabase database, RunContext context)
    {
        if (database.IsReadOnly)
        {
            return [new(
                "Writable",
                EveryLoad,
                "This endpoint can only be read. To load, connect to a dedicated pool or a warehouse.")];
        }

        using SqlSession session = database.OpenSession(SqlErrors.QueryFailed, context);
        string user =
            SqlText.Name(session.Query("SELECT USER_NAME()")[0].Text(0)), schema = SqlText.Name(database.DefaultSchema);
        PoolCheck Check(string name, string neededFor, string condition, string fix) =>
            session.TryQuery($"SELECT CASE WHEN {condition} THEN 1 ELSE 0 END") is [SqlRow answer]
                ? new(name, neededFor, answer.Flag(0) ? null : fix)
                : new(name, neededFor, $"{CouldNotCheck} {fix}") { IsChecked = false };
        string OnDatabase(string permission) =>
            $"HAS_PERMS_BY_NAME({SqlText.Text(SqlText.Name(database.Name))}, 'DATABASE', '{permission}') = 1";
        string[] onSchema = ["ALTER", "SELECT", "INSERT", "UPDATE", "DELETE"];
        List<PoolCheck> checks =
        [
            Check("CreateTable", EveryLoad, OnDatabase("CREATE TABLE"), $"GRANT CREATE TABLE TO {user}"),
            Check(
                "SchemaRights",
                EveryLoad,
                string.Join(
                    " AND ",
                    onSchema.Select(permission =>
                        $"HAS_PERMS_BY_NAME({SqlText.Text(schema)}, 'SCHEMA', '{permission}') = 1")),
                $"GRANT {string.Join(", ", onSchema)} ON SCHEMA::{schema} TO {user}"),
        ];
        if (database.Dialect.Copy is { } copy)
        {
            const string Right = "ADMINISTER DATABASE BULK OPERATIONS";
            checks.Add(
                Check(
                    "BulkOperations",
                    "Copy",
                    OnDatabase(Right),
                    $"GRANT {Right} TO {user} /* {copy.BulkRightNote} */"));
        }

        SqlEndpoint endpoint = database.Endpoint;
        if (database.Dialect.Copy is { NeedsIntroduction: true } && endpoint.Fabric.IsApplication(context.Cancellation))
        {
            string? problem = endpoint.Fabric.Introduce(endpoint.Clock.GetUtcNow(), context);
            checks.Add(
                new("FabricApi", "Copy, unless this application has called the API in the last 30 days", problem));
        }

        if (database.Dialect.HasExternalTables)
        {
            checks.Add(Check("Control", "PolyBase", OnDatabase("CONTROL"), $"GRANT CONTROL TO {user}"));
            checks.Add(
                Check(
                    "MasterKey",
                    "PolyBase",
                    "EXISTS (SELECT * FROM sys.symmetric_keys WHERE name = '##MS_DatabaseMasterKey##')",
                    "CREATE MASTER KEY"));
            checks.Add(Check(
                "DbExporter",
                "Reads by the Spark connector; LakeEtl itself reads without it",
                $"IS_ROLEMEMBER('db_exporter') = 1 OR {OnDatabase("CONTROL")}",
                $"EXEC sp_addrolemember 'db_exporter', {user}"));
        }

        return checks;
    }

    private static string? StagingProblem(LakePath stagingPath, SqlDatabase? database, RunContext context)
    {
        CancellationToken cancellation = context.Cancellation;
        if (AzureLocation.Of(stagingPath) is not { } location)
        {
            return $"The server can't read {stagingPath}. Give a folder in Blob or Data Lake storage.";
        }

        // The folder is named as a load's folder, so that one left behind is removed like any other.
        LakePath folder = stagingPath.Child(WorkObject.NewLoadName(DateTimeOffset.UtcNow));
        try
        {
            if (location.IsOneLake && database is { Dialect: FabricDialect })
            {
                new OneLakeAddresses(database.Endpoint.Fabric, context).Of(location);
            }

            Leftovers.MarkUnfinished(folder, cancellation);
            folder.Storage.Delete(folder.Key, recursive: true, cancellation);
            return null;
        }
        catch (LakeException error)
        {
            return error.Message;
        }
    }
}
