using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace LakeEtl.Engine.Data;

/// <summary>
/// An unchangeable run of values in Arrow's memory layout, so that it crosses to Arrow consumers without a copy.
/// Fixed-width values are stored as: bool a byte; int, long, double and guid as in .NET; decimal an unscaled
/// <see cref="Int128"/>; date an int of days since 1970; time a long of ticks since midnight; both timestamps a long of
/// ticks since 1970. Ticks, because none of Arrow's units holds every <c>datetime2(7)</c>.
/// </summary>
public sealed class Column(
    LakeType type,
    int length,
    int nullCount,
    ReadOnlyMemory<byte> validity,
    ReadOnlyMemory<byte> offsets,
    ReadOnlyMemory<byte> data,
    IReadOnlyList<Column>? children = null)
{
    private readonly ReadOnlyMemory<byte> _offsets = offsets;
    private readonly ReadOnlyMemory<byte> _data = data;
    private Column? _withSlots;

    public LakeType Type { get; } = type;

    public int Length { get; } = length;

    public int NullCount { get; } = nullCount;

    /// <summary>A bit per row, lowest first, set where there is a value. Empty when no row is null.</summary>
    public ReadOnlyMemory<byte> Validity { get; } = nullCount == 0 ? default : validity;

    /// <summary>
    /// For string, binary and list: <c>Length + 1</c> ints that start at 0. A null row's range is empty.
    /// </summary>
    public ReadOnlyMemory<byte> OffsetBytes => WithSlots._offsets;

    /// <summary>The fixed-width values, or all rows' bytes end to end. Text is valid UTF-8.</summary>
    public ReadOnlyMemory<byte> Data => WithSlots._data;

    /// <summary>
    /// A struct's fields, each as long as this column and null where it is; or a list's elements, end to end.
    /// </summary>
    public IReadOnlyList<Column> Children { get; } = children ?? [];

    public ReadOnlySpan<int> Offsets
    {
        [MethodImpl(Compile.Inline)]
        get => MemoryMarshal.Cast<byte, int>(OffsetBytes.Span);
    }

    /// <summary>The size with a slot for each null.</summary>
    public long ByteCount
    {
        get
        {
            if (Compact is not null)
            {
                return Validity.Length + Compact.ByteCount + ((long)NullCount * (Type.Width > 0
                    ? Type.Width
                    : sizeof(int)));
            }

            long bytes = Validity.Length + _offsets.Length + _data.Length;
            for (int i = 0; i < Children.Count; i++)
            {
                bytes += Children[i].ByteCount;
            }

            return bytes;
        }
    }

    /// <summary>For a column that <see cref="Spread"/> made: the values that it was made from.</summary>
    internal Column? Compact { get; private init; }

    private Column WithSlots
    {
        [MethodImpl(Compile.Inline)]
        get => Compact is null ? this : _withSlots ??= NullSlots.Add(Compact, Length, Validity);
    }

    /// <summary>
    /// Puts values into the rows whose bit is set. The nulls get their slots only when somebody reads those, so a
    /// column that is mostly null costs a bit for each row on its way to Parquet.
    /// </summary>
    public static Column Spread(Column values, int length, ReadOnlyMemory<byte> validity) =>
        values.Length == length ? values
        : values.NullCount > 0 || values.Type.IsNested ? values.Take(NullSlots.ValueOfEachRow(length, validity.Span))
        : new(values.Type, length, length - values.Length, validity, default, default) { Compact = values };

    public static Column Nulls(LakeType type, int length)
    {
        if (!type.IsNested)
        {
            var none = new Column(type, 0, 0, default, type.Width == 0 ? new byte[sizeof(int)] : default, default);
            return Spread(none, length, new byte[Bitmaps.BytesFor(length)]);
        }

        var builder = new ColumnBuilder(type, length);
        builder.AppendNulls(length);
        return builder.Build();
    }

    public static Column OfText(IEnumerable<string?> values)
    {
        var builder = new ColumnBuilder(LakeType.String);
        foreach (string? value in values)
        {
            if (value is null)
            {
                builder.AppendNull();
            }
            else
            {
                builder.AppendBytes(Encoding.UTF8.GetBytes(value));
            }
        }

        return builder.Build();
    }

    [MethodImpl(Compile.Inline)]
    public bool IsNull(int row) => NullCount != 0 && (Validity.Span[row >> 3] & (1 << (row & 7))) == 0;

    /// <summary>A slot per row. A null row's slot holds zero.</summary>
    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<T> Values<T>() where T : unmanaged => MemoryMarshal.Cast<byte, T>(Data.Span);

    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<byte> GetBytes(int row)
    {
        ReadOnlySpan<int> offsets = Offsets;
        return Data.Span[offsets[row]..offsets[row + 1]];
    }

    /// <summary>The values of a column that is not nested, without its nulls.</summary>
    public Column WithoutNulls() => Compact ?? (NullCount == 0 ? this : NullSlots.Remove(this));

    /// <summary>The row that holds a value of <see cref="WithoutNulls"/>.</summary>
    public int RowOfValue(int index) => Enumerable.Range(0, Length).Where(row => !IsNull(row)).ElementAt(index);

    public string GetString(int row) => Encoding.UTF8.GetString(GetBytes(row));

    /// <summary>A copy of the given rows, in that order. An index of -1 gives a null.</summary>
    public Column Take(ReadOnlySpan<int> rows, Scratchpad? pad = null)
    {
        if (!Type.IsNested)
        {
            return RowGathering.Take(this, rows, pad);
        }

        var builder = new ColumnBuilder(Type, rows.Length);
        foreach (int row in rows)
        {
            if (row < 0)
            {
                builder.AppendNull();
            }
            else
            {
                builder.AppendRange(this, row, 1);
            }
        }

        return builder.Build();
    }

    public Column Slice(int start, int count)
    {
        if (count == Length)
        {
            return this;
        }

        var builder = new ColumnBuilder(Type, count);
        builder.AppendRange(this, start, count);
        return builder.Build();
    }

    /// <summary>
    /// Like <see cref="Slice"/>, but the part may share the values' memory, and so keep all of it alive.
    /// </summary>
    public Column View(int start, int count)
    {
        if (count == Length || NullCount > 0 || Type.IsNested)
        {
            return Slice(start, count);
        }

        if (Type.Width > 0)
        {
            return new Column(Type, count, 0, default, default, Data.Slice(start * Type.Width, count * Type.Width));
        }

        ReadOnlySpan<int> own = Offsets.Slice(start, count + 1);
        byte[] shifted = GC.AllocateUninitializedArray<byte>(own.Length * sizeof(int));
        ColumnJoining.Shift(own, -own[0], MemoryMarshal.Cast<byte, int>(shifted.AsSpan()));
        return new Column(Type, count, 0, default, shifted, Data[own[0]..own[count]]);
    }

    /// <summary>
    /// The same values in a type of the same layout, as a map's and that of a list of its entries are.
    /// </summary>
    public Column As(LakeType other)
    {
        if (Type.Equals(other))
        {
            return this;
        }

        IEnumerable<LakeType> parts = other.Kind == LakeKind.List
            ? [other.Element]
            : other.Fields.Select(part => part.Type);
        Column[] relabelled = [.. Children.Zip(parts, (child, part) => child.As(part))];
        return new Column(other, Length, NullCount, Validity, OffsetBytes, Data, relabelled);
    }

    /// <summary>
    /// The same column, without a part of any larger array, which it would keep from being collected.
    /// </summary>
    internal Column Detach()
    {
        return Compact is not null
            ? Spread(Compact.Detach(), Length, Own(Validity))
            : new Column(Type, Length, NullCount, Own(Validity), Own(_offsets), Own(_data), Children);

        static ReadOnlyMemory<byte> Own(ReadOnlyMemory<byte> part) =>
            MemoryMarshal.TryGetArray(part, out ArraySegment<byte> segment) && segment.Offset == 0
                ? part
                : part.ToArray();
    }

    /// <summary>This column's first value, <paramref name="count"/> times.</summary>
    public Column Repeat(int count) => Take(new int[count]);
}
