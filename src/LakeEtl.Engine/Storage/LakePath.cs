namespace LakeEtl.Engine.Storage;

public sealed record LakePath(IStorage Storage, string Key)
{
    public string Address => Storage.AddressOf(Key);

    public string Name => Key[(Key.LastIndexOf('/') + 1)..];

    public LakePath Parent => this with { Key = Storage.Rules.ParentOf(Key) };

    /// <summary>True if this is a whole file system, drive or share, and so its own parent.</summary>
    public bool IsRoot => Key.Length == Storage.Rules.RootLength(Key);

    public LakePath Child(string relativeKey) =>
        this with { Key = Key.Length == 0 || Key.EndsWith('/') ? Key + relativeKey : $"{Key}/{relativeKey}" };

    /// <summary>The part of this key below a directory that holds it.</summary>
    public string RelativeTo(LakePath directory) => Key[directory.Key.Length..].TrimStart('/');

    /// <summary>The directories above this path, from its parent up to the root.</summary>
    public IEnumerable<LakePath> Ancestors()
    {
        for (LakePath path = this; !path.IsRoot;)
        {
            path = path.Parent;
            yield return path;
        }
    }

    /// <summary>True if this is the other path, or lies below it, as they are spelt.</summary>
    public bool IsWithin(LakePath other) =>
        this == other
            || (Storage.Equals(other.Storage) && Key.StartsWith(other.Child("").Key, StringComparison.Ordinal));

    public override string ToString() => Address;
}

/// <param name="Version">Changes whenever the content does: the ETag, or a local file's size and time.</param>
public sealed record LakeEntry(
    LakePath Path, bool IsDirectory, long Length, DateTimeOffset LastModified, string Version)
{
    /// <summary>True for a symbolic link or a junction. The other properties are those of what it leads to.</summary>
    public bool IsLink { get; init; }

    /// <summary>True for a link that leads to nothing. It looks like an empty file, but can't be read.</summary>
    public bool IsBrokenLink { get; init; }
}
