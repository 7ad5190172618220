using System.Globalization;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>A type that a result's manifest names, and the way from it to one of ours.</summary>
/// <param name="Via">A Spark type to cast through. A float goes through its text, so that 0.1 stays 0.1.</param>
public sealed partial record SparkType(LakeType Type, string Via)
{
    private bool NeedsCast { get; init; }

    private string? Function { get; init; }

    /// <param name="text">Such as <c>STRUCT&lt;a: BIGINT, `b c`: ARRAY&lt;STRING&gt;&gt;</c>.</param>
    public static SparkType Parse(string text, string column)
    {
        var tokens = new Queue<string>(Token().Matches(text).Select(match => match.Value));
        try
        {
            return tokens.Peek().ToUpperInvariant() switch
            {
                "MAP" => ReadMap(tokens),
                "VARIANT" => Exact(LakeType.String) with { Function = "to_json" },
                _ => Read(tokens),
            };
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException)
        {
            throw ClusterErrors.UnknownType(column, text);
        }
    }

    /// <summary>A value of the Spark type, as <see cref="Type"/>.</summary>
    public string Convert(string value)
    {
        string plain = Function is null ? value : $"{Function}({value})";
        string type = NeedsCast ? SparkSql.Type(Type) : Via;
        return !NeedsCast ? plain
            : type == Via ? $"CAST({plain} AS {type})"
            : $"CAST(CAST({plain} AS {Via}) AS {type})";
    }

    private static SparkType Exact(LakeType type) => new(type, SparkSql.Type(type));

    private static SparkType Read(Queue<string> tokens)
    {
        SparkType type = tokens.Dequeue().ToUpperInvariant() switch
        {
            "BOOLEAN" => Exact(LakeType.Bool),
            "TINYINT" or "SMALLINT" => Exact(LakeType.Int) with { NeedsCast = true },
            "INT" => Exact(LakeType.Int),
            "BIGINT" => Exact(LakeType.Long),
            "FLOAT" => new(LakeType.Double, "STRING") { NeedsCast = true },
            "DOUBLE" => Exact(LakeType.Double),
            "DECIMAL" => Exact(ReadDecimal(tokens.Dequeue())),
            "STRING" or "VARCHAR" or "CHAR" => Exact(LakeType.String),
            "VOID" or "NULL" or "INTERVAL" => Exact(LakeType.String) with { NeedsCast = true },
            "BINARY" => Exact(LakeType.Binary),
            "DATE" => Exact(LakeType.Date),
            "TIMESTAMP_NTZ" => Exact(LakeType.Timestamp),
            "TIMESTAMP" => Exact(LakeType.TimestampTz),
            "ARRAY" => ListOf(ReadMembers(tokens, areNamed: false).Single().Type),
            "STRUCT" => StructOf(ReadMembers(tokens, areNamed: true)),
            _ => throw new FormatException(),
        };

        // This skips a length, an interval's units, NOT NULL, a collation or a comment.
        while (tokens.TryPeek(out string? next) && next is not ("," or ">"))
        {
            tokens.Dequeue();
        }

        return type;
    }

    private static LakeType ReadDecimal(string size) =>
        size.Trim('(', ')').Split(',') is [string precision, string scale]
            ? LakeType.Decimal(
                int.Parse(precision, CultureInfo.InvariantCulture), int.Parse(scale, CultureInfo.InvariantCulture))
            : throw new FormatException();

    private static SparkType ReadMap(Queue<string> tokens)
    {
        tokens.Dequeue();
        return ReadMembers(tokens, areNamed: false) is [var key, var value]
            ? ListOf(StructOf([("key", key.Type), ("value", value.Type)])) with { Function = "map_entries" }
            : throw new FormatException();
    }

    private static List<(string Name, SparkType Type)> ReadMembers(Queue<string> tokens, bool areNamed)
    {
        var members = new List<(string, SparkType)>();
        while (tokens.Dequeue() != ">")
        {
            string name = areNamed ? tokens.Dequeue() : "";
            if (areNamed && tokens.Dequeue() != ":")
            {
                throw new FormatException();
            }

            members.Add((name.StartsWith('`') ? name[1..^1].Replace("``", "`") : name, Read(tokens)));
        }

        return members;
    }

    private static SparkType ListOf(SparkType element) =>
        new(LakeType.List(element.Type), $"ARRAY<{element.Via}>") { NeedsCast = element.NeedsCast };

    // A cast between structs goes by position, so it also renames an empty or repeated name.
    private static SparkType StructOf(List<(string Name, SparkType Type)> members)
    {
        string[] names = ColumnNames.MakeUnique(members.ConvertAll(member => member.Name));
        return new(
            LakeType.Struct(
                new LakeSchema(names.Zip(members, (name, member) => new LakeField(name, member.Type.Type)))),
            $"STRUCT<{string.Join(", ", names.Zip(members, (name, member) => $"{SparkSql.NameInText(name)}: {member.Type.Via}"))}>")
        {
            NeedsCast = members.Any(member => member.Type.NeedsCast)
                || !names.SequenceEqual(members.Select(member => member.Name)),
        };
    }

    [GeneratedRegex(@"`(?:[^`]|``)*`|'(?:[^'\\]|\\.)*'|\([^)]*\)|\w+|\S")]
    private static partial Regex Token();
}
