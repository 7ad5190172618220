using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>Turns stored values into a column without nulls, exactly or not at all.</summary>
internal static class LeafValues
{
    private const int MaxDecimalBytes = 1024;

    private delegate T ValueReader<T>(ReadOnlySpan<byte> stored);

    /// <param name="wantsText">
    /// If so, dates and times are not held to our types' limits, and bytes without a type are taken for UTF-8.
    /// </param>
    public static Column Convert(
        StoredValues values,
        StoredField leaf,
        bool wantsText,
        MisfitError misfit) => (leaf.Type.Kind, leaf.Node.Annotation.Kind) switch
        {
            (_, ParquetLogicalKind.Null) =>
                values.Count == 0
                    ? Column.Nulls(leaf.Type, 0)
                    : throw new InvalidDataException("it has values, but no type for them"),
            _ when leaf.IsStoredAsText =>
                ColumnConversion.Convert(
                    CheckText(Arrays(values, LakeType.String, leaf.Node), misfit), leaf.Type, misfit),
            _ when leaf.Unit is not null => ClockValues.Convert(values, leaf, wantsText, misfit),
            (LakeKind.Date or LakeKind.Time or LakeKind.Timestamp or LakeKind.TimestampTz, _) =>
                ClockValues.Convert(values, leaf, wantsText, misfit),
            (LakeKind.Decimal, ParquetLogicalKind.Integer) =>
                Each(values, leaf.Type, stored => (Int128)MemoryMarshal.Read<ulong>(stored)),
            (LakeKind.Decimal, _) => Decimals(values, leaf, misfit),
            (LakeKind.String, ParquetLogicalKind.Decimal) => Texts(values, stored => DecimalText(stored, leaf.Node)),
            (LakeKind.String, ParquetLogicalKind.Interval) => Texts(values, IntervalText),
            (LakeKind.String, _) => CheckText(Arrays(values, LakeType.String, leaf.Node), misfit),
            (LakeKind.Binary, ParquetLogicalKind.None) when wantsText =>
                CheckText(Arrays(values, LakeType.String, leaf.Node), misfit),
            (LakeKind.Binary, _) => Arrays(values, leaf.Type, leaf.Node),
            (LakeKind.Guid, _) => Each(values, leaf.Type, stored => new Guid(stored, bigEndian: true)),
            _ when leaf.Node.Width == leaf.Type.Width =>
                new Column(leaf.Type, values.Count, 0, default, default, values.Data),
            (LakeKind.Long, _) => Each(values, leaf.Type, stored => (long)MemoryMarshal.Read<uint>(stored)),
            (_, ParquetLogicalKind.Float16) =>
                Each(values, leaf.Type, stored => (double)MemoryMarshal.Read<Half>(stored)),
            _ when leaf.KeepsBinaryValue =>
                Each(values, leaf.Type, stored => (double)MemoryMarshal.Read<float>(stored)),
            _ => Each(values, leaf.Type, stored => ForeignValues.Widen(MemoryMarshal.Read<float>(stored))),
        };

    private static Column Each<T>(StoredValues values, LakeType type, ValueReader<T> read) where T : unmanaged
    {
        var builder = new ColumnBuilder(type, values.Count);
        for (int i = 0; i < values.Count; i++)
        {
            builder.Append(read(values[i]));
        }

        return builder.Build();
    }

    private static Column Texts(StoredValues values, ValueReader<string> read) =>
        Build(values, LakeType.String, stored => Encoding.ASCII.GetBytes(read(stored)));

    private static Column Arrays(StoredValues values, LakeType type, SchemaNode node) =>
        node.Width == 0
            ? new Column(type, values.Count, 0, default, values.OffsetBytes, values.Data)
            : Build(values, type, stored => stored.ToArray());

    private static Column Build(StoredValues values, LakeType type, ValueReader<byte[]> read)
    {
        var builder = new ColumnBuilder(type, values.Count);
        for (int i = 0; i < values.Count; i++)
        {
            builder.AppendBytes(read(values[i]));
        }

        return builder.Build();
    }

    [MethodImpl(Compile.AtOnce)]
    private static Column CheckText(Column text, MisfitError misfit)
    {
        // Bytes that are valid as a whole could still have a character split between two values.
        ReadOnlySpan<byte> data = text.Data.Span;
        if (Ascii.IsValid(data))
        {
            return text;
        }

        bool isValid = Utf8.IsValid(data);
        foreach (int offset in text.Offsets)
        {
            isValid &= offset == data.Length || (data[offset] & 0xC0) != 0x80;
        }

        for (int i = 0; !isValid && i < text.Length; i++)
        {
            if (!Utf8.IsValid(text.GetBytes(i)))
            {
                throw misfit(i, $"0x{System.Convert.ToHexString(text.GetBytes(i))}", "is not UTF-8 text");
            }
        }

        return text;
    }

    private static Column Decimals(StoredValues values, StoredField leaf, MisfitError misfit)
    {
        var builder = new ColumnBuilder(leaf.Type, values.Count);
        var bound = (Int128)BigInteger.Pow(10, leaf.Type.Precision);
        bool isInteger = leaf.Node.Physical < ParquetPhysicalType.ByteArray;
        for (int i = 0; i < values.Count; i++)
        {
            ReadOnlySpan<byte> stored = values[i];
            Int128 value = !isInteger ? ReadBigEndian(stored)
                : stored.Length == sizeof(int) ? MemoryMarshal.Read<int>(stored)
                : MemoryMarshal.Read<long>(stored);
            builder.Append(
                value < bound && value > -bound
                    ? value
                    : throw misfit(
                        i, DecimalText(stored, leaf.Node), $"has more digits than its own type, {leaf.Type}"));
        }

        return builder.Build();
    }

    /// <summary>
    /// Two's complement of any length. What 128 bits cannot hold becomes their limit, which no decimal reaches.
    /// </summary>
    private static Int128 ReadBigEndian(ReadOnlySpan<byte> stored)
    {
        Span<byte> whole = stackalloc byte[16];
        if (stored.Length > whole.Length)
        {
            return Int128.CreateSaturating(new BigInteger(stored, isBigEndian: true));
        }

        whole.Fill(stored[0] >= 0x80 ? byte.MaxValue : byte.MinValue);
        stored.CopyTo(whole[^stored.Length..]);
        return BinaryPrimitives.ReadInt128BigEndian(whole);
    }

    private static string DecimalText(ReadOnlySpan<byte> stored, SchemaNode node)
    {
        BigInteger value = stored.Length <= MaxDecimalBytes
            ? new BigInteger(stored, isBigEndian: node.Physical >= ParquetPhysicalType.ByteArray)
            : throw new NotSupportedException("a decimal in it has thousands of digits");
        int scale = node.Annotation.Scale;
        string digits = BigInteger.Abs(value).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');
        return $"{(value.Sign < 0 ? "-" : "")}{digits[..^scale]}{(scale > 0 ? "." : "")}{digits[^scale..]}";
    }

    // An interval has months, days and milliseconds, none of which can be expressed in another.
    private static string IntervalText(ReadOnlySpan<byte> stored)
    {
        ReadOnlySpan<uint> parts = MemoryMarshal.Cast<byte, uint>(stored);
        return string.Create(CultureInfo.InvariantCulture, $"P{parts[0]}M{parts[1]}DT{parts[2] / 1000m:0.###}S");
    }
}
