using System.Globalization;
using System.Text;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>An operand's values for the rows of one batch. One thread uses it.</summary>
internal abstract class Series
{
    private ByteBuffer? _text;

    public virtual bool MayHaveNulls => true;

    public abstract bool IsNull(int row);

    /// <summary>Text is parsed, a bool is 0 or 1, and a date or time is its ticks.</summary>
    public abstract Number NumberAt(int row);

    /// <summary>The value as a row would hold it.</summary>
    public abstract object? ValueAt(int row);

    public virtual bool IsTrue(int row) => !NumberAt(row).IsZero;

    /// <summary>A date or time, or what an instant's own clock reads.</summary>
    public virtual DateTime ClockAt(int row) => ValueAt(row) switch
    {
        DateTimeOffset instant => instant.DateTime,
        var reading => (DateTime)reading!,
    };

    /// <summary>The value as a script turns it into text, whatever the culture. Valid until the next call.</summary>
    public virtual ReadOnlySpan<byte> TextAt(int row)
    {
        _text ??= new ByteBuffer();
        _text.Clear();
        Encoding.UTF8.GetBytes(TextOf(ValueAt(row)), _text);
        return _text.Span;
    }

    /// <inheritdoc cref="ComputedValues.ToColumn"/>
    public abstract Column? ToColumn(int rowCount);

    public static string TextOf(object? value) => value is double real
        ? real.ToString("G15", CultureInfo.InvariantCulture)
        : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    protected static Number TicksOf(object? time) => time switch
    {
        DateTime reading => Number.Of(reading.Ticks - ClrValues.EpochTicks),
        DateTimeOffset instant => Number.Of(instant.UtcTicks - ClrValues.EpochTicks),
        TimeSpan span => Number.Of(span.Ticks),
        _ => Number.Unknown,
    };
}

/// <summary>The values of a column.</summary>
internal sealed class StoredSeries(Column column) : Series
{
    private readonly LakeKind _kind = column.Type.Kind;

    public Column Column => column;

    public override bool MayHaveNulls => column.NullCount > 0;

    public override bool IsNull(int row) => column.IsNull(row);

    public override DateTime ClockAt(int row) => ClrValues.ToTimestamp(NumberAt(row).Bits);

    public override object? ValueAt(int row) => ClrValues.Get(column, row);

    public override Number NumberAt(int row) => column.IsNull(row) ? default : _kind switch
    {
        LakeKind.Bool => Number.Of(column.Values<byte>()[row]),
        LakeKind.Int => Number.Of(column.Values<int>()[row]),
        LakeKind.Double => Number.Of(column.Values<double>()[row]),
        LakeKind.Decimal => ValueAt(row) is decimal exact ? Number.Of(exact) : Number.Unknown,
        LakeKind.String => Number.Parse(column.GetBytes(row)),
        LakeKind.Date => Number.Of(column.Values<int>()[row] * TimeSpan.TicksPerDay),
        _ => Number.Of(column.Values<long>()[row]),
    };

    public override bool IsTrue(int row) => _kind switch
    {
        LakeKind.String => !column.GetBytes(row).IsEmpty,
        LakeKind.Bool or LakeKind.Int or LakeKind.Long or LakeKind.Double or LakeKind.Decimal => base.IsTrue(row),
        _ => !column.IsNull(row),
    };

    public override ReadOnlySpan<byte> TextAt(int row) =>
        _kind == LakeKind.String ? column.GetBytes(row) : base.TextAt(row);

    // As a script's results, dates are timestamps, and decimals have only the digits that they need.
    public override Column? ToColumn(int rowCount) => _kind is LakeKind.Date or LakeKind.Decimal ? null : column;
}

/// <summary>One value for every row.</summary>
internal sealed class ConstantSeries(object? value) : Series
{
    private readonly byte[] _text = Encoding.UTF8.GetBytes(TextOf(value));

    private readonly Number _number = value switch
    {
        null => default,
        bool truth => Number.Of(truth ? 1 : 0),
        int whole => Number.Of(whole),
        long whole => Number.Of(whole),
        double real => Number.Of(real),
        decimal exact => Number.Of(exact),
        string text => Number.Parse(Encoding.UTF8.GetBytes(text)),
        _ => TicksOf(value),
    };

    public string Text { get; } = TextOf(value);

    public override bool MayHaveNulls => value is null;

    public override bool IsNull(int row) => value is null;

    public override Number NumberAt(int row) => _number;

    public override object? ValueAt(int row) => value;

    public override bool IsTrue(int row) => value switch
    {
        string text => text.Length > 0,
        null or bool or int or long or double or decimal => !_number.IsZero,
        _ => true,
    };

    public override ReadOnlySpan<byte> TextAt(int row) => _text;

    public override Column? ToColumn(int rowCount) => null;
}
