using System.Text;

namespace LakeEtl.Engine.Sql;

public enum SqlTokenKind
{
    /// <summary>Any other single character.</summary>
    Symbol,
    Word,
    QuotedName,
    Text,
    Number,
}

public readonly record struct SqlToken(SqlTokenKind Kind, int Start, string Value)
{
    public int End => Start + Value.Length;

    /// <summary>The word in capitals, or null for any other kind of token.</summary>
    public string? Word => Kind == SqlTokenKind.Word ? Value.ToUpperInvariant() : null;
}

/// <summary>The one place that knows what is a string, a name or a comment in SQL that a user wrote.</summary>
public sealed class SqlScanner
{
    private readonly string _sql;
    private readonly SqlSyntax _syntax;
    private int _at;

    private SqlScanner(string sql, SqlSyntax syntax) => (_sql, _syntax) = (sql, syntax);

    /// <summary>Every token but spaces and comments. What is never closed runs to the end.</summary>
    public static IEnumerable<SqlToken> Scan(string sql, SqlSyntax syntax)
    {
        var scanner = new SqlScanner(sql, syntax);
        while (scanner.SkipToToken())
        {
            int start = scanner._at;
            SqlTokenKind kind = scanner.ReadToken();
            yield return new SqlToken(kind, start, sql[start..scanner._at]);
        }
    }

    /// <summary>
    /// Rewrites each name that follows one of the marks, such as <c>@level</c>, but not the type in <c>x::int</c>.
    /// </summary>
    /// <param name="replace">It is given the name alone, and returns null to leave the parameter as it is.</param>
    public static string ReplaceParameters(string sql, SqlSyntax syntax, string marks, Func<string, string?> replace)
    {
        var result = new StringBuilder();
        int copied = 0;
        foreach (SqlToken mark in Scan(sql, syntax)
            .Where(token => token.Kind == SqlTokenKind.Symbol && marks.Contains(token.Value[0])))
        {
            string name = string.Concat(sql[mark.End..].TakeWhile(IsNamePart));
            bool continuesName =
                mark.Value == ":" && mark.Start > 0 && (sql[mark.Start - 1] == ':' || IsNamePart(sql[mark.Start - 1]));
            if (name.Length > 0 && !continuesName && replace(name) is { } replacement)
            {
                result.Append(sql, copied, mark.Start - copied).Append(replacement);
                copied = mark.End + name.Length;
            }
        }

        return result.Append(sql, copied, sql.Length - copied).ToString();
    }

    /// <summary>Cuts the last semicolons off, so that the statement can stand inside another.</summary>
    public static string WithoutLastSemicolons(string sql, SqlSyntax syntax)
    {
        foreach (SqlToken last in Scan(sql, syntax).Reverse().TakeWhile(token => token.Value == ";").ToList())
        {
            sql = sql.Remove(last.Start, 1);
        }

        return sql;
    }

    private static bool IsNamePart(char character) => char.IsLetterOrDigit(character) || character == '_';

    private char Peek(int ahead = 0) => _at + ahead < _sql.Length ? _sql[_at + ahead] : '\0';

    private bool IsAt(string text) => _sql.AsSpan(_at).StartsWith(text, StringComparison.Ordinal);

    private void SkipWhile(Func<char, bool> belongs)
    {
        while (_at < _sql.Length && belongs(_sql[_at]))
        {
            _at++;
        }
    }

    private bool SkipToToken()
    {
        for (SkipWhile(char.IsWhiteSpace); IsAt("--") || IsAt("/*"); SkipWhile(char.IsWhiteSpace))
        {
            if (IsAt("--"))
            {
                SkipWhile(character => character is not ('\r' or '\n'));
            }
            else
            {
                SkipBlockComment();
            }
        }

        return _at < _sql.Length;
    }

    private void SkipBlockComment()
    {
        int depth = 0;
        do
        {
            int change = IsAt("/*") ? 1 : 0;
            change -= IsAt("*/") ? 1 : 0;
            depth += change;
            _at += change == 0 ? 1 : 2;
        }
        while (depth > 0 && _at < _sql.Length);
    }

    private SqlTokenKind ReadToken()
    {
        char first = Peek();
        bool hasPrefix = char.ToUpperInvariant(first) == _syntax.EscapePrefix && _syntax.TextQuotes.Contains(Peek(1));
        if (hasPrefix || _syntax.TextQuotes.Contains(first))
        {
            _at += hasPrefix ? 1 : 0;
            SkipQuoted(closing: Peek(), hasEscapes: _syntax.HasBackslashEscapes != hasPrefix);
            return SqlTokenKind.Text;
        }

        if (_syntax.NameQuotes.Contains(first))
        {
            SkipQuoted(closing: first == '[' ? ']' : first, hasEscapes: false);
            return SqlTokenKind.QuotedName;
        }

        if (first == '$' && _syntax.HasDollarQuotes && TrySkipDollarQuoted())
        {
            return SqlTokenKind.Text;
        }

        if (char.IsAsciiDigit(first))
        {
            SkipNumber();
            return SqlTokenKind.Number;
        }

        if (first != '$' && IsWordPart(first))
        {
            SkipWhile(IsWordPart);
            return SqlTokenKind.Word;
        }

        _at++;
        return SqlTokenKind.Symbol;
    }

    private bool IsWordPart(char character) => IsNamePart(character) || _syntax.WordMarks.Contains(character);

    private void SkipQuoted(char closing, bool hasEscapes)
    {
        for (_at++; _at < _sql.Length; _at++)
        {
            bool isDoubled = Peek() == closing && Peek(1) == closing;
            if (isDoubled || (hasEscapes && Peek() == '\\'))
            {
                _at++;
            }
            else if (Peek() == closing)
            {
                break;
            }
        }

        _at = Math.Min(_at + 1, _sql.Length);
    }

    private bool TrySkipDollarQuoted()
    {
        int length = 1;
        while (IsNamePart(Peek(length)))
        {
            length++;
        }

        if (Peek(length) != '$')
        {
            return false;
        }

        string tag = _sql.Substring(_at, length + 1);
        int closing = _sql.IndexOf(tag, _at + tag.Length, StringComparison.Ordinal);
        _at = closing < 0 ? _sql.Length : closing + tag.Length;
        return true;
    }

    // A number needs no space after it: "1DELETE" is two tokens.
    private void SkipNumber()
    {
        if (Peek() == '0' && Peek(1) is 'x' or 'X')
        {
            _at += 2;
            SkipWhile(char.IsAsciiHexDigit);
            return;
        }

        SkipWhile(character => char.IsAsciiDigit(character) || character == '.');
        if (Peek() is 'e' or 'E')
        {
            _at += Peek(1) is '+' or '-' ? 2 : 1;
            SkipWhile(char.IsAsciiDigit);
        }
    }
}
