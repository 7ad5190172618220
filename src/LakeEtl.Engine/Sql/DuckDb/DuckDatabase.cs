using System.Runtime.InteropServices;
using static LakeEtl.Engine.Sql.DuckDb.DuckApi;

namespace LakeEtl.Engine.Sql.DuckDb;

/// <summary>An open database, which closes with its last connection.</summary>
internal sealed class DuckDatabase
{
    // The process has one cache: a file lock keeps other processes out, but not a second runspace of this one.
    private static readonly Lazy<nint> Instances = new(CreateInstanceCache);

    private static readonly string[] WriteRefusals =
        [
            "Read-only file system",
            "Permission denied",
            "Operation not permitted",
            "Access is denied",
            "write protected",
        ];

    private static readonly Guid ThisProcess = Guid.NewGuid();

    private readonly DirectoryInfo? _spillFolder;
    private nint _handle;
    private int _connections;

    private DuckDatabase(nint handle, DirectoryInfo? spillFolder, string spillPath)
    {
        _handle = handle;
        _spillFolder = spillFolder;
        SpillPath = spillPath;
    }

    public bool IsFile => _spillFolder is null;

    /// <summary>The folder that DuckDB spills to.</summary>
    public string SpillPath { get; }

    public static DuckDatabase OpenFile(string path, bool isReadOnly)
    {
        string file = Path.GetFullPath(path);
        string spill = isReadOnly ? SpillFolderFor(file) : $"{file}.tmp";
        string[] access = isReadOnly ? ["access_mode", "READ_ONLY", "temp_directory", spill] : [];
        return new(Open(Instances.Value, file, [.. DuckMemory.FileSettings(), .. access]), null, spill);
    }

    /// <summary>True if a file could not be opened only because the disk or its permissions allow no writing.</summary>
    public static bool IsWriteRefusal(LakeException error) => error.Id == DuckErrors.DatabaseUnreadable
        && WriteRefusals.Any(words => error.Message.Contains(words, StringComparison.OrdinalIgnoreCase));

    public static DuckDatabase OpenScratch(long? memoryLimit)
    {
        nint instances = Instances.Value;
        LocalLeftovers.SweepSpillFolders();
        DirectoryInfo folder = Directory.CreateTempSubdirectory(LocalLeftovers.SpillPrefix);
        try
        {
            string[] settings = ["temp_directory", folder.FullName, .. DuckMemory.ScratchSettings(memoryLimit)];
            return new DuckDatabase(Open(instances, ":memory:", settings), folder, folder.FullName);
        }
        catch
        {
            folder.Delete();
            throw;
        }
    }

    public nint Connect()
    {
        if (duckdb_connect(_handle, out nint connection) != 0)
        {
            throw DuckErrors.DatabaseUnreadable.With(
                "DuckDB refused a connection to the open database. Close it and open it again.");
        }

        Interlocked.Increment(ref _connections);
        return connection;
    }

    public void Disconnect(nint connection)
    {
        duckdb_disconnect(ref connection);
        if (Interlocked.Decrement(ref _connections) == 0)
        {
            duckdb_close(ref _handle);
            _spillFolder?.Delete(recursive: true);
        }
    }

    // DuckDB would spill beside the file. It makes this folder only when it needs it, and removes it again.
    private static string SpillFolderFor(string path) => Path.Combine(
        Path.GetTempPath(),
        $"{LocalLeftovers.SpillPrefix}{ThisProcess:N}{StringComparer.Ordinal.GetHashCode(path):x8}");

    /// <param name="settings">Names and values in turn.</param>
    private static nint Open(nint instances, string path, string[] settings)
    {
        string[] all = ["autoinstall_known_extensions", "false", "autoload_known_extensions", "false", .. settings];
        _ = duckdb_create_config(out nint config);
        try
        {
            for (int i = 0; i < all.Length; i += 2)
            {
                if (duckdb_set_config(config, all[i], all[i + 1]) != 0)
                {
                    throw DataErrors.EngineUnavailable.With(
                        $"DuckDB doesn't accept '{all[i + 1]}' for its setting {all[i]}.");
                }
            }

            return duckdb_get_or_create_from_cache(instances, path, out nint database, config, out nint error) == 0
                ? database
                : throw CannotOpen(path, TakeText(error));
        }
        finally
        {
            duckdb_destroy_config(ref config);
        }
    }

    private static LakeException CannotOpen(string path, string reason) =>
        reason.Contains("Could not set lock", StringComparison.Ordinal)
            || reason.Contains("already open in", StringComparison.Ordinal)
            || reason.Contains("used by another process", StringComparison.Ordinal)
            ? DuckErrors.DatabaseLocked.With(
                $"{path} is in use by another process, and only one can have it open. Close it there, then try again. "
                + $"DuckDB says: {reason}")
            : DuckErrors.DatabaseUnreadable.With(
                $"{path} can't be opened as a DuckDB database. "
                + $"{FullDisk.Explain(reason) ?? "Check the path and its permissions."} DuckDB says: {reason}");

    private static nint CreateInstanceCache()
    {
        try
        {
            return duckdb_create_instance_cache();
        }
        catch (Exception error)
            when (error is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
        {
            throw DuckErrors.LibraryMissing(RuntimeInformation.RuntimeIdentifier, error);
        }
    }
}
