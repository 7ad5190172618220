namespace LakeEtl;

/// <summary>One entry of a path's access control list.</summary>
public sealed class LakeAclEntry
{
    public required string Path { get; init; }

    /// <summary>user, group, mask or other.</summary>
    public required string Type { get; init; }

    /// <summary>An object id, or owner, group, mask or other.</summary>
    public required string Identity { get; init; }

    public required string Permission { get; init; }

    /// <summary>The permission once the mask has limited it.</summary>
    public required string Effective { get; init; }

    /// <summary>Whether new children of the folder get this entry, rather than the folder itself.</summary>
    public required bool Default { get; init; }

    /// <summary>The path's owner.</summary>
    public required string Owner { get; init; }

    /// <summary>The path's owning group.</summary>
    public required string Group { get; init; }

    public override string ToString() =>
        $"{(Default ? "default:" : "")}{Type}:{(Identity is "owner" or "group" or "mask" or "other" ? "" : Identity)}:{Permission}";
}
