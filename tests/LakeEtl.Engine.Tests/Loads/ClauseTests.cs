using System.Globalization;
using LakeEtl.Engine.Data.Spilling;
using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Writing;
using LakeEtl.Engine.Tests.Storage;

namespace LakeEtl.Engine.Tests.Loads;

/// <summary>A kind of keyed change that no mode has needs only clauses, on every kind of table.</summary>
public sealed class ClauseTests(StorageServers servers) : EngineTest(servers)
{
    private const string Delta = nameof(Delta);
    private const string Schema = "id:int,n:int,ended:int";

    private static readonly Condition IsCurrent = new(
        (sql, owner) => $"{sql.OldValue(owner, "ended")} IS NULL", (old, _) => old[2] is null);

    private static readonly Condition HasValue = new(
        (sql, _) => $"{sql.NewValue("n")} IS NOT NULL", (_, arrived) => arrived[1] is not null);

    private static readonly Condition HasNoValue = new(
        (sql, _) => $"{sql.NewValue("n")} IS NULL", (_, arrived) => arrived[1] is null);

    private static readonly Condition IsSame = new(
        (sql, owner) => $"{sql.OldValue(owner, "n")} = {sql.NewValue("n")}", (old, arrived) => old[1] == arrived[1]);

    private static readonly Condition Differs = new(
        (sql, owner) => $"({sql.Differs(owner, "n", skipsNulls: false)})", (old, arrived) => old[1] != arrived[1]);

    /// <summary>Every version of a row is kept, and a row without a value deletes all versions of its key.</summary>
    private static readonly Clause[] Versions =
    [
        new(RowCase.MissingFromSource, new End(8), IsCurrent),
        new(RowCase.Matched, new DeleteRow(), HasNoValue),
        new(RowCase.Matched, new End(9), HasValue, IsCurrent, Differs),
        new(RowCase.NotMatched, new InsertRow(), HasValue) { MatchConditions = [IsCurrent, IsSame] },
    ];

    [Theory]
    [InlineData(Delta)]
    [InlineData(Embedded)]
    [InlineData(SqlServer)]
    [InlineData("Dedicated")]
    [InlineData("Fabric")]
    public void Clauses_that_keep_versions_give_the_same_rows_and_counts_everywhere(string engine)
    {
        LakePath path = Run.PathOf("t");
        if (engine != Delta)
        {
            Open(engine, "CREATE TABLE t (id int, n int, ended int)");
        }

        TableName table = engine == Delta ? TableName.OfPath(path) : TableName.Parse("t");
        Frame stored = engine == Delta ? new DeltaFrame(path) : new TableFrame(Store, table, null);
        ITableStore Target() => engine == Delta ? new DeltaStore(path, [], Run.Context) : Store;
        LoadRequest Request(string rows) => new LoadRequest(table, Rows(Schema, rows)).Through(LoadMethod.BulkCopy);
        void Check(string rows, RowCounts counts, string expected)
        {
            LoadRequest sync =
                Request(rows) with { Mode = SaveMode.Sync, Key = ["id"], AllowEmpty = true, MaxDeletePercent = 100 };
            Assert.Equal(counts, new StoreWithClauses(Target(), Versions).Load(sync, Run.Context).Counts);
            IEnumerable<string> found =
                Run.Read(stored).Rows.Select(row => string.Join(',', row.Select(value => value ?? "-")));
            Assert.Equal(expected, string.Join(' ', found.Order(StringComparer.Ordinal)));
        }

        Target().Load(
            Request("1,1,NULL 2,0,5 2,1,NULL 3,0,5 3,1,NULL 4,0,5 4,1,NULL 5,1,5") with { Mode = SaveMode.Append },
            Run.Context);

        // The keys in turn: unchanged, changed, missing, deleted, back again, new, and new but deleted.
        Check(
            "1,1,NULL 2,2,NULL 4,NULL,NULL 5,1,NULL 6,1,NULL 7,NULL,NULL",
            new RowCounts(Inserted: 3, Updated: 2, Deleted: 2),
            "1,1,- 2,0,5 2,1,9 2,2,- 3,0,5 3,1,8 5,1,- 5,1,5 6,1,-");
        Check("", new RowCounts(0, 4, 0), "1,1,8 2,0,5 2,1,9 2,2,8 3,0,5 3,1,8 5,1,5 5,1,8 6,1,8");
    }

    [Fact]
    public void Two_clauses_that_take_the_same_row_are_refused_and_change_nothing()
    {
        LakePath path = Run.PathOf("t");
        var append = new LoadRequest(TableName.OfPath(path), Rows(Schema, "1,1,NULL")) { Mode = SaveMode.Append };
        new DeltaStore(path, [], Run.Context).Load(append, Run.Context);
        Clause[] clauses = [new(RowCase.Matched, new End(9)), new(RowCase.Matched, new DeleteRow())];
        var store = new StoreWithClauses(new DeltaStore(path, [], Run.Context), clauses);

        LoadRequest upsert = append with { Mode = SaveMode.Upsert, Key = ["id"] };
        var error = Assert.Throws<InvalidOperationException>(() => store.Load(upsert, Run.Context));

        Assert.StartsWith("Two clauses take the same row", error.Message);
        Assert.Null(Assert.Single(Run.Read(new DeltaFrame(path)).Rows)[2]);
    }

    private sealed record Condition(Func<ClauseSql, string, string> Sql, Func<string[], string[], bool> Test)
        : ClauseCondition
    {
        public override string ToSql(ClauseSql sql, string owner) => Sql(sql, owner);

        public override bool Holds(LakeSchema schema, ReadOnlySpan<byte> oldRow, ReadOnlySpan<byte> newRow)
        {
            LakeType[] types = [.. schema.Select(field => field.Type)];
            return Test(RowDecoder.Texts(types, oldRow), RowDecoder.Texts(types, newRow));
        }
    }

    private sealed record End(int Time) : UpdateRow
    {
        public override bool Sets(string column) => column == "ended";

        public override string ValueSql(ClauseSql sql, string owner, string column) =>
            Time.ToString(CultureInfo.InvariantCulture);

        public override string ChangesSql(ClauseSql sql, string owner, string column) => "1 = 1";

        public override ReadOnlySpan<byte> Value(ReadOnlySpan<byte> oldValue, ReadOnlySpan<byte> newValue) =>
            (byte[])[1, .. BitConverter.GetBytes(Time)];
    }

    private sealed class StoreWithClauses(ITableStore store, Clause[] clauses) : ITableStore
    {
        public IEnumerable<LoadedFile> ReadLoadedFiles(TableName table, RunContext context) =>
            store.ReadLoadedFiles(table, context);

        public T Write<T>(ChangeRequest request, List<string> dryRun, Func<ITableWriter, T> load, RunContext context) =>
            store.Write(request with { Clauses = clauses }, dryRun, load, context);
    }
}
