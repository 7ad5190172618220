using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Writing;

/// <summary>Writes a column without nulls in Parquet's plain encoding, except that a bool still takes a byte.</summary>
internal static class PlainEncoder
{
    public static bool FitsMicroseconds(long ticks) => ticks % TimeSpan.TicksPerMicrosecond == 0;

    public static bool FitsNanoseconds(long ticks) => Math.Abs(ticks) <= long.MaxValue / TimeSpan.NanosecondsPerTick;

    public static void Append(Column column, SchemaNode node, ByteBuffer output, MisfitError misfit)
    {
        switch (column.Type.Kind, node.Physical)
        {
            case (LakeKind.String or LakeKind.Binary, _):
                AppendByteArrays(column, output);
                break;
            case (LakeKind.Guid or LakeKind.Time, ParquetPhysicalType.ByteArray):
                AppendByteArrays(ColumnConversion.Convert(column, LakeType.String, misfit), output);
                break;
            case (LakeKind.Int, _) when node.Annotation.BitWidth == 16:
                Check<int>(column, value => value == (short)value, "is out of range for a 16-bit integer", misfit);
                AppendAsStored(column, output);
                break;
            case (LakeKind.Int, _) when node.Annotation.BitWidth == 8:
                Check<int>(column, value => value == (sbyte)value, "is out of range for an 8-bit integer", misfit);
                AppendAsStored(column, output);
                break;
            case (LakeKind.Double, ParquetPhysicalType.Float):
                Check<double>(
                    column,
                    value => ForeignValues.Widen((float)value).Equals(value),
                    "would lose digits as a 32-bit float",
                    misfit);
                AppendEach(column, (double value) => (float)value, output);
                break;
            case (LakeKind.Decimal, ParquetPhysicalType.Int32):
                AppendEach(column, (Int128 value) => (int)value, output);
                break;
            case (LakeKind.Decimal, ParquetPhysicalType.Int64):
                AppendEach(column, (Int128 value) => (long)value, output);
                break;
            case (LakeKind.Decimal or LakeKind.Guid, _):
                AppendBigEndian(column, node.Width, output);
                break;
            case (_, ParquetPhysicalType.Int96):
                AppendEach<long, Int96>(column, Int96.FromTicks, output);
                break;
            case var _ when node.Annotation.Unit == ParquetTimeUnit.Microseconds:
                AppendMicroseconds(column, output, misfit);
                break;
            case var _ when node.Annotation.Unit == ParquetTimeUnit.Nanoseconds:
                Check<long>(
                    column,
                    FitsNanoseconds,
                    "is outside the years 1678 to 2261, which are all that nanoseconds can hold",
                    misfit);
                AppendEach(column, (long ticks) => ticks * TimeSpan.NanosecondsPerTick, output);
                break;
            default:
                AppendAsStored(column, output);
                break;
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static void AppendMicroseconds(Column column, ByteBuffer output, MisfitError misfit)
    {
        ReadOnlySpan<long> ticks = column.Values<long>();
        for (int row = 0; row < column.Length; row++)
        {
            output.AppendValue(FitsMicroseconds(ticks[row])
                ? ticks[row] / TimeSpan.TicksPerMicrosecond
                : throw misfit(
                    row, ValueText.Format(column, row)!, "has a seventh decimal, which microseconds cannot hold"));
        }
    }

    private static void Check<T>(Column column, Func<T, bool> fits, string reason, MisfitError misfit)
        where T : unmanaged
    {
        ReadOnlySpan<T> values = column.Values<T>();
        for (int row = 0; row < column.Length; row++)
        {
            if (!fits(values[row]))
            {
                throw misfit(row, ValueText.Format(column, row)!, reason);
            }
        }
    }

    private static void AppendEach<TFrom, TTo>(Column column, Func<TFrom, TTo> convert, ByteBuffer output)
        where TFrom : unmanaged where TTo : unmanaged
    {
        ReadOnlySpan<TFrom> values = column.Values<TFrom>();
        for (int row = 0; row < column.Length; row++)
        {
            output.AppendValue(convert(values[row]));
        }
    }

    private static void AppendAsStored(Column column, ByteBuffer output) =>
        output.Append(column.Data.Span[..(column.Length * column.Type.Width)]);

    private static void AppendBigEndian(Column column, int width, ByteBuffer output)
    {
        Span<byte> whole = stackalloc byte[column.Type.Width];
        for (int row = 0; row < column.Length; row++)
        {
            if (column.Type.Kind == LakeKind.Guid)
            {
                column.Values<Guid>()[row].TryWriteBytes(whole, bigEndian: true, out _);
            }
            else
            {
                BinaryPrimitives.WriteInt128BigEndian(whole, column.Values<Int128>()[row]);
            }

            output.Append(whole[^width..]);
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private static void AppendByteArrays(Column column, ByteBuffer output)
    {
        ReadOnlySpan<byte> data = column.Data.Span;
        ReadOnlySpan<int> offsets = column.Offsets;
        Span<byte> target = output.GetSpan(checked(data.Length + (column.Length * sizeof(int)) + ShortCopy.Bytes));
        int written = 0;
        for (int row = 0; row < column.Length; row++)
        {
            int length = offsets[row + 1] - offsets[row];
            MemoryMarshal.Write(target[written..], in length);
            ShortCopy.Copy(data[offsets[row]..], length, target[(written + sizeof(int))..]);
            written += sizeof(int) + length;
        }

        output.Advance(written);
    }
}
