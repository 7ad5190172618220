using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Keys;

/// <summary>Gives rows the same bytes exactly when their values are equal. A null equals only a null.</summary>
public static class EqualityKeys
{
    // No text has a key that starts with this byte, and no other value has a key of two bytes.
    private static ReadOnlySpan<byte> NullKey => [0xFE, 0xFE];

    /// <param name="columns">At least one, and none of them nested.</param>
    public static Column Of(IEnumerable<Column> columns, bool ignoresCase) => KeyColumns.Concatenate(
        [.. columns.Select(column => KeyColumns.FillNulls(PartOf(column, ignoresCase), NullKey))], marksEnds: true);

    private static Column PartOf(Column column, bool ignoresCase)
    {
        if (column.Type.Kind == LakeKind.String)
        {
            return TextKeys.Of(column, ignoresCase);
        }

        // Binary values get their lengths first, or one of them could pass for a null.
        Column keys = column.Type.Kind switch
        {
            LakeKind.Binary => WithLength(column),
            LakeKind.Double => KeyColumns.OfWidth(column.Length, sizeof(double), OneZeroAndOneNaN(column)),
            _ => KeyColumns.OfWidth(column.Length, column.Type.Width, column.Data),
        };
        return new Column(
            LakeType.Binary, column.Length, column.NullCount, column.Validity, keys.OffsetBytes, keys.Data);
    }

    private static Column WithLength(Column binary) =>
        KeyColumns.Concatenate([binary, KeyColumns.OfWidth(binary.Length, 0, default)], marksEnds: true);

    [MethodImpl(Compile.AtOnce)]
    private static byte[] OneZeroAndOneNaN(Column doubles)
    {
        byte[] bytes = doubles.Data.ToArray();
        foreach (ref double value in MemoryMarshal.Cast<byte, double>(bytes.AsSpan()))
        {
            value = value == 0 ? 0 : double.IsNaN(value) ? double.NaN : value;
        }

        return bytes;
    }
}
