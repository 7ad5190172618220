using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LakeEtl.Engine.Formats.Parquet.Encodings;

internal static class Bounds
{
    /// <summary>
    /// True if all lie from <paramref name="least"/> to <paramref name="most"/>. The framework's own is not
    /// precompiled.
    /// </summary>
    [MethodImpl(Compile.AtOnce)]
    public static bool Hold(ReadOnlySpan<int> values, int least, int most)
    {
        Vector128<int> outside = default;
        int i = 0;
        for (; i <= values.Length - Vector128<int>.Count; i += Vector128<int>.Count)
        {
            var four = Vector128.Create(values[i..]);
            outside |=
                Vector128.LessThan(four, Vector128.Create(least)) | Vector128.GreaterThan(four, Vector128.Create(most));
        }

        while (i < values.Length && values[i] >= least && values[i] <= most)
        {
            i++;
        }

        return i == values.Length && outside == Vector128<int>.Zero;
    }
}
