using System.Runtime.InteropServices;
using System.Text.Unicode;
using Apache.Arrow;
using Apache.Arrow.Types;
using Misfit = (string Value, string Reason);

namespace LakeEtl.Engine.Data.Arrow;

/// <summary>
/// Copies single values from Arrow arrays into builders of the types that <see cref="ArrowTypes"/> chose.
/// </summary>
internal static class ArrowValues
{
    /// <summary>Returns null, or the value that doesn't fit and why.</summary>
    public static Misfit? TryAppend(IArrowArray array, int row, ColumnBuilder builder)
    {
        if (array is NullArray || array.IsNull(row))
        {
            builder.AppendNull();
            return null;
        }

        if (array is DictionaryArray coded)
        {
            return TryAppend(coded.Dictionary, (int)WholeNumber(coded.Indices, row), builder);
        }

        switch (builder.Type.Kind)
        {
            case LakeKind.String when !Utf8.IsValid(Bytes(array, row)):
                return ($"0x{Convert.ToHexString(Bytes(array, row))}", "is not UTF-8 text");
            case LakeKind.String or LakeKind.Binary:
                builder.AppendBytes(Bytes(array, row));
                return null;
            case LakeKind.Bool:
                builder.Append(((BooleanArray)array).GetValue(row) == true);
                return null;
            case LakeKind.Int:
                builder.Append((int)WholeNumber(array, row));
                return null;
            case LakeKind.Long:
                builder.Append(WholeNumber(array, row));
                return null;
            case LakeKind.Double:
                builder.Append(
                    array is FloatArray narrow
                        ? ForeignValues.Widen(narrow.Values[row])
                        : ((DoubleArray)array).Values[row]);
                return null;
            case LakeKind.Decimal:
                builder.Append(
                    array is UInt64Array unsigned
                        ? unsigned.Values[row]
                        : MemoryMarshal.Read<Int128>(Bytes(array, row)));
                return null;
            case LakeKind.Date:
                long days = WholeNumber(array, row);
                return ForeignValues.TryAppendDate(days, builder) is { } reason
                    ? (FormattableString.Invariant($"{days} days from 1970"), reason)
                    : null;
            case LakeKind.Struct or LakeKind.List:
                return TryAppendNested(array, row, builder);
            default:
                return TryAppendTicks(WholeNumber(array, row), ((TimeBasedType)array.Data.DataType).Unit, builder);
        }
    }

    private static Misfit? TryAppendTicks(long count, TimeUnit unit, ColumnBuilder builder)
    {
        long nanoseconds = unit switch
        {
            TimeUnit.Second => ForeignValues.Second,
            TimeUnit.Millisecond => ForeignValues.Millisecond,
            TimeUnit.Microsecond => ForeignValues.Microsecond,
            _ => ForeignValues.Nanosecond,
        };
        return ForeignValues.TryAppendTicks(count, nanoseconds, builder) is { } reason
            ? (
                FormattableString.Invariant($"{count} {unit.ToString().ToLowerInvariant()}s from ")
                    + (builder.Type.Kind == LakeKind.Time ? "midnight" : "1970"),
                reason)
            : null;
    }

    private static Misfit? TryAppendNested(IArrowArray array, int row, ColumnBuilder builder)
    {
        (IReadOnlyList<IArrowArray> children, long start, long end) = array switch
        {
            ListArray list => ([list.Values], list.ValueOffsets[row], list.ValueOffsets[row + 1]),
            LargeListArray list => ([list.Values], list.ValueOffsets[row], list.ValueOffsets[row + 1]),
            FixedSizeListArray list when ((FixedSizeListType)list.Data.DataType).ListSize is int size =>
                ([list.Values], (list.Offset + row) * size, (list.Offset + row + 1) * size),
            _ => (((StructArray)array).Fields, (long)row, row + 1L),
        };
        for (int child = 0; child < children.Count; child++)
        {
            for (long i = start; i < end; i++)
            {
                if (TryAppend(children[child], checked((int)i), builder.Children[child]) is { } misfit)
                {
                    return misfit;
                }
            }
        }

        builder.EndValue();
        return null;
    }

    private static long WholeNumber(IArrowArray array, int row) => array switch
    {
        PrimitiveArray<long> values => values.Values[row],
        PrimitiveArray<int> values => values.Values[row],
        PrimitiveArray<short> values => values.Values[row],
        PrimitiveArray<sbyte> values => values.Values[row],
        PrimitiveArray<uint> values => values.Values[row],
        PrimitiveArray<ushort> values => values.Values[row],
        PrimitiveArray<byte> values => values.Values[row],
        _ => checked((long)((UInt64Array)array).Values[row]),
    };

    private static ReadOnlySpan<byte> Bytes(IArrowArray array, int row) => array switch
    {
        BinaryArray values => values.GetBytes(row),
        LargeBinaryArray values => values.GetBytes(row),
        BinaryViewArray values => values.GetBytes(row),
        _ => ((Apache.Arrow.Arrays.FixedSizeBinaryArray)array).GetBytes(row),
    };
}
