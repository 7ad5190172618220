using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Data;

/// <summary>Gathers values, stored as <see cref="Column"/> describes, into a column.</summary>
public sealed class ColumnBuilder
{
    private readonly ByteBuffer _data;
    private readonly ByteBuffer? _offsets;
    private readonly ColumnBuilder[] _children;

    // A set bit is a null here, so that appending a value touches nothing. Build inverts the bits.
    private readonly ByteBuffer _nulls = new(0);

    public ColumnBuilder(LakeType type, int capacity = 16)
    {
        Type = type;
        _data = new ByteBuffer(type.IsNested ? 0 : (capacity * (type.Width > 0 ? type.Width : 8)) + 1);
        _children = type.Kind switch
        {
            LakeKind.Struct => [.. type.Fields.Select(field => new ColumnBuilder(field.Type, capacity))],
            LakeKind.List => [new ColumnBuilder(type.Element, capacity)],
            _ => [],
        };
        if (type.Width == 0 && type.Kind != LakeKind.Struct)
        {
            _offsets = new ByteBuffer((capacity + 2) * sizeof(int));
            _offsets.AppendValue(0);
        }
    }

    public LakeType Type { get; }

    public int Length { get; private set; }

    /// <summary>A struct's fields, or a list's elements. Fill them, then call <see cref="EndValue"/>.</summary>
    public IReadOnlyList<ColumnBuilder> Children => _children;

    /// <summary>Where a string or binary value can be written in pieces before <see cref="EndValue"/>.</summary>
    public ByteBuffer Data => _data;

    /// <summary>For string, binary and list: where each row starts, and the last one ends.</summary>
    public ReadOnlySpan<int> Offsets => MemoryMarshal.Cast<byte, int>(_offsets!.Span);

    private int EndOffset
    {
        [MethodImpl(Compile.Inline)]
        get => _children.Length == 0 ? _data.Length : _children[0].Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append<T>(T value) where T : unmanaged
    {
        _data.AppendValue(value);
        Length++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendBytes(ReadOnlySpan<byte> value)
    {
        _data.Append(value);
        EndValue();
    }

    /// <summary>
    /// Ends the string, binary, struct or list value that was written to <see cref="Data"/> or <see cref="Children"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndValue()
    {
        _offsets?.AppendValue(EndOffset);
        Length++;
    }

    public bool IsNull(int row) => row >> 3 < _nulls.Length && (_nulls.Span[row >> 3] & (1 << (row & 7))) != 0;

    [MethodImpl(Compile.Inline)]
    public void AppendNull() => AppendNulls(1);

    [MethodImpl(Compile.AtOnce)]
    public void AppendNulls(int count)
    {
        if (count <= 0)
        {
            return;
        }

        _data.AppendZeros(count * Type.Width);
        if (Type.Kind == LakeKind.Struct)
        {
            foreach (ColumnBuilder child in _children)
            {
                child.AppendNulls(count);
            }
        }

        if (_offsets is not null)
        {
            MemoryMarshal.Cast<byte, int>(_offsets.GetSpan(count * sizeof(int)))[..count].Fill(EndOffset);
            _offsets.Advance(count * sizeof(int));
        }

        Length += count;
        MarkNull(Length - 1);
        if (count > 1)
        {
            Bitmaps.Fill(_nulls.Span, Length - count, count);
        }
    }

    /// <summary>Copies rows of a column of the same type.</summary>
    public void AppendRange(Column source, int start, int count)
    {
        if (_offsets is not null)
        {
            ReadOnlySpan<int> offsets = source.Offsets.Slice(start, count + 1);
            int shift = EndOffset - offsets[0];
            Span<int> shifted = MemoryMarshal.Cast<byte, int>(_offsets.GetSpan(count * sizeof(int)));
            ColumnJoining.Shift(offsets[1..], shift, shifted);
            _offsets.Advance(count * sizeof(int));
            if (Type.Kind == LakeKind.List)
            {
                _children[0].AppendRange(source.Children[0], offsets[0], offsets[count] - offsets[0]);
            }
            else
            {
                _data.Append(source.Data.Span[offsets[0]..offsets[count]]);
            }
        }
        else
        {
            _data.Append(source.Data.Span.Slice(start * Type.Width, count * Type.Width));
            for (int i = 0; i < _children.Length; i++)
            {
                _children[i].AppendRange(source.Children[i], start, count);
            }
        }

        for (int i = 0; i < count && source.NullCount > 0; i++)
        {
            if (source.IsNull(start + i))
            {
                MarkNull(Length + i);
            }
        }

        Length += count;
    }

    /// <summary>Takes back every row from <paramref name="length"/> on, and any half-written value.</summary>
    public void Truncate(int length)
    {
        int end = _offsets is null ? length : MemoryMarshal.Cast<byte, int>(_offsets.Span)[length];
        _offsets?.Truncate((length + 1) * sizeof(int));
        _data.Truncate(Type.Width == 0 && !Type.IsNested ? end : length * Type.Width);
        foreach (ColumnBuilder child in _children)
        {
            child.Truncate(end);
        }

        if (_nulls.Length > length >> 3)
        {
            _nulls.Truncate((length >> 3) + 1);
            _nulls.Span[^1] &= (byte)((1 << (length & 7)) - 1);
        }

        Length = length;
    }

    /// <summary>
    /// The column shares this builder's memory: finish with it before calling <see cref="Truncate"/> to start again.
    /// </summary>
    public Column Build()
    {
        byte[] validity = _nulls.Length == 0 ? [] : new byte[(Length + 7) >> 3];
        ReadOnlySpan<byte> nulls = _nulls.Span;
        int nullCount = 0;
        for (int i = 0; i < validity.Length; i++)
        {
            uint bits = i < nulls.Length ? nulls[i] : 0u;
            nullCount += BitOperations.PopCount(bits);
            validity[i] = (byte)~bits;
        }

        return new Column(
            Type, Length, nullCount, validity, _offsets?.Memory ?? default, _data.Memory,
            Array.ConvertAll(_children, child => child.Build()));
    }

    [MethodImpl(Compile.Inline)]
    private void MarkNull(int row)
    {
        if (row >> 3 >= _nulls.Length)
        {
            _nulls.AppendZeros((row >> 3) + 1 - _nulls.Length);
        }

        _nulls.Span[row >> 3] |= (byte)(1 << (row & 7));
    }
}
