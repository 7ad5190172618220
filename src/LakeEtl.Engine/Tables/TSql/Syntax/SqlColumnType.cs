using System.Globalization;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This is a T-SQL type, such as <c>nvarchar(50)</c>.</summary>
/// <param name="Size">It is a length in the type's own unit, <see cref="Max"/>, or a decimal's precision.</param>
/// <param name="Scale">It counts the decimals of a number or of seconds.</param>
public sealed partial record SqlColumnType(string Name, int Size = 0, int Scale = 0)
{
    public const int Max = -1;
    public const int LongestInRow = 8000;

    private static readonly Dictionary<string, LakeType> PlainTypes = new()
    {
        ["bit"] = LakeType.Bool,
        ["tinyint"] = LakeType.Int,
        ["smallint"] = LakeType.Int,
        ["int"] = LakeType.Int,
        ["bigint"] = LakeType.Long,
        ["real"] = LakeType.Double,
        ["float"] = LakeType.Double,
        ["money"] = LakeType.Decimal(19, 4),
        ["smallmoney"] = LakeType.Decimal(10, 4),
        ["date"] = LakeType.Date,
        ["time"] = LakeType.Time,
        ["smalldatetime"] = LakeType.Timestamp,
        ["datetime"] = LakeType.Timestamp,
        ["datetime2"] = LakeType.Timestamp,
        ["datetimeoffset"] = LakeType.TimestampTz,
        ["uniqueidentifier"] = LakeType.Guid,
    };

    /// <summary>
    /// Values are read as this type and converted to it. It is null for a type that LakeEtl doesn't know.
    /// </summary>
    public LakeType? ValueType => Name switch
    {
        "decimal" or "numeric" => LakeType.Decimal(Size, Scale),
        "char" or "varchar" or "nchar" or "nvarchar" or "text" or "ntext" or "xml" or "json" or "vector"
            or "sql_variant" => LakeType.String,
        "binary" or "varbinary" or "image" or "timestamp" or "hierarchyid" or "geometry" or "geography" =>
            LakeType.Binary,
        _ => PlainTypes.GetValueOrDefault(Name),
    };

    public bool HasLength => Name is "char" or "varchar" or "nchar" or "nvarchar" or "binary" or "varbinary";

    public bool HasFraction => Name is "time" or "datetime2" or "datetimeoffset";

    public bool IsPadded => Name is "char" or "nchar";

    public bool IsUtf16 => Name is "nchar" or "nvarchar" or "ntext";

    public bool IsMax => HasLength && Size == Max;

    /// <summary>It is the longest length that this type takes before <c>(max)</c>.</summary>
    public int LongestSize => IsUtf16 ? LongestInRow / 2 : LongestInRow;

    /// <summary>It reads what a user typed, or gives null. The text itself never reaches a statement.</summary>
    /// <param name="fractionDigits">A time type that names no decimals gets this many.</param>
    public static SqlColumnType? Parse(string text, int fractionDigits = 7)
    {
        Match match = Syntax().Match(text.ToLowerInvariant());
        int[] numbers = [.. match.Groups[2].Captures.Select(number =>
            number.Value == "max" ? Max : int.Parse(number.Value, CultureInfo.InvariantCulture))];
        var bare = new SqlColumnType(
            match.Groups[1].Value switch { "integer" => "int", "dec" => "decimal", var name => name });
        return (bare, numbers) switch
        {
            ({ Name: "decimal" or "numeric" }, []) => bare with { Size = 18 },
            ({ Name: "decimal" or "numeric" }, [>= 1 and <= LakeType.MaxPrecision, ..])
                when numbers.ElementAtOrDefault(1) is >= 0 and int scale && scale <= numbers[0] =>
                bare with { Size = numbers[0], Scale = scale },
            ({ Name: "float" }, [>= 1 and <= 53 and int bits]) => new(bits <= 24 ? "real" : "float"),
            ({ HasLength: true }, [int size])
                when (size > 0 && size <= bare.LongestSize)
                    || (size == Max && bare.Name.Contains("var", StringComparison.Ordinal)) =>
                        bare with { Size = size },
            ({ HasFraction: true }, [] or [>= 0 and <= 7]) =>
                bare with { Scale = numbers is [int digits] ? digits : fractionDigits },
            ({ HasLength: false, Name: not ("timestamp" or "vector") }, []) when bare.ValueType is not null => bare,
            _ => null,
        };
    }

    /// <summary>It makes a type from the numbers in <c>sys.columns</c>.</summary>
    public static SqlColumnType Of(string name, int bytes, int precision, int scale) => new SqlColumnType(name) switch
    {
        { Name: "decimal" or "numeric" } => new(name, precision, scale),
        { HasLength: true } type => new(name, bytes > 0 && type.IsUtf16 ? bytes / 2 : bytes),
        { HasFraction: true } => new(name, 0, scale),
        var type => type,
    };

    /// <summary>It gives this type with room for a length, which is <c>(max)</c> past its longest.</summary>
    public SqlColumnType Holding(long length) =>
        this with { Size = length > LongestSize ? Max : (int)Math.Max(length, 1) };

    /// <summary>It gives the length of the longest value, in this type's unit.</summary>
    internal long LengthOf(ColumnProfile values) => IsUtf16 ? values.MaxUtf16Length : values.MaxBytes;

    public override string ToString() =>
        IsMax ? $"{Name}(max)"
            : HasLength ? $"{Name}({Size})"
            : HasFraction ? $"{Name}({Scale})"
            : Size > 0 ? $"{Name}({Size},{Scale})"
            : Name;

    [GeneratedRegex(@"^\s*([a-z_2]+)\s*(?:\(\s*([0-9]{1,5}|max)\s*(?:,\s*(?<2>[0-9]{1,2})\s*)?\)\s*)?\z")]
    private static partial Regex Syntax();
}
