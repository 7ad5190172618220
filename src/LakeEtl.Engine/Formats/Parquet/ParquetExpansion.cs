using LakeEtl.Engine.Formats.Archives;
using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet;

/// <summary>
/// Stops one file from expanding without bound. The ratios are far above an archive's, because honest files reach them:
/// a million nulls take a hundred bytes, and a dictionary repeats a long text as often. Any thread may count.
/// </summary>
internal sealed class ParquetExpansion(SourceFile file)
{
    private const int PageRatio = 100_000;
    private const int ValueRatio = 5_000_000;

    private long _pageBytes;
    private long _brotliBytes;
    private long _valueBytes;

    /// <summary>Checks the rows, values and nulls that the footer claims. No page may give more.</summary>
    public void CheckCount(long count) => Check(count, PageRatio, "counts more than 268 million rows or values");

    /// <summary>Call before a page takes that much memory.</summary>
    public void CountPage(long bytes, Codec codec = Codec.None)
    {
        // Brotli alone packs a page of one long, repetitive value by more than the ratio for pages.
        int ratio = codec == Codec.Brotli ? ValueRatio : PageRatio;
        ref long total = ref codec == Codec.Brotli ? ref _brotliBytes : ref _pageBytes;
        Check(Interlocked.Add(ref total, bytes), ratio, "has pages that expand to more than 256 MB");
    }

    /// <summary>Call before values take that much memory.</summary>
    public void CountValues(long bytes) =>
        Check(Interlocked.Add(ref _valueBytes, bytes), ValueRatio, "has values that expand to more than 256 MB");

    private void Check(long expanded, int ratio, string claim)
    {
        if (ExpansionMeter.IsPastLimit(expanded, file.Entry.Length, ratio))
        {
            throw ParquetErrors.ExpandsTooFar(file, claim, ratio);
        }
    }
}
