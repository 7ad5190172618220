using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// The forms of plain values that a column of a file has had so far. Two values of one form, such as 12.50 and 99.10,
/// tell a <see cref="CsvColumnShape"/> the same, so only the first is looked at closely.
/// </summary>
internal sealed class ValueForms
{
    public const int None = -1;

    private const int Timestamps = 1 << 13;
    private const int Bools = Timestamps + (1 << 8);

    private ulong[] _known = [];

    public static bool IsNumber(int form) => form is >= 0 and < Timestamps;

    /// <param name="rest">The text starts with the value, and may go on after it.</param>
    [MethodImpl(Compile.Inline)]
    public static int Of(ReadOnlySpan<byte> rest, int length)
    {
        ReadOnlySpan<byte> text = rest[..length];
        if (text.Length >= PlainTimestamp.DateLength && text[4] == '-')
        {
            return PlainTimestamp.TryRead(text, out PlainTimestamp timestamp) ? Of(timestamp, text) : None;
        }

        if (PlainNumber.TryRead(rest, length, out PlainNumber number))
        {
            return number.IsOrdinary
                ? number.IntegerDigits | (number.Decimals << 4) | (number.Scale << 8) | (Bit(number.Mark == ',') << 12)
                : None;
        }

        const uint Lower = 0x20202020;
        return PlainValues.IsBool(text)
            ? Bools + Bit((MemoryMarshal.Read<uint>(text) & Lower) == Lower && text[^1] == 'e')
            : None;
    }

    [MethodImpl(Compile.Inline)]
    public bool Has(int form) => (uint)(form >> 6) < (uint)_known.Length && (_known[form >> 6] & (1UL << form)) != 0;

    public void Add(int form)
    {
        if (form >> 6 >= _known.Length)
        {
            Array.Resize(ref _known, (form >> 6) + 1);
        }

        _known[form >> 6] |= 1UL << form;
    }

    [MethodImpl(Compile.Inline)]
    private static int Of(PlainTimestamp value, ReadOnlySpan<byte> text) =>
        Timestamps + (text.Length == PlainTimestamp.DateLength ? 0
            : 1
            | (Bit(text[PlainTimestamp.DateLength] == 'T') << 1)
            | (Bit(value.HasZone) << 2)
            | (Bit(text[^1] == 'Z') << 3)
            | (Bit(value.Decimals > 0 && text[PlainTimestamp.SecondsLength + value.Decimals] == '0') << 4)
            | (value.Decimals << 5));

    [MethodImpl(Compile.Inline)]
    private static int Bit(bool isSet) => isSet ? 1 : 0;
}
