using System.Buffers;
using System.Buffers.Binary;

namespace LakeEtl.Engine.Tables.Delta.Reading;

/// <summary>This is ZeroMQ's Base85, in which five characters stand for four bytes.</summary>
internal static class Z85
{
    private const string Digits =
        "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
    private const int GroupLength = 5;

    private static readonly SearchValues<char> DigitSet = SearchValues.Create(Digits);

    /// <summary>The result is null for text that is not Z85.</summary>
    public static byte[]? Decode(string text)
    {
        if (text.Length % GroupLength != 0 || text.AsSpan().ContainsAnyExcept(DigitSet))
        {
            return null;
        }

        byte[] bytes = new byte[text.Length / GroupLength * sizeof(uint)];
        for (int group = 0; group * GroupLength < text.Length; group++)
        {
            long value = 0;
            foreach (char digit in text.AsSpan(group * GroupLength, GroupLength))
            {
                value = (value * Digits.Length) + Digits.IndexOf(digit, StringComparison.Ordinal);
            }

            if (value > uint.MaxValue)
            {
                return null;
            }

            BinaryPrimitives.WriteUInt32BigEndian(bytes.AsSpan(group * sizeof(uint)), (uint)value);
        }

        return bytes;
    }
}
