using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Bytes of JSON that are likely to come again, held so that comparing takes no loop. The default matches nothing.
/// </summary>
internal readonly unsafe struct ExpectedBytes
{
    private readonly Vector128<byte> _low;
    private readonly Vector128<byte> _high;

    // Each byte has a bit. More than a block has none, and never matches.
    private readonly uint _compared;

    [MethodImpl(Compile.Inline)]
    public ExpectedBytes(byte* start, byte* end)
    {
        Length = (int)(end - start);
        (_low, _high) = (Vector128.Load(start), Vector128.Load(start + 16));
        _compared = Length > JsonBytes.Block ? 0 : uint.MaxValue >> (JsonBytes.Block - Length);
    }

    public int Length { get; }

    [MethodImpl(Compile.Inline)]
    public bool Starts(byte* text) => _compared != 0
        && (~JsonBytes.Bits(
            Vector128.Equals(Vector128.Load(text), _low),
            Vector128.Equals(Vector128.Load(text + 16), _high)) & _compared) == 0;
}
