using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Spilling;

/// <summary>What was kept of one row: its number, and whatever bytes came with it.</summary>
public readonly struct SpilledRow
{
    private readonly byte[] _bytes;
    private readonly long _numberAndSide;
    private readonly int _keyStart;
    private readonly int _keyLength;
    private readonly int _payloadLength;

    /// <summary>Reads the row that <see cref="Write"/> put at <paramref name="start"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal SpilledRow(byte[] bytes, int start)
    {
        _bytes = bytes;
        _numberAndSide = VarLength.Read(bytes, ref start);
        _keyLength = (int)VarLength.Read(bytes, ref start);
        _payloadLength = (int)VarLength.Read(bytes, ref start);
        _keyStart = start;
    }

    public long Number => _numberAndSide >> 1;

    /// <summary>Which of a join's two inputs the row is from: 0 or 1.</summary>
    public int Side => (int)(_numberAndSide & 1);

    public ReadOnlySpan<byte> Key => _bytes.AsSpan(_keyStart, _keyLength);

    public ReadOnlySpan<byte> Payload => _bytes.AsSpan(_keyStart + _keyLength, _payloadLength);

    /// <summary>Where the next row starts.</summary>
    internal int End => _keyStart + _keyLength + _payloadLength;

    internal static int MaxLength(ReadOnlySpan<byte> key, ReadOnlySpan<byte> payload) =>
        (3 * VarLength.MaxBytes) + key.Length + payload.Length;

    internal static void Write(
        ReadOnlySpan<byte> key, long number, int side, ReadOnlySpan<byte> payload, ByteBuffer output)
    {
        Span<byte> room = output.GetSpan(MaxLength(key, payload));
        int length = VarLength.Write((number << 1) + side, room);
        length += VarLength.Write(key.Length, room[length..]);
        length += VarLength.Write(payload.Length, room[length..]);
        key.CopyTo(room[length..]);
        payload.CopyTo(room[(length + key.Length)..]);
        output.Advance(length + key.Length + payload.Length);
    }
}
