using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;

namespace LakeEtl.Fuzzer;

/// <summary>The map in which SharpFuzz makes the engine count its branches.</summary>
internal sealed unsafe class BranchMap
{
    private const int Bytes = 1 << 16;
    private static readonly string[] Watched = ["Engine.Data.", "Engine.Formats.Json.", "Engine.Formats.Csv."];

    // By name, since SharpFuzz takes an assembly that refers to this type for one that it has instrumented already.
    private static readonly Type Trace = Type.GetType("SharpFuzz.Common.Trace, SharpFuzz.Common", throwOnError: true);
    private static readonly FieldInfo LastPlace = Trace.GetField("PrevLocation");

    private readonly byte* _counts = (byte*)NativeMemory.AllocZeroed(Bytes);

    // For each branch, a bit for each power of two that its count has reached.
    private readonly byte[] _seen = new byte[Bytes];

    public BranchMap() => Trace.GetField("SharedMem").SetValue(null, Pointer.Box(_counts, typeof(byte*)));

    public int BranchesSeen => _seen.Count(counts => counts != 0);

    public static void Instrument(string assembly) => SharpFuzz.Fuzzer.Instrument(
        assembly,
        type => Watched.Any(name => type.Contains(name, StringComparison.Ordinal)),
        SharpFuzz.Options.Value);

    /// <summary>Clears the counts. True if they had a new branch, or a known one a new number of times.</summary>
    public bool TakeCounts()
    {
        var counts = new Span<byte>(_counts, Bytes);
        bool isNew = false;
        for (int at = 0; counts[at..].IndexOfAnyExcept((byte)0) is >= 0 and int skipped;)
        {
            at += skipped;
            byte bit = (byte)(1 << BitOperations.Log2(counts[at]));
            isNew |= (_seen[at] & bit) == 0;
            _seen[at] |= bit;
            counts[at] = 0;
        }

        LastPlace.SetValue(null, 0);
        return isNew;
    }
}
