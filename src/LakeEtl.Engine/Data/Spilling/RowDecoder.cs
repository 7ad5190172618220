using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data.Spilling;

/// <summary>Makes batches of what a <see cref="RowEncoder"/> wrote.</summary>
/// <param name="types">Those of the encoded columns, in their order.</param>
public sealed class RowDecoder(IReadOnlyList<LakeType> types)
{
    private ColumnBuilder[] _builders = NewBuilders(types);

    public int RowCount { get; private set; }

    /// <summary>Whether the first value is null.</summary>
    public static bool IsNull(ReadOnlySpan<byte> encoded) => encoded[0] == 0;

    /// <summary>The first values of an encoded row as text, for a message.</summary>
    public static string?[] Texts(IReadOnlyList<LakeType> types, ReadOnlySpan<byte> encoded)
    {
        var decoder = new RowDecoder(types);
        decoder.Append(encoded);
        return [.. decoder.TakeBatch().Columns.Select(column => ValueText.Format(column, 0))];
    }

    /// <summary>The bytes of the first value in <paramref name="encoded"/>, which then holds the rest.</summary>
    public static ReadOnlySpan<byte> TakeValue(LakeType type, scoped ref ReadOnlySpan<byte> encoded)
    {
        int end = 0;
        Skip(type, encoded, ref end);
        ReadOnlySpan<byte> value = encoded[..end];
        encoded = encoded[end..];
        return value;
    }

    /// <summary>Skips the values before one column, so that its value is the first.</summary>
    public static ReadOnlySpan<byte> ValueAt(LakeSchema schema, int index, ReadOnlySpan<byte> encoded)
    {
        for (int i = 0; i < index; i++)
        {
            TakeValue(schema[i].Type, ref encoded);
        }

        return encoded;
    }

    /// <summary>
    /// Orders the first values of two encoded rows. A null is the least, NaN the greatest, and text goes by its code
    /// points. Guids go by their text. Nested values have no order.
    /// </summary>
    public static int Compare(LakeType type, ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        if (left[0] == 0 || right[0] == 0)
        {
            return Math.Min(left[0], (byte)1) - Math.Min(right[0], (byte)1);
        }

        return type.Kind switch
        {
            LakeKind.String or LakeKind.Binary => TextOf(left).SequenceCompareTo(TextOf(right)),
            LakeKind.Bool => CompareAs<byte>(left, right),
            LakeKind.Int or LakeKind.Date => CompareAs<int>(left, right),
            LakeKind.Double =>
                CompareDoubles(MemoryMarshal.Read<double>(left[1..]), MemoryMarshal.Read<double>(right[1..])),
            LakeKind.Decimal => CompareAs<Int128>(left, right),
            LakeKind.Guid => CompareAs<Guid>(left, right),
            LakeKind.Struct or LakeKind.List => throw new ArgumentException($"{type} has no order.", nameof(type)),
            _ => CompareAs<long>(left, right),
        };
    }

    public void Append(ReadOnlySpan<byte> encoded)
    {
        int position = 0;
        foreach (ColumnBuilder builder in _builders)
        {
            Read(encoded, ref position, builder);
        }

        RowCount++;
    }

    /// <summary>A row whose values are all null.</summary>
    public void AppendNulls()
    {
        foreach (ColumnBuilder builder in _builders)
        {
            builder.AppendNull();
        }

        RowCount++;
    }

    /// <summary>The rows appended since the last call.</summary>
    public Batch TakeBatch()
    {
        var batch = new Batch(Array.ConvertAll(_builders, builder => builder.Build()), RowCount);
        _builders = NewBuilders(types);
        RowCount = 0;
        return batch;
    }

    private static ColumnBuilder[] NewBuilders(IReadOnlyList<LakeType> types) =>
        [.. types.Select(type => new ColumnBuilder(type))];

    private static int CompareAs<T>(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
        where T : unmanaged, IComparable<T> =>
        MemoryMarshal.Read<T>(left[1..]).CompareTo(MemoryMarshal.Read<T>(right[1..]));

    private static int CompareDoubles(double left, double right) =>
        double.IsNaN(left) || double.IsNaN(right)
            ? double.IsNaN(left).CompareTo(double.IsNaN(right))
            : left.CompareTo(right);

    /// <summary>The first value, which is text or binary and not null.</summary>
    internal static ReadOnlySpan<byte> TextOf(ReadOnlySpan<byte> encoded)
    {
        int position = 0;
        int length = (int)VarLength.Read(encoded, ref position) - 1;
        return encoded.Slice(position, length);
    }

    private static void Skip(LakeType type, ReadOnlySpan<byte> encoded, ref int position)
    {
        int length = (int)VarLength.Read(encoded, ref position) - 1;
        if (length < 0)
        {
            return;
        }

        switch (type.Kind)
        {
            case LakeKind.Struct:
                foreach (LakeField field in type.Fields)
                {
                    Skip(field.Type, encoded, ref position);
                }

                break;
            case LakeKind.List:
                for (int i = 0; i < length; i++)
                {
                    Skip(type.Element, encoded, ref position);
                }

                break;
            default:
                position += length + type.Width;
                break;
        }
    }

    private static void Read(ReadOnlySpan<byte> encoded, ref int position, ColumnBuilder builder)
    {
        int length = (int)VarLength.Read(encoded, ref position) - 1;
        if (length < 0)
        {
            builder.AppendNull();
            return;
        }

        switch (builder.Type.Kind)
        {
            case LakeKind.Struct:
                foreach (ColumnBuilder field in builder.Children)
                {
                    Read(encoded, ref position, field);
                }

                break;
            case LakeKind.List:
                for (int i = 0; i < length; i++)
                {
                    Read(encoded, ref position, builder.Children[0]);
                }

                break;
            default:
                // Text has no width, and a value of fixed width has no length.
                builder.Data.Append(encoded.Slice(position, length + builder.Type.Width));
                position += length + builder.Type.Width;
                break;
        }

        builder.EndValue();
    }
}
