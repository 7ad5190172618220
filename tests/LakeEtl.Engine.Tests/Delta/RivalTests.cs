using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;
using LakeEtl.Engine.Tables.Delta.Log;
using LakeEtl.Engine.Tables.Delta.Reading;
using LakeEtl.Engine.Tables.Delta.Upkeep;
using LakeEtl.Engine.Tables.Delta.Writing;

namespace LakeEtl.Engine.Tests.Delta;

/// <summary>Another writer, or a fault, at each step of a load.</summary>
public sealed class RivalTests : DeltaTest
{
    private const string Schema = "id:long,v:string";

    [Theory]
    [InlineData(Schema)]
    [InlineData("id:long,`a mapped name`:string")]
    public void An_append_follows_a_rival_that_made_the_table(string schema)
    {
        Race(Request(Rows(schema, "1,a")), () => Append(Rows(schema, "2,b")));
        Assert.Equal("1,a 2,b", Text());
        Assert.Empty(Logged("metaData"));
    }

    [Fact]
    public void An_upsert_is_worked_out_again()
    {
        Append(Rows(Schema, "1,a 2,a"));
        LoadResult result = Race(Request(Rows(Schema, "1,x 3,x"), SaveMode.Upsert), () => Upsert(Rows(Schema, "2,r 3,r")));
        Assert.Equal((new RowCounts(0, 2, 0), "1,x 2,r 3,x"), (result.Counts, Text()));
        Assert.Equal(3, StoredFiles.Count(file => file.EndsWith(".parquet", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(SchemaChange.Fail, "a")]
    [InlineData(SchemaChange.Evolve, "NULL")]
    public void An_upsert_tries_again_whenever_a_vacuum_takes_its_files(SchemaChange change, string old)
    {
        int step = 0;
        for (bool wasVacuumed = true; wasVacuumed; step++)
        {
            // Without statistics, only the files can tell Evolve that a column has no value.
            Array.ForEach([$"1,{old} 2,{old}", $"3,{old}"], rows => Append(Rows(Schema, rows)));
            Commit([.. LiveFiles.Select(file => file with { Stats = null })]);
            string[] files = [.. LiveFiles.Select(file => Table.Child(file.Path).Key)];
            int reached = 0;
            var storage = new WatchedStorage(Table.Storage, (_, key) =>
            {
                if (files.Contains(key) && reached++ == step)
                {
                    new Compaction(Table, Run.Context).Run();
                    Array.ForEach(files, File.Delete);
                }
            });
            LoadRequest request = Request(Rows("id:long,v:long", "1,7"), SaveMode.Upsert) with { SchemaChange = change };
            new DeltaStore(Table with { Storage = storage }, [], Run.Context).Load(request, Run.Context);
            Assert.Equal($"1,7 2,{old} 3,{old}", Text());
            wasVacuumed = reached > step;
            Directory.Delete(Table.Key, recursive: true);
        }

        Assert.True(step > 5);
    }

    [Theory]
    [InlineData(SaveMode.Overwrite)]
    [InlineData(SaveMode.Sync)]
    public void Rows_that_came_meanwhile_are_never_deleted(SaveMode mode)
    {
        Append(Rows(Schema, "1,a 2,a"));
        TestRun.AssertFails(DeltaErrors.DeltaConflict, () => Race(Request(Rows(Schema, "1,x 2,x"), mode), () =>
        {
            Append(Rows(Schema, "3,r"));
            new Compaction(Table, Run.Context).Run();
        }));
        Assert.Equal("1,a 2,a 3,r", Text());
    }

    [Fact]
    public void A_load_that_a_rival_has_done_is_skipped()
    {
        LoadRequest request = Request(Rows(Schema, "1,a")) with { LoadId = "monday" };
        Assert.NotNull(Race(request, () => Load(request)).Skip);
        Assert.Equal(("1,a", 2), (Text(), StoredFiles.Length));
    }

    [Fact]
    public void A_new_column_is_no_conflict_and_a_new_type_is()
    {
        Append(Rows(Schema, "1,a"));
        Race(Request(Rows(Schema, "2,b")), () => Evolve(Rows("id:long,n:long", "3,3")));
        TestRun.AssertFails(DeltaErrors.DeltaConflict, () => Race(Request(Rows(Schema, "4,d")), () => Evolve(Rows("id:double", "0.5"))));
        Assert.Equal("0.5,NULL,NULL 1,a,NULL 2,b,NULL 3,NULL,3", Text());
    }

    [Fact]
    public void A_merge_of_files_gives_way_to_a_change_of_their_rows()
    {
        Array.ForEach(["1,a", "2,a"], rows => Append(Rows(Schema, rows)));
        var outdated = new Compaction(Table, Run.Context);
        Upsert(Rows(Schema, "1,x"));
        Refused(DeltaErrors.DeltaConflict, () => outdated.Run());
        new DeltaVacuum(Table, TimeSpan.Zero, Run.Context).Run();
        Refused(DeltaErrors.DeltaConflict, () => outdated.Run());

        var current = new Compaction(Table, Run.Context);
        Append(Rows(Schema, "3,a"));
        current.Run();
        Assert.Equal(("1,x 2,a 3,a", 2), (Text(), LiveFiles.Length));
    }

    [Theory]
    [InlineData(SaveMode.Append, "1,a 1,x 2,a 3,b 4,a")]
    [InlineData(SaveMode.Overwrite, "1,x 4,a")]
    [InlineData(SaveMode.Upsert, "1,x 2,a 3,b 4,a")]
    [InlineData(SaveMode.Sync, "1,x 4,a")]
    public void A_fault_at_any_request_leaves_the_old_rows_or_the_new(SaveMode mode, string loaded)
    {
        Append(Rows(Schema, "1,a 2,a 3,b"), "v");
        string[] before = StoredFiles;
        LoadRequest request = Request(Rows(Schema, "1,x 4,a"), mode) with { LoadId = "once", MaxDeletePercent = mode == SaveMode.Sync ? 100 : null };
        for (int failing = 0; Snapshot.Version == 0; failing++)
        {
            int step = 0;
            var storage = new WatchedStorage(Table.Storage, (_, _) =>
            {
                if (step++ == failing)
                {
                    throw StorageErrors.AccessDenied.With("Refused.");
                }
            });
            Exception error = Record.Exception(() => new DeltaStore(Table with { Storage = storage }, [], Run.Context).Load(request, Run.Context));
            Assert.Equal(error is null ? loaded : "1,a 2,a 3,b", Text());
            Assert.True(error is null || before.SequenceEqual(StoredFiles), $"Step {failing} left files behind.");
            Assert.True(error is not null || failing > 5);
        }
    }

    [Theory]
    [InlineData("committed", null, "1,a")]
    [InlineData("commit", "DeltaCommitUnknown", null)]
    public void A_commit_whose_reply_is_lost_keeps_its_files(string step, string errorId, string rows)
    {
        var storage = new WatchedStorage(Table.Storage, (action, key) =>
        {
            if (action == step && key == CommitFile(0))
            {
                throw StorageErrors.StorageUnavailable.With("No reply.");
            }
        });
        Exception error = Record.Exception(() => new DeltaStore(Table with { Storage = storage }, [], Run.Context).Load(Request(Rows(Schema, "1,a")), Run.Context));
        Assert.Equal((errorId, rows), ((error as LakeException)?.Id.Name, Snapshot is null ? null : TextOf(Run.Read(new DeltaFrame(Table)))));
        Assert.Single(StoredFiles, file => file.EndsWith(".parquet", StringComparison.Ordinal));
    }

    /// <summary>The rival commits just before the load would.</summary>
    private LoadResult Race(LoadRequest request, Action rival)
    {
        var storage = new WatchedStorage(Table.Storage, (action, key) =>
        {
            if (action == "commit" && key.EndsWith(".json", StringComparison.Ordinal))
            {
                Interlocked.Exchange(ref rival, null)?.Invoke();
            }
        });
        return new DeltaStore(Table with { Storage = storage }, [], Run.Context).Load(request, Run.Context);
    }

    /// <summary>Tells of each request first, and of a commit also afterwards.</summary>
    private sealed class WatchedStorage(IStorage inner, Action<string, string> watch) : IStorage
    {
        public PathRules Rules => inner.Rules;

        public string AddressOf(string key) => inner.AddressOf(key);

        public LakeEntry Find(string key, CancellationToken cancellation) => Own(After("find", key).Find(key, cancellation));

        public IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation) =>
            After("list", key).List(key, recursive, cancellation).Select(Own);

        public Stream OpenRead(LakeEntry file, CancellationToken cancellation) => After("read", file.Path.Key).OpenRead(file, cancellation);

        public void ReadRange(LakeEntry file, long position, Memory<byte> buffer, CancellationToken cancellation) =>
            After("read", file.Path.Key).ReadRange(file, position, buffer, cancellation);

        public PendingFile Create(string key, bool overwrite, CancellationToken cancellation) =>
            new WatchedFile(After("create", key).Create(key, overwrite, cancellation), action => watch(action, key));

        public void CreateDirectory(string key, CancellationToken cancellation) => throw new NotSupportedException();

        public void Move(string key, string newKey, bool overwrite, CancellationToken cancellation) => throw new NotSupportedException();

        public void Delete(string key, bool recursive, CancellationToken cancellation) => inner.Delete(key, recursive, cancellation);

        private IStorage After(string action, string key)
        {
            lock (inner)
            {
                watch(action, key);
            }

            return inner;
        }

        private LakeEntry Own(LakeEntry entry) => entry is null ? null : entry with { Path = entry.Path with { Storage = this } };
    }

    private sealed class WatchedFile(PendingFile inner, Action<string> watch) : PendingFile
    {
        public override Stream Content => inner.Content;

        public override void Commit()
        {
            watch("commit");
            inner.Commit();
            watch("committed");
        }

        protected override void Release() => inner.Dispose();
    }
}
