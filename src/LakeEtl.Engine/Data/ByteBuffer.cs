using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace LakeEtl.Engine.Data;

/// <summary>
/// A growing run of bytes that, unlike <see cref="ArrayBufferWriter{T}"/>, can be cut back and edited.
/// </summary>
public sealed class ByteBuffer(int capacity = 256) : IBufferWriter<byte>
{
    private byte[] _bytes = GC.AllocateUninitializedArray<byte>(capacity);

    public int Length { get; private set; }

    /// <summary>The whole backing array, which is replaced when the buffer grows.</summary>
    public byte[] Array => _bytes;

    public Span<byte> Span => _bytes.AsSpan(0, Length);

    public Memory<byte> Memory => _bytes.AsMemory(0, Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(GetSpan(bytes.Length));
        Length += bytes.Length;
    }

    /// <summary>Appends text from a buffer that goes on for at least <see cref="ShortCopy.Bytes"/> after it.</summary>
    [MethodImpl(Compile.Inline)]
    internal unsafe void AppendPadded(byte* text, int length)
    {
        Reserve(length + ShortCopy.Bytes);
        if (length <= ShortCopy.Bytes)
        {
            Unsafe.CopyBlockUnaligned(ref _bytes[Length], ref *text, ShortCopy.Bytes);
        }
        else
        {
            new ReadOnlySpan<byte>(text, length).CopyTo(_bytes.AsSpan(Length));
        }

        Length += length;
    }

    /// <summary>Appends the value's bytes as they lie in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AppendValue<T>(T value) where T : unmanaged
    {
        MemoryMarshal.Write(GetSpan(Unsafe.SizeOf<T>()), in value);
        Length += Unsafe.SizeOf<T>();
    }

    [MethodImpl(Compile.Inline)]
    public void AppendZeros(int count)
    {
        GetSpan(count)[..count].Clear();
        Length += count;
    }

    public void Truncate(int length) => Length = length;

    public void Clear() => Length = 0;

    public void Advance(int count) => Length += count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> GetSpan(int sizeHint = 0)
    {
        Reserve(sizeHint);
        return _bytes.AsSpan(Length);
    }

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        Reserve(sizeHint);
        return _bytes.AsMemory(Length);
    }

    public override string ToString() => Encoding.UTF8.GetString(Span);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int count)
    {
        if (_bytes.Length - Length <= count)
        {
            Grow(count);
        }
    }

    private void Grow(int count)
    {
        byte[] larger = GC.AllocateUninitializedArray<byte>(
            Math.Max(checked(Length + count + 1), (int)Math.Min(2L * _bytes.Length, System.Array.MaxLength)));
        Span.CopyTo(larger);
        _bytes = larger;
    }
}
