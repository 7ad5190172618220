namespace LakeEtl.Engine.Storage;

/// <summary>
/// A place that holds files: the local disk, or one container of a storage account. A key is a path within it, with
/// <c>/</c> between names and none at the end. Any thread may call any member.
/// </summary>
public interface IStorage
{
    PathRules Rules => PathRules.Plain;

    /// <summary>The key as users write it, without any secret.</summary>
    string AddressOf(string key);

    /// <summary>The file or directory, or null.</summary>
    LakeEntry? Find(string key, CancellationToken cancellation);

    /// <summary>What a directory holds, as it is found and in no promised order.</summary>
    IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation);

    /// <summary>
    /// Reads the file from start to end. Fails if it is not, or does not stay, the version in the entry.
    /// </summary>
    Stream OpenRead(LakeEntry file, CancellationToken cancellation);

    /// <summary>Fills the buffer from a position. Fails if the file is not the version in the entry.</summary>
    void ReadRange(LakeEntry file, long position, Memory<byte> buffer, CancellationToken cancellation);

    /// <summary>Starts a file, with any directories above it. Nothing changes until it is committed.</summary>
    PendingFile Create(string key, bool overwrite, CancellationToken cancellation);

    /// <summary>Succeeds if the directory exists.</summary>
    void CreateDirectory(string key, CancellationToken cancellation);

    /// <summary>Moves a file or directory. Only a file can be overwritten.</summary>
    void Move(string key, string newKey, bool overwrite, CancellationToken cancellation);

    /// <summary>Moves a finished file to the name that readers and event triggers wait for.</summary>
    void MoveIntoPlace(string key, string newKey, bool overwrite, CancellationToken cancellation) =>
        Move(key, newKey, overwrite, cancellation);

    /// <summary>
    /// Fails if <see cref="MoveIntoPlace"/> would get only halfway in this directory, with no way back.
    /// </summary>
    void CheckMovesCanFinish(string key, CancellationToken cancellation)
    {
    }

    /// <summary>Succeeds if nothing is there.</summary>
    void Delete(string key, bool recursive, CancellationToken cancellation);

    /// <summary>Fails, as a write would, if the key needs a new name that this storage can't hold.</summary>
    void CheckNewNames(string key)
    {
    }

    /// <summary>
    /// Waits until nobody else has the turn at this file or directory, so that a look and the change that follows from
    /// it are one step. Null where the storage has no locks.
    /// </summary>
    IDisposable? TakeTurn(string key, CancellationToken cancellation) => null;
}
