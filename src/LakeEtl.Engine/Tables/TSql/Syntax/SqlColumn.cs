using System.Data.SqlTypes;
using System.Text;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This record describes a column of a table, as it is or as it will be.</summary>
internal sealed record SqlColumn(string Name, SqlColumnType Type)
{
    public const int Utf8CodePage = 65001;

    public bool IsNullable { get; init; } = true;

    public bool IsIdentity { get; init; }

    public ColumnFill Fill { get; init; }

    /// <summary>Null stands for the database's own collation.</summary>
    public string? Collation { get; init; }

    /// <summary>The collation's code page matters only for text that is not UTF-16.</summary>
    public int CodePage { get; init; } = Utf8CodePage;

    /// <summary>
    /// A <c>(max)</c> value may have this many bytes, where the engine has a limit that a value can reach.
    /// </summary>
    public long? LongestValue { get; init; }

    public string Definition =>
        $"{SqlText.Name(Name)} {Type}{SqlText.Collate(Collation)} {(IsNullable ? "NULL" : "NOT NULL")}";

    /// <summary>
    /// The rules say which values the column holds exactly. A server would round, cut or replace the others without a
    /// word.
    /// </summary>
    public TableColumn Rules()
    {
        var column = new TableColumn(Name, Type.ToString(), Type.ValueType)
        {
            IsNullable = IsNullable,
            Fill = Fill,
            MaxLength = !Type.HasLength ? null : Type.IsMax ? LongestValue : Type.Size,
            LengthUnit = Type.IsUtf16 ? LengthUnit.Utf16 : LengthUnit.Bytes,
            IsPadded = Type.IsPadded,
            TickStep = Type.HasFraction ? (long)Math.Pow(10, 7 - Type.Scale) : 1,
        };
        return Type.Name switch
        {
            "tinyint" => column with { Range = (byte.MinValue, byte.MaxValue) },
            "smallint" => column with { Range = (short.MinValue, short.MaxValue) },
            "money" => column with { Range = (long.MinValue, long.MaxValue) },
            "smallmoney" => column with { Range = (int.MinValue, int.MaxValue) },
            "float" or "real" => column with { IsFiniteOnly = true, IsSingle = Type.Name == "real" },
            "smalldatetime" => column with
            {
                Range = Between(new(1900, 1, 1), new(2079, 6, 6, 23, 59, 0)),
                TickStep = TimeSpan.TicksPerMinute,
            },
            "datetime" => column with
            {
                Range = Between(SqlDateTime.MinValue.Value, SqlDateTime.MaxValue.Value),
                TickStep = TimeSpan.TicksPerMillisecond,
                ExtraRule = CheckDateTime,
            },
            "binary" => column with
            {
                ExtraRule = (values, row) => values.GetBytes(row).Length < Type.Size
                    ? $"is shorter than {Type}, which would add zeros to it"
                    : null,
            },
            "char" or "varchar" or "text" when CodePage != Utf8CodePage =>
                column with { CodePage = StrictEncoding(CodePage) },
            _ => column,
        };
    }

    /// <summary>It tells what the server ignores when it matches this column's texts.</summary>
    public TextFolding FoldingIn(string? databaseCollation)
    {
        string[] traits = (Collation ?? databaseCollation ?? "").ToUpperInvariant().Split('_');
        return TextFolding.TrailingSpaces
            | (traits.Contains("CI") ? TextFolding.Case : TextFolding.None)
            | (traits.Contains("AI") ? TextFolding.Accents : TextFolding.None);
    }

    /// <summary>It gives this column with another type. Only text has a collation.</summary>
    public SqlColumn As(SqlColumnType type) =>
        this with { Type = type, Collation = type.ValueType?.Kind == LakeKind.String ? Collation : null };

    private static (Int128, Int128) Between(DateTime first, DateTime last) =>
        (first.Ticks - ClrValues.EpochTicks, last.Ticks - ClrValues.EpochTicks);

    private static string? CheckDateTime(Column values, int row) =>
        ClrValues.ToTimestamp(values.Values<long>()[row]).Millisecond % 10 is 0 or 3 or 7
            ? null
            : "would be rounded by datetime, whose milliseconds end in 0, 3 or 7";

    // Where the server names no code page that .NET has, only ASCII is sure to arrive.
    private static Encoding StrictEncoding(int codePage) =>
        (codePage > 0
            ? CodePagesEncodingProvider.Instance.GetEncoding(
                codePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
            : null)
        ?? Encoding.GetEncoding("us-ascii", EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
}
