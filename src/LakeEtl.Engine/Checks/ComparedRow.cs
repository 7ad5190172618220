using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Engine.Checks;

/// <summary>
/// A row of a comparison, in encoded parts. Where letter case is ignored, it is grouped by its folded key, and its
/// payload has both the row as it is spelled and its folded values.
/// </summary>
internal readonly ref struct ComparedRow
{
    public ComparedRow(SpilledRow row, bool isFolded)
    {
        ReadOnlySpan<byte> rest = row.Payload;
        Key = isFolded ? TakePart(ref rest) : row.Key;
        Values = isFolded ? TakePart(ref rest) : rest;
        Compared = rest;
    }

    public ReadOnlySpan<byte> Key { get; }

    public ReadOnlySpan<byte> Values { get; }

    /// <summary>The same in two rows exactly when their values count as equal.</summary>
    public ReadOnlySpan<byte> Compared { get; }

    /// <summary>Call it for a folded row's key and then its values. The folded values follow as they are.</summary>
    public static void AddPart(ReadOnlySpan<byte> part, ByteBuffer payload)
    {
        VarLength.Write(part.Length, payload);
        payload.Append(part);
    }

    private static ReadOnlySpan<byte> TakePart(scoped ref ReadOnlySpan<byte> rest)
    {
        int start = 0;
        int length = (int)VarLength.Read(rest, ref start);
        ReadOnlySpan<byte> part = rest.Slice(start, length);
        rest = rest[(start + length)..];
        return part;
    }
}
