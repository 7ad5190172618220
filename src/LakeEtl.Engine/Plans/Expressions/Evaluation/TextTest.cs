using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// A test of UTF-8 text against constants. Any thread may use it. <see cref="ScriptText"/> says what plain text is.
/// </summary>
public abstract class TextTest
{
    public abstract bool Passes(ReadOnlySpan<byte> text);

    /// <summary>The outcome for every text that starts with this plain text, or null if the rest matters.</summary>
    public virtual bool? OutcomeAfter(ReadOnlySpan<byte> start) => null;
}

/// <summary>Whether text equals one of some constants.</summary>
internal sealed class TextAmong(string[] constants, bool ignoresCase) : TextTest
{
    private const int FewConstants = 8;

    private readonly byte[][] _encoded = Array.ConvertAll(constants, Encoding.UTF8.GetBytes);

    private readonly Lazy<HashSet<string>> _byBytes = new(() =>
        new HashSet<string>(constants, ignoresCase ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal));

    private readonly Lazy<HashSet<string>> _byCulture = new(() =>
        new HashSet<string>(constants, StringComparer.Create(CultureInfo.InvariantCulture, ignoresCase)));

    public IReadOnlyList<string> Constants => constants;

    public bool IsPlain { get; } = Array.TrueForAll(constants, ScriptText.IsPlain);

    public override bool Passes(ReadOnlySpan<byte> text)
    {
        bool isPlain = IsPlain && ScriptText.IsPlain(text);
        if (_encoded.Length > FewConstants)
        {
            return (isPlain ? _byBytes : _byCulture).Value.Contains(Encoding.UTF8.GetString(text));
        }

        foreach (byte[] constant in _encoded)
        {
            bool isEqual = isPlain
                ? ScriptText.ArePlainAndEqual(text, constant, ignoresCase)
                : ScriptText.Compare(text, constant, ignoresCase) == 0;
            if (isEqual)
            {
                return true;
            }
        }

        return false;
    }

    public override bool? OutcomeAfter(ReadOnlySpan<byte> start)
    {
        foreach (byte[] constant in _encoded)
        {
            ReadOnlySpan<byte> itsStart = constant.AsSpan(0, Math.Min(start.Length, constant.Length));
            if (!IsPlain || ScriptText.ArePlainAndEqual(start, itsStart, ignoresCase))
            {
                return null;
            }
        }

        return false;
    }
}

/// <summary>Whether text sorts before or after a constant.</summary>
internal sealed class TextOrder(Relation relation, string constant, bool ignoresCase) : TextTest
{
    private readonly byte[] _encoded = Encoding.UTF8.GetBytes(constant);

    public override bool Passes(ReadOnlySpan<byte> text) =>
        relation.Holds(ScriptText.Compare(text, _encoded, ignoresCase));

    // The first letter or digit that differs settles the order. Case, accents and punctuation may not.
    public override bool? OutcomeAfter(ReadOnlySpan<byte> start)
    {
        for (int i = 0; i < Math.Min(start.Length, _encoded.Length); i++)
        {
            if (!Ascii.EqualsIgnoreCase(start.Slice(i, 1), _encoded.AsSpan(i, 1)))
            {
                bool isSettled = char.IsAsciiLetterOrDigit((char)start[i])
                    && char.IsAsciiLetterOrDigit((char)_encoded[i]);
                return isSettled ? Passes(start) : null;
            }
        }

        return null;
    }
}

internal sealed class TextMatch(Regex regex) : TextTest
{
    public override bool Passes(ReadOnlySpan<byte> text) =>
        regex.IsMatch(ScriptText.Decode(text, stackalloc char[Math.Min(text.Length, ScriptText.StackCharacters)]));
}

/// <summary>Whether text fits a wildcard pattern. Unlike <c>-eq</c>, that goes by the current culture.</summary>
internal sealed class TextLike : TextTest
{
    private readonly LikePattern _pattern;

    // The plain pieces between the pattern's stars, or null if it has any other wildcard.
    private readonly byte[][]? _pieces;

    public TextLike(LikePattern pattern)
    {
        _pattern = pattern;
        string text = (string)pattern.Text.Value!;
        if (ScriptText.SearchesByBytes(CultureInfo.CurrentCulture) && ScriptText.IsPlain(text))
        {
            int special = text.AsSpan().IndexOfAny("?[]`");
            Start = (special < 0 ? text : text[..special]).Split('*')[0];
            _pieces = special < 0 ? Array.ConvertAll(text.Split('*'), Encoding.ASCII.GetBytes) : null;
        }
    }

    /// <summary>What all plain text that passes starts with, letter case aside.</summary>
    public string Start { get; } = "";

    public override bool Passes(ReadOnlySpan<byte> text) =>
        _pieces is not null && ScriptText.IsPlain(text)
            ? HasPieces(text, _pieces)
            : _pattern.Matches(Encoding.UTF8.GetString(text));

    public override bool? OutcomeAfter(ReadOnlySpan<byte> start)
    {
        int shared = Math.Min(start.Length, Start.Length);
        return Ascii.EqualsIgnoreCase(start[..shared], Start.AsSpan(0, shared)) ? null : false;
    }

    private bool HasPieces(ReadOnlySpan<byte> text, byte[][] pieces)
    {
        if (pieces.Length == 1)
        {
            return ScriptText.ArePlainAndEqual(text, pieces[0], _pattern.IgnoresCase);
        }

        int end = text.Length - pieces[^1].Length;
        int at = pieces[0].Length;
        if (at > end || !IsAt(text, 0, pieces[0]) || !IsAt(text, end, pieces[^1]))
        {
            return false;
        }

        foreach (byte[] piece in pieces.AsSpan(1..^1))
        {
            while (at + piece.Length <= end && !IsAt(text, at, piece))
            {
                at++;
            }

            at += piece.Length;
        }

        return at <= end;
    }

    private bool IsAt(ReadOnlySpan<byte> text, int position, byte[] piece) =>
        ScriptText.ArePlainAndEqual(text.Slice(position, piece.Length), piece, _pattern.IgnoresCase);
}
