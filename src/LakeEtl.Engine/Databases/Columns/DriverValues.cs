using System.Globalization;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// Stores the .NET values that drivers give. Each method appends the value and returns null, or returns why it can't,
/// to complete "the value ...".
/// </summary>
internal static class DriverValues
{
    public const string HalfCharacter = "has half of a surrogate pair, so it is not text";

    private static readonly UInt128[] PowersOfTen = MakePowersOfTen();

    public static string? Append<T>(T value, ColumnBuilder builder) where T : unmanaged
    {
        builder.Append(value);
        return null;
    }

    public static string? AppendBytes(byte[] value, ColumnBuilder builder)
    {
        builder.AppendBytes(value);
        return null;
    }

    public static string? AppendText(string value, ColumnBuilder builder)
    {
        bool isText = ValueText.TryWriteString(value, builder.Data);
        builder.EndValue();
        return isText ? null : HalfCharacter;
    }

    public static string? AppendDate(DateTime value, ColumnBuilder builder) => value.TimeOfDay == TimeSpan.Zero
        ? Append((int)((value.Ticks - ClrValues.EpochTicks) / TimeSpan.TicksPerDay), builder)
        : "has a time of day, though the driver calls its type a date";

    public static string? AppendTime(TimeSpan value, ColumnBuilder builder) =>
        value.Ticks is >= 0 and < TimeSpan.TicksPerDay
            ? Append(value.Ticks, builder)
            : $"'{value:c}' is not a time of day before 24:00";

    public static string? AppendTimestamp(DateTime value, ColumnBuilder builder) =>
        Append(value.Ticks - ClrValues.EpochTicks, builder);

    public static string? AppendDecimal(decimal value, ColumnBuilder builder)
    {
        LakeType type = builder.Type;
        UInt128 digits = DigitsOf(value);
        int scale = value.Scale;
        while (scale > type.Scale && digits % 10 == 0)
        {
            digits /= 10;
            scale--;
        }

        int addedZeros = type.Scale - scale;
        if (addedZeros < 0 || digits >= PowersOfTen[type.Precision - addedZeros])
        {
            return $"'{value.ToString(CultureInfo.InvariantCulture)}' is no {type}, which the driver says it is";
        }

        var unscaled = (Int128)(digits * PowersOfTen[addedZeros]);
        return Append(value < 0 ? -unscaled : unscaled, builder);
    }

    /// <summary>
    /// True if the value uses all the digits that its type has, as one that was rounded to fit would.
    /// </summary>
    public static bool FillsDecimal(decimal value) =>
        value.Scale == NumberShape.InferredPrecision
        || DigitsOf(value) >= PowersOfTen[NumberShape.InferredPrecision - 1];

    private static UInt128 DigitsOf(decimal value)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        return new UInt128((uint)bits[2], ((ulong)(uint)bits[1] << 32) | (uint)bits[0]);
    }

    private static UInt128[] MakePowersOfTen()
    {
        var powers = new UInt128[LakeType.MaxPrecision + 1];
        powers[0] = 1;
        for (int i = 1; i < powers.Length; i++)
        {
            powers[i] = powers[i - 1] * 10;
        }

        return powers;
    }
}
