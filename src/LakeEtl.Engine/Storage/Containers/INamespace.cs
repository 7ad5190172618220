namespace LakeEtl.Engine.Storage.Containers;

/// <summary>
/// What differs between accounts with and without a hierarchical namespace. See <see cref="IStorage"/> for the rules.
/// </summary>
internal interface INamespace
{
    /// <summary>True if there is a directory at a key where there is no blob.</summary>
    bool HasImpliedDirectory(string key, CancellationToken cancellation);

    IEnumerable<LakeEntry> List(string key, bool recursive, CancellationToken cancellation);

    IUpload StartUpload(string key, bool overwrite);

    void CreateDirectory(string key, CancellationToken cancellation);

    /// <summary>The target is free, or a file that may be replaced.</summary>
    void Move(LakeEntry source, string newKey, bool overwrite, CancellationToken cancellation);

    void Delete(LakeEntry entry, bool recursive, CancellationToken cancellation);
}

/// <summary>One file on its way to the service, unseen until it is committed.</summary>
internal interface IUpload
{
    /// <summary>It is called once, before any part is sent.</summary>
    void Begin(CancellationToken cancellation);

    /// <summary>Parts may be under way at the same time.</summary>
    Task SendAsync(int index, long position, ArraySegment<byte> part, CancellationToken cancellation);

    void Commit(int parts, long length, CancellationToken cancellation);

    /// <summary>Sends a file of a single part, in place of all the calls above.</summary>
    void SendWhole(ArraySegment<byte> content, CancellationToken cancellation);

    void Abandon();
}
