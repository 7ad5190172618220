using System.Runtime.CompilerServices;
using System.Text;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// Removes what <see cref="string.Trim()"/> does from UTF-8 text, and the characters that <c>-eq</c> passes over.
/// Texts that were equal are then still equal, so a join can deal its rows by them.
/// </summary>
internal static class OuterSpaces
{
    /// <summary>Returns the very same column unless it is text, and one of its values has spaces around it.</summary>
    public static Column Trim(Column values)
    {
        if (values.Type.Kind != LakeKind.String || !HasAny(values))
        {
            return values;
        }

        Column texts = values.WithoutNulls();
        var trimmed = new ColumnBuilder(LakeType.String, texts.Length);
        for (int row = 0; row < texts.Length; row++)
        {
            trimmed.AppendBytes(Trim(texts.GetBytes(row)));
        }

        return Column.Spread(trimmed.Build(), values.Length, values.Validity);
    }

    [MethodImpl(Compile.AtOnce)]
    private static bool HasAny(Column text)
    {
        ReadOnlySpan<int> offsets = text.Offsets;
        ReadOnlySpan<byte> data = text.Data.Span;
        if (!data.ContainsAnyExceptInRange((byte)'!', (byte)'~'))
        {
            return false;
        }

        for (int row = 0; row < text.Length; row++)
        {
            ReadOnlySpan<byte> value = data[offsets[row]..offsets[row + 1]];
            if (Trim(value).Length < value.Length)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Compile.AtOnce)]
    private static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty)
        {
            Rune.DecodeFromUtf8(text, out Rune first, out int firstLength);
            Rune.DecodeLastFromUtf8(text, out Rune last, out int lastLength);
            if (!IsBlank(first) && !IsBlank(last))
            {
                break;
            }

            text = IsBlank(first) ? text[firstLength..] : text[..^lastLength];
        }

        return text;
    }

    private static bool IsBlank(Rune character) =>
        character.Value is not (> ' ' and <= '~')
        && (Rune.IsWhiteSpace(character) || PlainTwins.IsPassedOver(character));
}
