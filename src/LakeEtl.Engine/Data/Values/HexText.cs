using System.Buffers;
using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Binary values in hex: <c>0x0A1B</c> from SQL Server, <c>\x0a1b</c> from PostgreSQL, or a bare <c>0A1B</c>. Many such
/// texts are valid Base64 too, for other bytes.
/// </summary>
internal static class HexText
{
    public const string MayBeHex =
        "looks like hex without 0x, which Base64 would read as other bytes (read it as a string, and say which it is "
        + "with Convert-LakeColumn -Format Hex or -Format Base64)";

    private static readonly SearchValues<byte> Digits = SearchValues.Create("0123456789abcdefABCDEF"u8);

    /// <summary>True if values with a prefix are hex. They are, unless all that can be told apart are Base64.</summary>
    public static bool Prevails(Column text, LakeType target)
    {
        if (!IsDecoded(text, target))
        {
            return false;
        }

        bool hasBase64 = false;
        for (int row = 0; row < text.Length; row++)
        {
            ReadOnlySpan<byte> value = text.GetBytes(row).Trim((byte)' ');
            bool isHex = HasPrefix(value) && IsPairs(value[2..]);
            if (isHex && (value.Length % 4 != 0 || value[0] == '\\'))
            {
                return true;
            }

            hasBase64 |= !isHex && !value.IsEmpty;
        }

        return !hasBase64;
    }

    /// <summary>Fails if all values are bare hex, which Base64 hardly ever is by chance.</summary>
    public static void RefuseBare(Column text, LakeType target, MisfitError misfit)
    {
        int example = -1;
        for (int row = 0; row < text.Length && IsDecoded(text, target); row++)
        {
            ReadOnlySpan<byte> value = text.GetBytes(row).Trim((byte)' ');
            if (!IsPairs(value))
            {
                return;
            }

            if (example < 0 && LooksBare(value))
            {
                example = row;
            }
        }

        if (example >= 0)
        {
            throw misfit(example, text.GetString(example), MayBeHex);
        }
    }

    /// <summary>Hex has one letter case. Base64 starts with AA for a zero byte, as a counter has.</summary>
    public static bool LooksBare(ReadOnlySpan<byte> text)
    {
        bool hasBothCases = text.ContainsAnyInRange((byte)'a', (byte)'f')
            && text.ContainsAnyInRange((byte)'A', (byte)'F');
        return !text.IsEmpty && IsPairs(text) && !hasBothCases && !text.StartsWith("AA"u8);
    }

    /// <summary>Appends nothing, and returns false, if the text is not hex.</summary>
    public static bool TryAppend(ReadOnlySpan<byte> text, ColumnBuilder builder, bool needsPrefix = true)
    {
        text = text.Trim((byte)' ');
        bool hasPrefix = HasPrefix(text);
        ReadOnlySpan<byte> digits = hasPrefix ? text[2..] : text;
        if ((needsPrefix && !hasPrefix) || !IsPairs(digits))
        {
            return false;
        }

        builder.AppendBytes(Convert.FromHexString(Encoding.ASCII.GetString(digits)));
        return true;
    }

    private static bool IsDecoded(Column text, LakeType target) =>
        target.Kind == LakeKind.Binary && text.Type.Kind == LakeKind.String;

    private static bool HasPrefix(ReadOnlySpan<byte> text) =>
        text is [(byte)'0' or (byte)'\\', (byte)'x' or (byte)'X', ..];

    private static bool IsPairs(ReadOnlySpan<byte> text) => text.Length % 2 == 0 && !text.ContainsAnyExcept(Digits);
}
