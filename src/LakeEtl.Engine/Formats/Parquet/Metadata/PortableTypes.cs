namespace LakeEtl.Engine.Formats.Parquet.Metadata;

/// <summary>The types that a portable file stores as others, and names in <see cref="FooterNotes.Types"/>.</summary>
internal static class PortableTypes
{
    private static readonly (LakeType Own, LakeType Stored)[] Pairs =
    [
        (LakeType.Guid, LakeType.String),
        (LakeType.Time, LakeType.String),
        (LakeType.Timestamp, LakeType.TimestampTz),
    ];

    public static bool IsStoredAsAnother(LakeType type) => Array.Exists(Pairs, pair => pair.Own.Equals(type));

    /// <summary>What the note says of one leaf.</summary>
    public static string Entry(int leaf, LakeType type) => FormattableString.Invariant($"{leaf}:{type}");

    /// <summary>The type that the note's entries give a leaf, or else the one that it is stored as.</summary>
    public static LakeType Restore(int leaf, LakeType stored, IReadOnlySet<string> entries) =>
        Array.Find(Pairs, pair => pair.Stored.Equals(stored) && entries.Contains(Entry(leaf, pair.Own))).Own ?? stored;
}
