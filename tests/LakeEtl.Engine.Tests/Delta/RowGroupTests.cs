using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Upkeep;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>Direct Lake takes 300 million rows, but only in 1,000 row groups.</summary>
public sealed class RowGroupTests : DeltaTest
{
    private const int BatchRows = 10_000;
    private const int FewestGroupRows = 300_000;

    [Fact]
    public async Task A_load_and_a_merge_of_files_give_narrow_rows_large_groups()
    {
        const string Schema = "id:long,a:long,b:double,c:double,d:timestamptz,e:date,f:int,g:string,h:string,i:string";
        TestTable one = TestTable.Of(Schema, [.. Enumerable.Range(0, BatchRows).Select(NarrowRow)]);
        Append(Repeated(one, 60));
        Assert.InRange(await RowsInFirstGroup(), FewestGroupRows, 59 * BatchRows);

        Append(Repeated(one, 30));
        Assert.Equal(1, new Compaction(Table, Run.Context).Run());
        Assert.InRange(await RowsInFirstGroup(), FewestGroupRows, 89 * BatchRows);

        TestTable read = Run.Read(new DeltaFrame(Table));
        Assert.Equal(90 * BatchRows, read.Batches.Sum(batch => batch.RowCount));
        Batch last = read.Batches[^1];
        Assert.Equal(one.Rows[^last.RowCount..], new TestTable(read.Schema, [last]).Rows);
    }

    [Fact]
    public async Task One_long_column_keeps_a_group_small()
    {
        TestTable one = TestTable.Of("text:string", [.. Enumerable.Repeat<string[]>([new string('x', 1 << 20)], 2)]);
        Append(Repeated(one, 12));
        Assert.Equal(14, await RowsInFirstGroup());
    }

    private static string[] NarrowRow(int id) =>
    [
        $"{id}", id % 7 == 0 ? null : $"{id % 9}", $"{id}.5", "0.25", "2026-04-14T12:00:00Z", "2026-04-14", $"{-id}",
        $"customer-{id}", "a short remark", $"{id:D12}",
    ];

    private static TestTable Repeated(TestTable rows, int times) =>
        new(rows.Schema, [.. Enumerable.Repeat(rows.Batches[0], times)]);

    private async Task<long> RowsInFirstGroup()
    {
        string file = Table.Child(Assert.Single(LiveFiles).Path).Key;
        await using var reader = await Parquet.ParquetReader.CreateAsync(file);
        using var group = reader.OpenRowGroupReader(0);
        return group.RowCount;
    }
}
