using System.Globalization;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Sql.DuckDb;

namespace LakeEtl.Engine.Tables.Embedded;

/// <summary>
/// Reads a -ColumnType. T-SQL's names work too, so that a script for a server can be tried on a file.
/// </summary>
internal static partial class EmbeddedColumnType
{
    public static TableColumn Parse(EmbeddedSession session, ColumnProfile profile, string text)
    {
        Match match = Syntax().Match(text.Trim());
        string name = match.Groups["name"].Value.ToUpperInvariant();
        string size = match.Groups["size"].Value;
        bool hasAllDigits = size is "" or "7";
        string? spelling = !match.Success ? null : name switch
        {
            "VARCHAR" or "NVARCHAR" or "CHAR" or "NCHAR" or "NTEXT" or "XML" => "VARCHAR",
            "VARBINARY" or "BINARY" or "IMAGE" => "BLOB",
            "BIT" => "BOOLEAN",
            "FLOAT" when size is "" => "DOUBLE",
            "MONEY" => "DECIMAL(19,4)",
            "SMALLMONEY" => "DECIMAL(10,4)",
            "UNIQUEIDENTIFIER" => "UUID",
            "DATETIMEOFFSET" => "TIMESTAMPTZ",
            "SMALLDATETIME" => "TIMESTAMP_S",
            "DATETIME2" when hasAllDigits =>
                EmbeddedTypes.ColumnFor(profile).SqlType == "TIMESTAMP_NS" ? "TIMESTAMP_NS" : "TIMESTAMP",
            "DATETIME2" => $"TIMESTAMP({size})",
            "TIME" => size is "7" ? "TIME_NS" : "TIME",
            _ => size is "" ? name : $"{name}({size})",
        };
        string? type = spelling is null ? null : Canonical(session, spelling);
        if (type is null || EmbeddedTypes.Describe(profile.Name, type) is not { Type: not null } column)
        {
            throw WarehouseErrors.InvalidLoadOption.With(
                $"-ColumnType gives '{profile.Name}' the type '{text}', which the embedded warehouse can't load. "
                + "Use a type such as varchar, bigint, decimal(10,2) or timestamp, and optionally NOT NULL.");
        }

        // DuckDB keeps no length, so only this load is held to it.
        bool hasLength = long.TryParse(size, CultureInfo.InvariantCulture, out long length) && column.Type.Width == 0;
        return column with
        {
            SqlType = hasLength && type == "VARCHAR" ? $"VARCHAR({length})" : type,
            IsNullable = !match.Groups["not"].Success,
            MaxLength = hasLength ? length : null,
            LengthUnit = type == "VARCHAR" ? LengthUnit.Utf16 : LengthUnit.Bytes,
        };
    }

    private static string? Canonical(EmbeddedSession session, string type)
    {
        try
        {
            return (string?)session.Rows($"SELECT typeof(CAST(NULL AS {type}))")[0][0];
        }
        catch (LakeException error) when (error.Id == DuckErrors.QueryFailed)
        {
            return null;
        }
    }

    [GeneratedRegex(
        @"^(?<name>[a-z]\w*?(?: [a-z]+)*?) *(?:\( *(?<size>max|[0-9]+(?: *, *[0-9]+)?) *\))?(?: +(?<not>not +)?null)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Syntax();
}
