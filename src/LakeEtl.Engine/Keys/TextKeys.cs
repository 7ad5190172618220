using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Keys;

/// <summary>
/// Gives two texts the same bytes exactly when PowerShell's <c>-eq</c> or <c>-ceq</c> takes them for equal. Plain text
/// is its own key. Any other has the key of the plain text that it equals, or else the invariant culture's sort key.
/// </summary>
public static class TextKeys
{
    // No plain text starts with this byte.
    private const byte SortKeyMark = 0xFF;

    /// <summary>Returns a binary column, in which a null stays null.</summary>
    public static Column Of(Column text, bool ignoresCase)
    {
        if (!IsPlain(text))
        {
            return KeyColumns.OfEachDistinct(text, (value, key) => Write(value, ignoresCase, key));
        }

        ReadOnlyMemory<byte> data = text.Data[..text.Offsets[text.Length]];
        if (ignoresCase)
        {
            byte[] upper = GC.AllocateUninitializedArray<byte>(data.Length);
            Ascii.ToUpper(data.Span, upper, out _);
            data = upper;
        }

        return new Column(LakeType.Binary, text.Length, text.NullCount, text.Validity, text.OffsetBytes, data);
    }

    /// <summary>Whether all the values are printable ASCII.</summary>
    internal static bool IsPlain(Column text) => ScriptText.IsPlain(text.Data.Span[..text.Offsets[text.Length]]);

    internal static void WriteSortKey(ReadOnlySpan<char> text, CompareInfo culture, bool ignoresCase, ByteBuffer key)
    {
        // Asking for the length first would make the key twice.
        const int MostBytesPerCharacter = 128;
        const int LongText = 4096;
        CompareOptions options = ignoresCase ? CompareOptions.IgnoreCase : CompareOptions.None;
        int room = text.Length < LongText
            ? (text.Length + 1) * MostBytesPerCharacter
            : culture.GetSortKeyLength(text, options);
        key.Advance(culture.GetSortKey(text, key.GetSpan(room), options));
    }

    [MethodImpl(Compile.AtOnce)]
    private static void Write(ReadOnlySpan<byte> value, bool ignoresCase, ByteBuffer key)
    {
        if (!ScriptText.IsPlain(value))
        {
            ReadOnlySpan<char> text = ScriptText.Decode(value, stackalloc char[ScriptText.StackCharacters]);
            if (PlainTwins.Find(text, ignoresCase) is not { } twin)
            {
                key.AppendValue(SortKeyMark);
                WriteSortKey(text, CultureInfo.InvariantCulture.CompareInfo, ignoresCase, key);
                return;
            }

            value = Encoding.ASCII.GetBytes(twin);
        }

        int start = key.Length;
        key.Append(value);
        if (ignoresCase)
        {
            Ascii.ToUpperInPlace(key.Span[start..], out _);
        }
    }
}
