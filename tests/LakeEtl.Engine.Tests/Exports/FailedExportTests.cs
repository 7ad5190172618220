using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Tests.Exports;

public sealed class FailedExportTests : ExportTest
{
    public static TheoryData<string, SaveMode, string[]> Targets => new()
    {
        { "old.parquet", SaveMode.Overwrite, [] },
        { "flat", SaveMode.Overwrite, [] },
        { "flat", SaveMode.Append, [] },
        { "keyed", SaveMode.Overwrite, ["key"] },
        { "keyed", SaveMode.OverwritePartitions, ["key"] },
        { "keyed", SaveMode.Append, ["key"] },
        { "new/deep/t.parquet", SaveMode.ErrorIfExists, [] },
        { "new/deep/t", SaveMode.ErrorIfExists, ["key"] },
    };

    [Theory]
    [MemberData(nameof(Targets))]
    public void A_source_that_fails_or_is_stopped_midway_leaves_what_was_there(string name, SaveMode mode, string[] partitionBy)
    {
        string[] before = WriteOldData();

        AssertRefused(DataErrors.ValueDoesNotFit, new Interrupted(() => throw DataErrors.ValueDoesNotFit.With("Bad.")), Target(name, mode, partitionBy));
        Assert.ThrowsAny<OperationCanceledException>(() => Export(new Interrupted(Run.Stop.Cancel), Target(name, mode, partitionBy)));

        Assert.Equal(before, Snapshot());
    }

    [Theory]
    [MemberData(nameof(Targets))]
    public void A_failure_of_any_one_storage_operation_leaves_what_was_there(string name, SaveMode mode, string[] partitionBy)
    {
        string[] before = WriteOldData();
        int failing = 0;
        for (bool isDone = false; !isDone; failing++)
        {
            // Counts both the moment before an operation and the one after it, as when only a reply is lost.
            int moment = -1;
            Storage.Before = Storage.After = (operation, _) =>
            {
                if (operation != "Delete" && Interlocked.Increment(ref moment) == failing)
                {
                    throw new IOException("Injected.");
                }
            };

            Exception error = Record.Exception(() => Export(Rows("b2", "c2"), Target(name, mode, partitionBy)));
            isDone = error is null;
            if (!isDone)
            {
                Assert.Equal("Injected.", error.Message);
                Assert.Equal(before, Snapshot());
            }
        }

        Assert.True(failing > 4);
        string[] kept = mode switch
        {
            SaveMode.Append => ["a1", "b1"],
            SaveMode.OverwritePartitions => ["a1"],
            _ => [],
        };
        Assert.Equal([.. kept, "b2", "c2"], Values(name));
    }

    [Fact]
    public void When_undoing_fails_too_the_old_files_are_kept_and_the_error_says_where()
    {
        WriteOldData();
        Storage.Before = (operation, key) => _ = operation == "Move" && !key.Contains("/old/") ? throw new IOException("Injected.") : 0;

        var error = TestRun.AssertFails(ExportErrors.PublishFailed, () => Export(Rows("c2"), Target("flat", SaveMode.Overwrite)));

        string kept = Assert.Single(Names(), name => name.EndsWith("/old", StringComparison.Ordinal));
        Assert.Contains(Run.PathOf(kept).Address, error.Message);
        Assert.Equal(["a1", "b1"], Values(kept));
    }

    [Fact]
    public void A_temporary_folder_that_cannot_be_removed_is_only_a_warning()
    {
        WriteOldData();
        Storage.Before = (operation, _) => _ = operation == "Delete" ? throw new IOException("Injected.") : "";

        Export(Rows("c2"), Target("flat", SaveMode.Overwrite));

        Assert.Equal(["c2"], Values("flat"));
        Assert.Contains("_lakeetl-", Assert.Single(Run.Warnings));
    }

    [Theory]
    [InlineData("t.parquet")]
    [InlineData("t")]
    public void Data_that_arrives_during_an_export_is_not_replaced_unasked(string name)
    {
        TestRun.AssertFails(StorageErrors.PathExists, () => Export(new Interrupted(() => Export(Rows("x1"), Target(name))), Target(name)));

        Assert.Equal(["x1"], Values(name));
    }

    [Fact]
    public void A_reader_sees_the_old_rows_while_the_new_ones_are_written()
    {
        WriteOldData();
        string[] seen = null;

        Export(new Interrupted(() => seen = Values("flat")), Target("flat", SaveMode.Overwrite));

        Assert.Equal(["a1", "b1"], seen);
    }

    private string[] WriteOldData()
    {
        Export(Rows("a1", "b1"), Target("old.parquet"));
        Export(Rows("a1", "b1"), Target("flat"));
        Export(Rows("a1", "b1"), Target("keyed", default, "key"));
        return Snapshot();
    }

    /// <summary>Gives some rows, and then does something else before it ends.</summary>
    private sealed class Interrupted(Action interruption) : SourceFrame
    {
        private readonly TestTable rows = Rows("b2", "c2");

        public override string ToString() => "interrupted";

        protected override BatchStream OpenCore(ReadRequest request, RunContext context) => new(rows.Schema, Batches());

        private IEnumerable<Batch> Batches()
        {
            yield return rows.Batches[0];
            interruption();
        }
    }
}
