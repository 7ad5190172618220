using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using LakeEtl.Engine.Sql.DuckDb;
using LakeEtl.Engine.Storage.Local;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// This process's use of a database file. DuckDB lets one process at a time open a file, so it is open only while a
/// command needs it, and LakeEtl's processes queue for it at a lock file.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The last session to leave closes the lock file.")]
internal sealed class EmbeddedFile
{
    private const int PollMilliseconds = 25;
    private static readonly TimeSpan QuietWait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LongestTurn = TimeSpan.FromMinutes(30);

    // Another client keeps the file for as long as somebody leaves it open, so there is little point in waiting.
    private static readonly TimeSpan ForeignWait = TimeSpan.FromSeconds(2);

    // They are not kept per runspace, because the operating system's locks belong to the process.
    private static readonly Dictionary<string, EmbeddedFile> Files = [];

    private readonly object _gate = new();
    private readonly object _loading = new();
    private readonly string _path;
    private FileStream? _turn;
    private int _users;

    // Kept while the file is in use, since DuckDB wants all of a process's connections to have the same settings.
    private volatile bool _isReadOnly;

    private EmbeddedFile(string path, string identity) => (_path, Identity) = (path, identity);

    /// <summary>It is known while a session is open.</summary>
    public bool IsReadOnly => _isReadOnly;

    /// <summary>It is the same for all names of the file.</summary>
    public string Identity { get; }

    public static EmbeddedFile At(string path)
    {
        // All names of a file must share one lock and one write-ahead log. A log left beside a link is replayed first.
        LakePath given = LocalStorage.PathOf(path);
        bool hasLogBesideLink = new FileInfo(path).LinkTarget is not null && File.Exists($"{path}.wal");
        LakePath real = hasLogBesideLink ? given : new RealPaths().Of(given);
        string identity = PathRules.Current.IdentityOf(real.Key);
        lock (Files)
        {
            return Files.TryGetValue(identity, out EmbeddedFile
                ? file) ? file
                : Files[identity] = new EmbeddedFile(real.Address, identity);
        }
    }

    /// <summary>Gives the order in which every process takes the files that it needs together.</summary>
    public bool ComesBefore(EmbeddedFile other) => string.CompareOrdinal(Identity, other.Identity) < 0;

    public EmbeddedSession Open(RunContext context)
    {
        IDisposable turn = TakeTurn(context);
        try
        {
            return new EmbeddedSession(Connect(context), turn.Dispose, context);
        }
        catch
        {
            turn.Dispose();
            throw;
        }
    }

    /// <summary>Keeps LakeEtl's other processes away from the file.</summary>
    public IDisposable TakeTurn(RunContext context)
    {
        var waited = Stopwatch.StartNew();
        for (bool hasWarned = false; !TryEnter(); Pause(context))
        {
            HeldFiles.GiveWayFor(this, context);
            if (waited.Elapsed > LongestTurn)
            {
                throw DuckErrors.DatabaseLocked.With(
                    $"Another LakeEtl process has been using {_path} for {LongestTurn.TotalMinutes} minutes, "
                    + "and only one can have it open. Let it finish or stop it, then try again.");
            }

            if (!hasWarned && waited.Elapsed > QuietWait)
            {
                hasWarned = true;
                context.Warn($"Waiting for another LakeEtl process to finish with {_path}.");
            }
        }

        return new Turn(this);
    }

    /// <summary>
    /// Runs one load at a time, since DuckDB would fail the second of two that touch the same table or the log.
    /// </summary>
    public T Alone<T>(Func<T> load, RunContext context)
    {
        while (!Monitor.TryEnter(_loading, PollMilliseconds))
        {
            context.Cancellation.ThrowIfCancellationRequested();
        }

        try
        {
            return load();
        }
        finally
        {
            Monitor.Exit(_loading);
        }
    }

    private static void Pause(RunContext context)
    {
        context.Cancellation.WaitHandle.WaitOne(PollMilliseconds);
        context.Cancellation.ThrowIfCancellationRequested();
    }

    private DuckConnection Connect(RunContext context)
    {
        for (var waited = Stopwatch.StartNew(); ; Pause(context))
        {
            bool isReadOnly = _isReadOnly;
            try
            {
                DuckConnection connection = DuckConnection.OpenFile(_path, isReadOnly);
                RemoveOldSpill();
                return connection;
            }
            catch (LakeException error) when (error.Id == DuckErrors.DatabaseLocked && waited.Elapsed < ForeignWait)
            {
                context.Progress("Waiting for the warehouse", $"{_path} is in use by another program.");
            }
            catch (LakeException error) when (!isReadOnly && DuckDatabase.IsWriteRefusal(error) && File.Exists(_path))
            {
                context.Verbose($"{_path} can't be written, so it is opened for reading only.");
                _isReadOnly = true;
            }
        }
    }

    // With the database open here and no other command using it, anything in its spill folder is a killed process's.
    private void RemoveOldSpill()
    {
        lock (_gate)
        {
            if (_users == 1 && Directory.Exists($"{_path}.tmp"))
            {
                LocalLeftovers.RemoveSpillFolder($"{_path}.tmp");
            }
        }
    }

    private bool TryEnter()
    {
        lock (_gate)
        {
            if (_users == 0 && !TryTakeTurn())
            {
                return false;
            }

            _users++;
            return true;
        }
    }

    private bool TryTakeTurn()
    {
        // Without a lock file, DuckDB's own lock still keeps the database safe, and its error says what is wrong.
        if (!LockFile.TryTake($"{_path}.lakeetl-lock", out _turn))
        {
            return false;
        }

        // What New-TemporaryFile makes, or a process that was killed while it created the database. DuckDB refuses it.
        LakePath file = LocalStorage.PathOf(_path);
        if (_turn is not null
            && file.Storage.Find(file.Key, CancellationToken.None) is { IsDirectory: false, Length: 0, IsLink: false })
        {
            // If it stays, DuckDB's error names it. Throwing here would keep the lock for good.
            LocalLeftovers.Attempt(() => file.Storage.Delete(file.Key, recursive: false, CancellationToken.None));
        }

        return true;
    }

    private void Leave()
    {
        lock (_gate)
        {
            if (--_users == 0)
            {
                _turn?.Dispose();
                _turn = null;
                _isReadOnly = false;
            }
        }
    }

    private sealed class Turn(EmbeddedFile file) : IDisposable
    {
        public void Dispose() => file.Leave();
    }
}
