using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Embedded;
using LakeEtl.Engine.Tests.Storage;
using LakeEtl.Engine.Tests.TSql;
using SqlEngine = LakeEtl.TdsServer.SqlEngine;

namespace LakeEtl.Engine.Tests.Loads;

/// <summary>A table <c>t</c> that a test defines in SQL, in the embedded warehouse or on the test server.</summary>
public abstract class EngineTest(StorageServers servers) : PoolTest(servers)
{
    protected const string Embedded = "Embedded";
    protected const string SqlServer = nameof(SqlEngine.SqlServer);

    protected IWarehouse Store { get; private set; }

    protected void Open(string engine, string setUp)
    {
        if (engine == Embedded)
        {
            Store = EmbeddedWarehouse.Connect(Path.Combine(Run.Folder, "dw.duckdb"), Run.Context);
            _ = Store.Query(new WarehouseQuery(setUp, new Dictionary<string, Column>()), Run.Context).Count();
            return;
        }

        Connect(Enum.Parse<SqlEngine>(engine), setUp);
        Store = Warehouse;
    }

    /// <summary>Loads, and holds the counts to those of a dry run.</summary>
    protected RowCounts Counted(LoadRequest request)
    {
        request = request.Through(LoadMethod.BulkCopy);
        string dryRun = Store.DryRun(request, Run.Context)[^1];
        RowCounts counts = Store.Load(request, Run.Context).Counts;
        Assert.Equal($"-- RowsInserted {counts.Inserted}, RowsUpdated {counts.Updated}, RowsDeleted {counts.Deleted}", dryRun);
        return counts;
    }

    protected LakeException Refused(ErrorId id, LoadRequest request) => TestRun.AssertFails(id, () => Store.Load(request, Run.Context));

    protected TestTable ReadTable() => Run.Read(new TableFrame(Store, TableName.Parse("t"), null));

    /// <summary>Sorted, in the form that <see cref="PoolTest.Rows"/> takes.</summary>
    protected string TableText() =>
        string.Join(' ', ReadTable().Rows.Select(row => string.Join(',', row.Select(value => value ?? "NULL"))).Order(StringComparer.Ordinal));
}
