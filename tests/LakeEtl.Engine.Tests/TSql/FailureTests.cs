using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Plans.Expressions;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.TdsServer;

namespace LakeEtl.Engine.Tests.TSql;

public sealed class DedicatedCopyFailureTests(StorageServers servers) : FailureTests(servers, SqlEngine.Dedicated, LoadMethod.Copy);

public sealed class DedicatedPolyBaseFailureTests(StorageServers servers) : FailureTests(servers, SqlEngine.Dedicated, LoadMethod.PolyBase);

public sealed class DedicatedBulkFailureTests(StorageServers servers) : FailureTests(servers, SqlEngine.Dedicated, LoadMethod.BulkCopy);

public sealed class FabricCopyFailureTests(StorageServers servers) : FailureTests(servers, SqlEngine.Fabric, LoadMethod.Copy);

public sealed class FabricBulkFailureTests(StorageServers servers) : FailureTests(servers, SqlEngine.Fabric, LoadMethod.BulkCopy);

public sealed class SqlServerFailureTests(StorageServers servers) : FailureTests(servers, SqlEngine.SqlServer, LoadMethod.BulkCopy);

/// <summary>
/// Breaks a load at each of its statements in turn. The statements take turns among an error, a connection lost before
/// and one lost after. With LAKEETL_TEST_THOROUGH set, every statement gets all three, in every variant.
/// </summary>
public abstract class FailureTests(StorageServers servers, SqlEngine engine, LoadMethod method) : PoolTest(servers)
{
    private const string Old = "1,a 2,b";
    private const string OldTable = "CREATE TABLE t (id int, name varchar(10)); INSERT INTO t VALUES (1, 'a'); INSERT INTO t VALUES (2, 'b'); GRANT SELECT ON t TO readers";

    private static readonly bool IsThorough = Environment.GetEnvironmentVariable("LAKEETL_TEST_THOROUGH") is not null;
    private static readonly FaultAction[] Actions = [FaultAction.Fail, FaultAction.DropBefore, FaultAction.DropAfter];

    // The driver's bulk copy needs a function that the documents of a pool don't list.
    private bool UsesBulkCopy => method == LoadMethod.BulkCopy;

    [Theory]
    [InlineData(SaveMode.ErrorIfExists, false, "2,x 3,y")]
    [InlineData(SaveMode.Ignore, false, "2,x 3,y")]
    [InlineData(SaveMode.Append, true, "1,a 2,b 2,x 3,y")]
    [InlineData(SaveMode.Overwrite, true, "2,x 3,y")]
    [InlineData(SaveMode.Upsert, true, "1,a 2,x 3,y")]
    public void A_failure_at_any_statement_leaves_the_table_wholly_old_or_wholly_new(SaveMode mode, bool exists, string expected)
    {
        LoadRequest request = Into("t", Rows("id:int,name:string", "2,x 3,y"), mode) with { Key = mode == SaveMode.Upsert ? ["id"] : [] };
        BreakEachStatement(request, exists, expected, (int)mode);

        // Variants differ only in publishing, which is the same for every method, and has most steps on a dedicated pool.
        if (IsThorough || (engine, method) == (SqlEngine.Dedicated, LoadMethod.BulkCopy))
        {
            (LoadRequest variant, string result) = mode switch
            {
                SaveMode.ErrorIfExists => (request with { LoadId = "one" }, expected),
                SaveMode.Ignore => (request with { PostActions = ["UPDATE t SET id = id + 10"] }, "12,x 13,y"),
                SaveMode.Append => (request with { SourceFiles = [new("a.json", "1")], PreActions = ["DELETE FROM t WHERE id = 2"] }, "1,a 2,x 3,y"),
                SaveMode.Overwrite => (request with { Input = Rows("other:long", "7"), SchemaChange = SchemaChange.Recreate, LoadId = "one" }, "7"),
                _ => (request with { Input = Rows("id:int,name:string,more:int", "2,longer_than_ten,5"), SchemaChange = SchemaChange.Evolve }, "1,a,NULL 2,longer_than_ten,5"),
            };
            BreakEachStatement(variant, exists, result, (int)mode + 1);
        }
    }

    [Theory]
    [InlineData(SaveMode.Sync, "whole", "2,x 3,y", "2,x 3,y")]
    [InlineData(SaveMode.Sync, "part", "2,b 3,x", "1,a 2,b 3,x")]
    [InlineData(SaveMode.Overwrite, "part", "3,x", "1,a 3,x")]
    [InlineData(SaveMode.Upsert, "latest", "1,A 2,y 2,x 3,x", "1,a 2,y 3,x")]
    public void So_does_a_failure_of_a_load_that_chooses_among_rows(SaveMode mode, string choice, string rows, string expected)
    {
        LoadRequest request = Into("t", Rows("id:int,name:string", rows), mode) with
        {
            Key = mode == SaveMode.Overwrite ? [] : ["id"],
            Where = choice == "part" ? new Comparison(Relation.NotEqual, new ColumnValue("name"), new Constant("a"), true) : null,
            Latest = choice == "latest" ? "name" : null,
        };

        // These differ only in publishing, which is the same for every method. The test above breaks the staging.
        if (method == LoadMethod.BulkCopy || IsThorough)
        {
            BreakEachStatement(request, exists: true, expected, (int)mode, skipsStaging: !IsThorough);
            return;
        }

        Connect(engine, $"CREATE ROLE readers; {OldTable}");
        Load(request.Through(method));
        Assert.Equal(expected, Content());
    }

    private void BreakEachStatement(LoadRequest request, bool exists, string expected, int firstAction, bool skipsStaging = false)
    {
        request = request.Through(method);
        Connect(engine, "CREATE ROLE readers", hasUnlistedCatalog: UsesBulkCopy);
        Reset(exists);
        RowCounts counts = Load(request).Counts;
        int statements = Db.Log.Count;
        int staging = skipsStaging ? Db.Log.TakeWhile(statement => !statement.Text.StartsWith("BEGIN", StringComparison.Ordinal)).Count() : 0;
        Assert.Equal(expected, Content());
        Assert.True(staging < statements);
        for (int nth = staging + 1; nth <= statements; nth++)
        {
            foreach (FaultAction action in IsThorough ? Actions : [Actions[(nth + firstAction) % Actions.Length]])
            {
                Reset(exists);
                Db.AddFault(new Fault { Action = action, Nth = nth });
                Exception error = Record.Exception(() => Assert.Equal(counts, Load(request).Counts));
                Assert.True(Db.WaitUntilIdle(TimeSpan.FromSeconds(30)));
                string place = $"{action} at {Assert.Single(Db.Log, statement => statement.Faulted).Text}: {error}";

                // A lost connection is retried, so only a refusal may fail the load.
                Assert.True(error is null || (error is LakeException && action == FaultAction.Fail), place);
                Check(request, exists, error is null ? expected : null, place);
            }
        }
    }

    private void Check(LoadRequest request, bool exists, string expected, string place)
    {
        // A dedicated pool changes a definition outside the transaction, so added columns can stay, empty.
        string content = Content();
        bool keepsEmptyColumn = engine == SqlEngine.Dedicated && request.SchemaChange == SchemaChange.Evolve && expected is null && content == "1,a,NULL 2,b,NULL";
        Assert.True(keepsEmptyColumn || content == (expected ?? (exists ? Old : "missing")), $"The table is {content} after {place}");
        Assert.True(!exists || Grants() == "G,SELECT,NULL", $"The grants are '{Grants()}' after {place}");
        string entries = $"{LogTables("lakeetl_loads%").Sum(log => Db.Query($"SELECT 1 AS n FROM {log} WHERE table_name = 'dbo.t'").Count)}";
        Assert.True(entries == (request.IsLogged && expected is not null ? "1" : "0"), $"The log has {entries} entries after {place}");
        Assert.True(Run.Warnings.Count > 0 || Leftovers() == "", $"{Leftovers()} was left without a warning after {place}");
    }

    private IEnumerable<object> LogTables(string pattern) =>
        Db.Query($"SELECT name FROM sys.tables WHERE name LIKE '{pattern}'").Select(row => row["name"]);

    private void Reset(bool exists)
    {
        if (Run.Warnings.Count > 0)
        {
            Connect(engine, "CREATE ROLE readers", hasUnlistedCatalog: UsesBulkCopy);
            Run.Warnings.Clear();
        }

        Db.ClearFaults();
        Db.Query(string.Concat(LogTables("lakeetl_load%").Append("t").Select(table => $"IF OBJECT_ID('{table}') IS NOT NULL DROP TABLE {table};")));
        Db.Query(exists ? OldTable : "SELECT 1");
        Db.ClearLog();
    }
}
