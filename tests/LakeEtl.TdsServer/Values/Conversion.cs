using System.Numerics;

namespace LakeEtl.TdsServer;

/// <summary>T-SQL's conversions. They round and cut silently wherever a real server does.</summary>
internal static class Conversion
{
    /// <summary>Refuses the pairs of types that never convert, or that need an explicit CAST.</summary>
    public static void Check(SqlType from, SqlType to, bool isExplicit)
    {
        bool possible = from.Kind is Kind.Null or Kind.Sql_Variant || to.Kind == Kind.Sql_Variant || from.IsText || to.IsText || from.IsBinary || to.IsBinary
            || from.Kind == to.Kind || (from.IsNumber && to.IsNumber)
            || (from.IsTemporal && to.IsTemporal && (from.Kind, to.Kind) is not ((Kind.Date, Kind.Time) or (Kind.Time, Kind.Date)));
        if (!possible)
        {
            throw isExplicit
                ? new TsqlException(529, $"Explicit conversion from data type {from.Name} to {to.Name} is not allowed.")
                : new TsqlException(206, $"Operand type clash: {from.Name} is incompatible with {to.Name}");
        }

        if (!isExplicit && ((from.Kind == Kind.Sql_Variant && to.Kind != from.Kind) || (from.IsText && to.IsBinary)))
        {
            throw new TsqlException(257, $"Implicit conversion from data type {from.Name} to {to.Name} is not allowed. Use the CONVERT function to run this query.");
        }
    }

    /// <summary>Converts as CAST does: text that is too long is cut.</summary>
    public static object? Cast(object? value, SqlType from, SqlType to, int? style = null) => Convert(value, from, to, style, null);

    /// <summary>Converts for a column: text that is too long is an error.</summary>
    public static object? Store(object? value, SqlType from, SqlType to, Func<TsqlException> tooLong) => Convert(value, from, to, null, tooLong);

    public static byte[] BytesOf(object value, SqlType type) => value switch
    {
        byte[] bytes => bytes,
        string text => type.IsUnicode ? System.Runtime.InteropServices.MemoryMarshal.AsBytes(text.AsSpan()).ToArray() : type.Collation!.Encoding.GetBytes(text),
        Guid id => id.ToByteArray(),
        long whole => [.. Enumerable.Range(0, type.Traits.Bytes).Reverse().Select(i => (byte)(whole >> (8 * i)))],
        _ => throw TsqlException.Unknown($"the binary form of {type.Name}"),
    };

    private static object? Convert(object? value, SqlType from, SqlType to, int? style, Func<TsqlException>? tooLong)
    {
        if (value is null)
        {
            return null;
        }

        if (to.Kind == Kind.Sql_Variant)
        {
            return value as Variant ?? new Variant(from, value);
        }

        if (value is Variant variant)
        {
            (value, from) = (variant.Value, variant.Type);
        }

        return value switch
        {
            _ when to.IsText => FitText(value as string ?? ToText(value, from, to, style), to, tooLong),
            string hex when to.IsBinary && style is 1 or 2 => FitBytes(System.Convert.FromHexString(style == 1 ? hex[2..] : hex), to, tooLong),
            _ when to.IsBinary => FitBytes(BytesOf(value, from), to, tooLong),
            byte[] { Length: <= 8 } bytes when to.Kind == Kind.BigInt => bytes.Aggregate(0L, (whole, next) => (whole << 8) | next),
            string text when to.IsNumber => ToNumber(ParseNumber(text, from, to), from, to),
            long or Exact or double when to.IsNumber => ToNumber(value, from, to),
            string text when to.IsTemporal => Temporal.Parse(text, to),
            _ when to.IsTemporal && from.IsTemporal => Temporal.Narrow(Temporal.Widen(value), to),
            Guid => value,
            byte[] { Length: 16 } bytes when to.Kind == Kind.UniqueIdentifier => new Guid(bytes),
            string text => Guid.TryParseExact(text.TrimStart('{').PadRight(36)[..36], "D", out var id)
                ? id
                : throw new TsqlException(8169, "Conversion failed when converting from a character string to uniqueidentifier.", Reach.Transaction),
            _ => throw TsqlException.Unknown($"the conversion from {from.Name} to {to.Name}"),
        };
    }

    private static string ToText(object value, SqlType from, SqlType to, int? style)
    {
        string text = value switch
        {
            long whole => whole.ToString(CultureInfo.InvariantCulture),
            Exact exact => (from.IsDecimal || style is 2 or 126 ? exact : exact.Rescale(2)).ToString(),
            double real => real.ToString(style switch { 3 => "e16", 2 or 126 => "e15", 1 => "e7", _ => "g6" }, CultureInfo.InvariantCulture),
            Guid id => id.ToString().ToUpperInvariant(),
            byte[] bytes when style is 1 or 2 => (style == 1 ? "0x" : "") + System.Convert.ToHexString(bytes),
            byte[] bytes => (to.IsUnicode ? Encoding.Unicode : to.Collation!.Encoding).GetString(bytes),
            _ => Temporal.Format(value, from, style),
        };
        return (from.IsNumber || value is Guid) && !to.IsMax && text.Length > to.Length ? throw Overflow(from, to) : text;
    }

    private static string FitText(string text, SqlType to, Func<TsqlException>? tooLong)
    {
        text = to.IsUnicode ? text : to.Collation!.Narrow(text);
        if (to.IsMax)
        {
            return text;
        }

        int Size(string s) => to.IsUnicode || !to.Collation!.IsUtf8 ? s.Length : Encoding.UTF8.GetByteCount(s);
        if (Size(text) > to.Length)
        {
            // Spaces at the end are cut without an error.
            if (tooLong is not null && Size(text.TrimEnd(' ')) > to.Length)
            {
                throw tooLong();
            }

            text = text[..Math.Min(text.Length, to.Length)];
            while (Size(text) > to.Length || (!to.IsUnicode && text.Length > 0 && char.IsHighSurrogate(text[^1])))
            {
                text = text[..^1];
            }
        }

        return to.IsPadded ? text + new string(' ', to.Length - Size(text)) : text;
    }

    private static byte[] FitBytes(byte[] bytes, SqlType to, Func<TsqlException>? tooLong)
    {
        bool isLonger = !to.IsMax && bytes.Length > to.Length;
        if (isLonger && tooLong is not null && bytes.AsSpan(to.Length).ContainsAnyExcept((byte)0))
        {
            throw tooLong();
        }

        if (isLonger || to.IsPadded)
        {
            Array.Resize(ref bytes, to.Length);
        }

        return bytes;
    }

    private static object ParseNumber(string text, SqlType from, SqlType to)
    {
        if (to.Kind == Kind.Bit && bool.TryParse(text, out bool truth))
        {
            return truth ? 1L : 0L;
        }

        if (!to.IsDecimal && text.Trim(' ').Length == 0)
        {
            return 0L;
        }

        if (to.IsFloat && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) && double.IsFinite(real))
        {
            return real;
        }

        return Exact.Parse(text) is { } exact && !(to.IsInteger && text.Contains('.', StringComparison.Ordinal)) ? exact
            : to.IsInteger && to.Kind != Kind.BigInt
                ? throw new TsqlException(245, $"Conversion failed when converting the {from.Name} value '{text}' to data type {to.Name}.", Reach.Transaction)
                : throw new TsqlException(8114, $"Error converting data type {from.Name} to {to.Name}.", Reach.Transaction);
    }

    private static object ToNumber(object value, SqlType from, SqlType to)
    {
        if (to.IsFloat)
        {
            double real = value switch { double d => d, long l => l, _ => double.Parse(value.ToString()!, CultureInfo.InvariantCulture) };
            real = to.Kind == Kind.Real ? (float)real : real;
            return double.IsFinite(real) ? real : throw Overflow(from, to);
        }

        if (value is long whole && to.IsInteger && to.Kind != Kind.Bit)
        {
            return Fits(whole, to.Kind) ? value : throw Overflow(from, to);
        }

        var exact = value is double number ? Exact.Parse(number.ToString("F40", CultureInfo.InvariantCulture))!.Value : Exact.Of(value);
        if (to.Kind == Kind.Bit)
        {
            return exact.Units.IsZero ? 0L : 1L;
        }

        exact = exact.Rescale(to.Scale, round: to.IsExact || from.Kind is Kind.Money or Kind.SmallMoney);
        bool fits = to.IsDecimal
            ? BigInteger.Abs(exact.Units) < Exact.PowerOfTen(to.Precision)
            : exact.Units >= long.MinValue && exact.Units <= long.MaxValue && Fits((long)exact.Units, to.Kind);
        return !fits ? throw Overflow(from, to) : to.IsInteger ? (long)exact.Units : exact;
    }

    private static bool Fits(long value, Kind kind) => kind switch
    {
        Kind.TinyInt => value == (byte)value,
        Kind.SmallInt => value == (short)value,
        Kind.Int or Kind.SmallMoney => value == (int)value,
        _ => true,
    };

    private static TsqlException Overflow(SqlType from, SqlType to) =>
        new(to.Kind is Kind.TinyInt or Kind.SmallInt && from.IsInteger ? 220 : 8115, $"Arithmetic overflow error converting {from.Name} to data type {to.Name}.", Reach.Statement);
}
