using System.Globalization;
using System.Text;
using SpreadCheetah;
using SpreadCheetah.Styling;

namespace LakeEtl.Engine.Formats.Excel.Writing;

/// <summary>Makes the cells of one column. A value that Excel can't hold exactly becomes its text.</summary>
/// <param name="styleOf">Gives the style of a number format.</param>
internal sealed class ColumnCells(LakeField field, CellRules rules, Func<string, StyleId> styleOf)
{
    // In this format, text stays text even when somebody edits the cell.
    private const string TextFormat = "@";
    private const string DateFormat = "yyyy-mm-dd";
    private const int MostDecimals = 30;
    private const long LargestWhole = 999_999_999_999_999;
    private const double Largest = 9.99999999999999E+307;
    private const double Smallest = 2.2251E-308;

    private readonly ByteBuffer _text = new();
    private readonly string _format = FormatOf(field.Type, showsMilliseconds: false);
    private char[] _characters = [];
    private StyleId? _style;
    private StyleId? _textStyle;
    private StyleId? _millisecondStyle;

    /// <summary>The least width that shows every value of the type, as ##### would show otherwise.</summary>
    public static int WidthOf(LakeType type) => type.Kind switch
    {
        LakeKind.Date => DateFormat.Length,
        LakeKind.Int or LakeKind.Long or LakeKind.Double or LakeKind.Decimal => 10,
        _ => type.HasTicks ? FormatOf(type, showsMilliseconds: true).Length : 0,
    };

    /// <param name="length">The length of the text, before any escapes.</param>
    /// <returns>The cell is valid until the next call.</returns>
    public StyledCell CellOf(Column values, int row, out int length)
    {
        length = 0;
        if (values.IsNull(row))
        {
            return default;
        }

        return NativeCell(values, row) ?? TextCell(values, row, out length);
    }

    private static string FormatOf(LakeType type, bool showsMilliseconds)
    {
        string time = showsMilliseconds ? "hh:mm:ss.000" : "hh:mm:ss";
        return type.Kind switch
        {
            LakeKind.Date => DateFormat,
            LakeKind.Time => time,
            LakeKind.Timestamp => $"{DateFormat} {time}",
            LakeKind.TimestampTz => $"{DateFormat} {time} \"UTC\"",
            LakeKind.Decimal when type.Scale > 0 => $"0.{new string('0', Math.Min(type.Scale, MostDecimals))}",

            // Excel's own format would show twelve digits as 1.23457E+11.
            _ => "0",
        };
    }

    private StyledCell? NativeCell(Column values, int row)
    {
        switch (values.Type.Kind)
        {
            case LakeKind.Bool:
                return new StyledCell(values.Values<bool>()[row], null);
            case LakeKind.Int:
                return new StyledCell(values.Values<int>()[row], null);
            case LakeKind.Long when values.Values<long>()[row] is >= -LargestWhole and <= LargestWhole and long whole:
                return Formatted(whole);
            case LakeKind.Double when Math.Abs(values.Values<double>()[row]) is 0 or (>= Smallest and <= Largest):
                return new StyledCell(values.Values<double>()[row], null);
            case LakeKind.Decimal when ShortDecimal(values, row) is { } number:
                return Formatted(number);
            case LakeKind.Long or LakeKind.Double or LakeKind.Decimal:
                return Noted(rules.Notes.Numbers);
            case LakeKind.Date:
                return rules.Dates.ToDays(ClrValues.ToDate(values.Values<int>()[row])) is { } days
                    ? Formatted(days)
                    : Noted(rules.Notes.EarlyDates);
            default:
                return values.Type.HasTicks ? TimeCell(values.Values<long>()[row]) : null;
        }
    }

    private StyledCell? Noted(HashSet<string> columns)
    {
        columns.Add(field.Name);
        return null;
    }

    private StyledCell Formatted(double number) => new(number, _style ??= styleOf(_format));

    /// <summary>The result is null for more digits than Excel keeps.</summary>
    private double? ShortDecimal(Column values, int row)
    {
        _text.Clear();
        ValueText.Write(values, row, _text);
        ReadOnlySpan<byte> digits = _text.Span.TrimStart("-0."u8);
        digits = digits.TrimEnd(values.Type.Scale > 0 ? "0"u8 : default);
        bool isSmall = _text.Span.TrimStart((byte)'-').StartsWith("0."u8);
        int count = digits.Length - (digits.Contains((byte)'.') && !isSmall ? 1 : 0);
        return count <= ExcelLimits.Digits ? double.Parse(_text.Span, CultureInfo.InvariantCulture) : null;
    }

    private StyledCell? TimeCell(long ticks)
    {
        if (ticks % TimeSpan.TicksPerMillisecond != 0 && !rules.TruncatesTimes)
        {
            return Noted(rules.Notes.FineTimes);
        }

        double? days = field.Type.Kind == LakeKind.Time
            ? DayNumbers.ToDays(ticks)
            : rules.Dates.ToDays(ClrValues.ToTimestamp(ticks));
        if (days is null)
        {
            return Noted(rules.Notes.EarlyDates);
        }

        if (ticks % TimeSpan.TicksPerSecond != 0)
        {
            _millisecondStyle ??= styleOf(FormatOf(field.Type, showsMilliseconds: true));
        }

        return _millisecondStyle is null ? Formatted(days.Value) : new StyledCell(days.Value, _millisecondStyle);
    }

    private StyledCell TextCell(Column values, int row, out int length)
    {
        _text.Clear();
        ValueText.Write(values, row, _text);
        if (_characters.Length < _text.Length)
        {
            _characters = new char[_text.Length * 2];
        }

        length = Encoding.UTF8.GetChars(_text.Span, _characters);
        ReadOnlyMemory<char> text = _characters.AsMemory(0, length);
        _textStyle ??= styleOf(TextFormat);
        return length == 0 || EscapedText.MayNeedEscapes(text.Span)
            ? new StyledCell(EscapedText.Escape(text.ToString()), _textStyle)
            : new StyledCell(text, _textStyle);
    }
}
