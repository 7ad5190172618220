using System.Data.Common;
using System.Data.SqlTypes;
using System.Globalization;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class reads one column of a result, exactly.</summary>
internal sealed class ResultColumn
{
    private readonly string _typeName;
    private readonly int _ordinal;

    public ResultColumn(DbColumn column)
    {
        _ordinal = column.ColumnOrdinal!.Value;
        _typeName = column.DataTypeName ?? "";

        // A CLR type such as geography has a name of three parts, and is read as its bytes.
        Type = _typeName.Contains('.', StringComparison.Ordinal)
            ? LakeType.Binary
            : SqlColumnType.Of(_typeName, 0, column.NumericPrecision ?? 0, column.NumericScale ?? 0).ValueType
                ?? LakeType.String;
    }

    public LakeType Type { get; }

    /// <summary>It appends the current row's value, or returns why it can't, to complete "the value ...".</summary>
    public string? TryAppend(SqlDataReader reader, ColumnBuilder builder)
    {
        if (reader.IsDBNull(_ordinal))
        {
            builder.AppendNull();
            return null;
        }

        switch (Type.Kind)
        {
            case LakeKind.String:
                bool isText = ValueText.TryWriteString(
                    _typeName == "sql_variant" ? VariantText(reader) : reader.GetString(_ordinal), builder.Data);
                builder.EndValue();
                return isText ? null : "has half of a surrogate pair, so it is not text";
            case LakeKind.Decimal:
                return AppendDecimal(
                    _typeName.EndsWith("money", StringComparison.Ordinal)
                        ? reader.GetSqlMoney(_ordinal).ToSqlDecimal()
                        : reader.GetSqlDecimal(_ordinal),
                    builder);
            case LakeKind.Binary:
                builder.AppendBytes(reader.GetSqlBytes(_ordinal).Value);
                break;
            case LakeKind.Bool:
                builder.Append(reader.GetBoolean(_ordinal));
                break;
            case LakeKind.Int:
                builder.Append(
                    _typeName switch
                    {
                        "tinyint" => reader.GetByte(_ordinal),
                        "smallint" => reader.GetInt16(_ordinal),
                        _ => reader.GetInt32(_ordinal),
                    });
                break;
            case LakeKind.Long:
                builder.Append(reader.GetInt64(_ordinal));
                break;
            case LakeKind.Double:
                builder.Append(_typeName == "real"
                    ? ForeignValues.Widen(reader.GetFloat(_ordinal))
                    : reader.GetDouble(_ordinal));
                break;
            case LakeKind.Date:
                builder.Append(
                    (int)((reader.GetDateTime(_ordinal).Ticks - ClrValues.EpochTicks) / TimeSpan.TicksPerDay));
                break;
            case LakeKind.Time:
                builder.Append(reader.GetTimeSpan(_ordinal).Ticks);
                break;
            case LakeKind.Timestamp:
                builder.Append(reader.GetDateTime(_ordinal).Ticks - ClrValues.EpochTicks);
                break;
            case LakeKind.TimestampTz:
                builder.Append(reader.GetDateTimeOffset(_ordinal).UtcTicks - ClrValues.EpochTicks);
                break;
            default:
                builder.Append(reader.GetGuid(_ordinal));
                break;
        }

        return null;
    }

    private string? AppendDecimal(SqlDecimal value, ColumnBuilder builder)
    {
        if (value.Scale != Type.Scale)
        {
            return ValueParser.TryAppend(System.Text.Encoding.ASCII.GetBytes(value.ToString()), builder);
        }

        Span<uint> words = stackalloc uint[4];
        value.WriteTdsValue(words);
        var size = new Int128(((ulong)words[3] << 32) | words[2], ((ulong)words[1] << 32) | words[0]);
        builder.Append(value.IsPositive ? size : -size);
        return null;
    }

    private string VariantText(SqlDataReader reader) => reader.GetSqlValue(_ordinal) is SqlDecimal exact
        ? exact.ToString()
        : reader.GetValue(_ordinal) switch
        {
            bool truth => truth ? "true" : "false",
            byte[] bytes => Convert.ToBase64String(bytes),
            DateTime time => time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture),
            DateTimeOffset instant =>
                instant.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture),
            var other => Convert.ToString(other, CultureInfo.InvariantCulture)!,
        };
}
