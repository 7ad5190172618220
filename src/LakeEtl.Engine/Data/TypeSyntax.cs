using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Data;

/// <summary>
/// Reads types as <see cref="LakeType"/> writes them, such as <c>list&lt;struct&lt;id:long&gt;&gt;</c>.
/// </summary>
public sealed class TypeSyntax
{
    private readonly string _text;
    private int _position;

    private TypeSyntax(string text) => _text = text;

    public static LakeType Parse(string text)
    {
        var syntax = new TypeSyntax(text);
        LakeType type = syntax.ReadType(depth: 0);
        syntax.SkipSpaces();
        return syntax._position == text.Length ? type : throw syntax.Unknown();
    }

    internal static string QuoteName(string name) =>
        name.Length > 0 && name.All(IsWordCharacter) ? name : $"`{name.Replace("`", "``", StringComparison.Ordinal)}`";

    private static bool IsWordCharacter(char character) => char.IsLetterOrDigit(character) || character == '_';

    private LakeType ReadType(int depth) => depth > Limits.Depth
        ? throw Limits.TooDeep("The declared type")
        : ReadWord().ToLowerInvariant() switch
        {
            "bool" or "boolean" => LakeType.Bool,
            "int" or "int32" or "integer" => LakeType.Int,
            "long" or "int64" or "bigint" => LakeType.Long,
            "double" => LakeType.Double,
            "string" => LakeType.String,
            "binary" => LakeType.Binary,
            "date" or "dateonly" => LakeType.Date,
            "time" or "timeonly" => LakeType.Time,
            "timestamp" or "datetime" => LakeType.Timestamp,
            "timestamptz" or "datetimeoffset" => LakeType.TimestampTz,
            "guid" => LakeType.Guid,
            "decimal" => ReadDecimal(),
            "list" or "array" => ReadList(depth),
            "struct" => ReadStruct(depth),
            "map" => ReadMap(depth),
            _ => throw Unknown(),
        };

    private LakeType ReadDecimal()
    {
        Expect('(');
        int precision = ReadNumber();
        int scale = Accept(',') ? ReadNumber() : 0;
        Expect(')');
        return LakeType.Decimal(precision, scale);
    }

    private LakeType ReadList(int depth)
    {
        Expect('<');
        LakeType element = ReadType(depth + 1);
        Expect('>');
        return LakeType.List(element);
    }

    private LakeType ReadMap(int depth)
    {
        Expect('<');
        LakeType keys = ReadType(depth + 1);
        Expect(',');
        LakeType values = ReadType(depth + 1);
        Expect('>');
        return keys.Kind == LakeKind.String ? LakeType.Map(values) : throw DataErrors.UnknownType.With(
            $"'{DataErrors.Excerpt(_text)}' is not a type. A map's keys are text, as in map<string,{values}>.");
    }

    private LakeType ReadStruct(int depth)
    {
        Expect('<');
        var fields = new List<LakeField>();
        do
        {
            string name = Accept('`') ? ReadQuotedName() : ReadWord();
            Expect(':');
            fields.Add(new LakeField(name, ReadType(depth + 1)));
        }
        while (Accept(','));
        Expect('>');
        return LakeType.Struct(new LakeSchema(fields));
    }

    private string ReadQuotedName()
    {
        var name = new StringBuilder();
        while (_position < _text.Length)
        {
            char character = _text[_position++];
            if (character == '`')
            {
                if (_position == _text.Length || _text[_position] != '`')
                {
                    return name.ToString();
                }

                _position++;
            }

            name.Append(character);
        }

        throw Unknown();
    }

    private int ReadNumber() =>
        int.TryParse(ReadWord(), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : throw Unknown();

    private string ReadWord()
    {
        SkipSpaces();
        int start = _position;
        while (_position < _text.Length && IsWordCharacter(_text[_position]))
        {
            _position++;
        }

        return _position > start ? _text[start.._position] : throw Unknown();
    }

    private bool Accept(char expected)
    {
        SkipSpaces();
        bool found = _position < _text.Length && _text[_position] == expected;
        _position += found ? 1 : 0;
        return found;
    }

    private void Expect(char expected)
    {
        if (!Accept(expected))
        {
            throw Unknown();
        }
    }

    private void SkipSpaces()
    {
        while (_position < _text.Length && char.IsWhiteSpace(_text[_position]))
        {
            _position++;
        }
    }

    private LakeException Unknown() => DataErrors.UnknownType.With(
        $"'{DataErrors.Excerpt(_text)}' is not a type. "
        + "Use bool, int, long, double, decimal(p,s), string, binary, date, time, timestamp, timestamptz, guid, "
        + "struct<name:type,...>, list<type> or map<string,type>.");
}
