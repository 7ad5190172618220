using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// A date or timestamp as most are written: <c>2024-12-31</c>, perhaps with <c>T13:45:00</c>, up to seven decimals, and
/// <c>Z</c> or <c>+01:00</c>. <see cref="TemporalText"/> reads all others, and these the same.
/// </summary>
/// <param name="Ticks">The ticks count from 1970, and in UTC if the value has a zone.</param>
internal readonly record struct PlainTimestamp(long Ticks, int Decimals, bool HasZone)
{
    public const int DateLength = 10;
    public const int SecondsLength = 19;

    private const int MostDecimals = 7;
    private const int DaysFromYearOneTo1970 = 719_162;

    private static ReadOnlySpan<short> DaysBeforeMonth => [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

    [MethodImpl(Compile.AtOnce)]
    public static bool TryRead(ReadOnlySpan<byte> text, out PlainTimestamp value)
    {
        value = default;
        if (text.Length < DateLength || !TryReadDays(text, out int days))
        {
            return false;
        }

        long ticks = days * TimeSpan.TicksPerDay;
        if (text.Length == DateLength)
        {
            value = new PlainTimestamp(ticks, 0, HasZone: false);
            return true;
        }

        if (text.Length < SecondsLength || text[DateLength] is not ((byte)'T' or (byte)' ')
            || !TryReadMinutes(text[11..], out uint minutes)
            || text[16] != ':'
            || PairAt(text, 17) is not (< 60 and uint seconds))
        {
            return false;
        }

        ticks += ((minutes * 60) + seconds) * TimeSpan.TicksPerSecond;
        int end = SecondsLength, decimals = 0;
        if (text[end..] is [(byte)'.', >= (byte)'0' and <= (byte)'9', ..])
        {
            for (end++; end < text.Length && decimals < MostDecimals && char.IsAsciiDigit((char)text[end]); end++)
            {
                ticks += (text[end] - '0') * PlainNumber.PowersOfTen[MostDecimals - ++decimals];
            }
        }

        ReadOnlySpan<byte> zone = text[end..];
        if (zone is [(byte)'+' or (byte)'-', _, _, _, _, _] && TryReadMinutes(zone[1..], out uint ahead))
        {
            ticks += (zone[0] == '+' ? -ahead : ahead) * TimeSpan.TicksPerMinute;
        }
        else if (zone is not ([] or [(byte)'Z']))
        {
            return false;
        }

        value = new PlainTimestamp(ticks, decimals, HasZone: !zone.IsEmpty);
        return true;
    }

    /// <summary>Reads two digits. Anything else gives a number too large for a year.</summary>
    [MethodImpl(Compile.Inline)]
    private static uint PairAt(ReadOnlySpan<byte> text, int at)
    {
        uint tens = (uint)(text[at] - '0'), ones = (uint)(text[at + 1] - '0');
        return tens <= 9 && ones <= 9 ? (tens * 10) + ones : 10_000;
    }

    [MethodImpl(Compile.Inline)]
    private static bool TryReadMinutes(ReadOnlySpan<byte> text, out uint minutes)
    {
        uint hour = PairAt(text, 0), minute = PairAt(text, 3);
        minutes = (hour * 60) + minute;
        return text[2] == ':' && hour < 24 && minute < 60;
    }

    // The first year and the last are declined, since an offset could lead out of them.
    [MethodImpl(Compile.Inline)]
    private static bool TryReadDays(ReadOnlySpan<byte> text, out int days)
    {
        days = 0;
        uint year = (PairAt(text, 0) * 100) + PairAt(text, 2), month = PairAt(text, 5), day = PairAt(text, 8);
        if (text[4] != '-' || text[7] != '-' || year is < 2 or > 9998 || month is < 1 or > 12 || day < 1)
        {
            return false;
        }

        int before = DaysBeforeMonth[(int)month - 1];
        if (day > DaysBeforeMonth[(int)month] - before && !(month == 2 && day == 29 && DateTime.IsLeapYear((int)year)))
        {
            return false;
        }

        // The leap days so far are those of the years whose February is over.
        uint februaries = year - (month <= 2 ? 1u : 0u);
        days = (int)(((year - 1) * 365) + (februaries / 4) - (februaries / 100) + (februaries / 400) + day - 1) + before
            - DaysFromYearOneTo1970;
        return true;
    }
}
