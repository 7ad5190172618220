using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Keys;

/// <summary>
/// A culture's order of text. The system's sort keys are slow, so plain text goes by a table of its characters where
/// the culture allows. The two kinds of key give the same order, but can't be compared with each other.
/// </summary>
public sealed class Collation
{
    private const byte End = 0;
    private const byte NotNull = 1;

    private static readonly char[] PlainCharacters =
        [.. Enumerable.Range(' ', '~' - ' ' + 1).Select(code => (char)code)];

    private static readonly Collation InvariantIgnoringCase = new(CultureInfo.InvariantCulture, ignoresCase: true);

    private readonly CompareInfo _culture;
    private readonly bool _ignoresCase;

    // Each plain character's place in the order, from 1. It is null where characters don't sort one by one.
    private readonly byte[]? _ranks;

    public Collation(CultureInfo culture, bool ignoresCase)
    {
        _culture = culture.CompareInfo;
        _ignoresCase = ignoresCase;
        _ranks = ignoresCase && SortsCharacterByCharacter() ? RankCharacters() : null;
    }

    /// <summary>The order of PowerShell's <c>-lt</c> or <c>-clt</c>.</summary>
    public static Collation Invariant(bool ignoresCase) =>
        ignoresCase ? InvariantIgnoringCase : new Collation(CultureInfo.InvariantCulture, ignoresCase: false);

    /// <summary>Whether <see cref="KeysOf"/> can use the table for this column.</summary>
    public bool HasQuickKeysFor(Column text) => _ranks is not null && TextKeys.IsPlain(text);

    /// <summary>Keys in ascending order, with nulls first. No key is the start of another.</summary>
    public Column KeysOf(Column text, bool areQuick) =>
        areQuick
            ? RankKeys(text, _ranks!)
            : KeyColumns.FillNulls(KeyColumns.OfEachDistinct(text, WriteSystemKey), [End]);

    [MethodImpl(Compile.AtOnce)]
    public int Compare(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        if (_ranks is not { } ranks || !ScriptText.IsPlain(left) || !ScriptText.IsPlain(right))
        {
            CompareOptions options = _ignoresCase ? CompareOptions.IgnoreCase : CompareOptions.None;
            return _culture.Compare(Encoding.UTF8.GetString(left), Encoding.UTF8.GetString(right), options);
        }

        for (int i = left.CommonPrefixLength(right); i < left.Length && i < right.Length; i++)
        {
            if (ranks[left[i]] != ranks[right[i]])
            {
                return ranks[left[i]] - ranks[right[i]];
            }
        }

        return left.Length - right.Length;
    }

    [MethodImpl(Compile.AtOnce)]
    private static Column RankKeys(Column text, byte[] ranks)
    {
        ReadOnlySpan<int> from = text.Offsets;
        ReadOnlySpan<byte> characters = text.Data.Span;
        byte[] offsetBytes = KeyColumns.NewOffsets(text.Length, out Span<int> offsets);
        byte[] data = GC.AllocateUninitializedArray<byte>(from[text.Length] + (2 * text.Length));
        int next = 0;
        for (int row = 0; row < text.Length; row++)
        {
            data[next++] = text.IsNull(row) ? End : NotNull;
            foreach (byte character in characters[from[row]..from[row + 1]])
            {
                data[next++] = ranks[character];
            }

            data[next++] = End;
            offsets[row + 1] = next;
        }

        return KeyColumns.Of(text.Length, offsetBytes, data);
    }

    private void WriteSystemKey(ReadOnlySpan<byte> value, ByteBuffer key)
    {
        key.AppendValue(NotNull);
        int start = key.Length;
        ReadOnlySpan<char> text = ScriptText.Decode(value, stackalloc char[ScriptText.StackCharacters]);
        TextKeys.WriteSortKey(text, _culture, _ignoresCase, key);

        // A .NET without cultures has zeros inside its keys. Each gets a byte after it, so that two zeros mark the end.
        for (int at = start; key.Span[at..].IndexOf(End) is >= 0 and int zero; at += zero + 2)
        {
            key.AppendValue(NotNull);
            key.Span[(at + zero + 1)..^1].CopyTo(key.Span[(at + zero + 2)..]);
            key.Span[at + zero + 1] = NotNull;
        }

        key.Append([End, End]);
    }

    /// <summary>Czech has "ch" for a letter, Danish "aa", and older Windows passes over a hyphen.</summary>
    private bool SortsCharacterByCharacter()
    {
        char[] letters = Array.FindAll(PlainCharacters, char.IsAsciiLetterLower);
        string probe =
            new string(PlainCharacters) + string.Concat(letters.SelectMany(a => letters.Select(b => $"{a}{b}")));
        return _culture.Compare("a-c", "ab") < 0
            && _culture.GetSortKey(probe).Equals(CultureInfo.InvariantCulture.CompareInfo.GetSortKey(probe));
    }

    private byte[] RankCharacters()
    {
        StringComparer comparer = _culture.GetStringComparer(CompareOptions.IgnoreCase);
        string[] ordered = [.. PlainCharacters.Select(char.ToString).Order(comparer)];
        byte[] ranks = new byte[byte.MaxValue + 1];
        byte rank = 0;
        for (int i = 0; i < ordered.Length; i++)
        {
            ranks[ordered[i][0]] = i > 0 && comparer.Equals(ordered[i - 1], ordered[i]) ? rank : ++rank;
        }

        return ranks;
    }
}
