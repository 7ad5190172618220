using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Spilling;

/// <summary>Lengths and row numbers, seven bits to a byte, since most are small.</summary>
internal static class VarLength
{
    public const int MaxBytes = 10;

    private const int More = 0x80;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(long value, ByteBuffer output) => output.Advance(Write(value, output.GetSpan(MaxBytes)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SizeOf(int value) => value < More ? 1 : (int.Log2(value) / 7) + 1;

    /// <returns>The number of bytes written.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Write(long value, Span<byte> output)
    {
        int length = 0;
        for (; value >= More; value >>= 7)
        {
            output[length++] = (byte)(value | More);
        }

        output[length] = (byte)value;
        return length + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Read(ReadOnlySpan<byte> bytes, ref int position)
    {
        long value = 0;
        for (int shift = 0; ; shift += 7)
        {
            byte part = bytes[position++];
            value |= (long)(part & (More - 1)) << shift;
            if (part < More)
            {
                return value;
            }
        }
    }
}
