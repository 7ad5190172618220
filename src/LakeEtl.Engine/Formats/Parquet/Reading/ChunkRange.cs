using LakeEtl.Engine.Formats.Parquet.Metadata;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>What a footer says of one column chunk's values, by which a filter skips row groups.</summary>
/// <param name="Least">
/// The value is plain-encoded, but has no length in front. It is null if the writer gave none.
/// </param>
internal sealed record ChunkRange(long? Nulls, byte[]? Least, byte[]? Greatest)
{
    public static ChunkRange Read(ThriftStruct statistics, StoredField leaf)
    {
        // The old bounds were found by signed comparison, which is wrong for text and for unsigned numbers.
        bool hasOldBounds = !statistics.Has(StatisticsField.Minimum)
            && leaf.Node.Physical < ParquetPhysicalType.ByteArray
            && leaf.Node.Annotation.Kind != ParquetLogicalKind.Integer;
        return new ChunkRange(
            statistics.Int64(StatisticsField.NullCount),
            Bytes(hasOldBounds ? StatisticsField.OldMinimum : StatisticsField.Minimum),
            Bytes(hasOldBounds ? StatisticsField.OldMaximum : StatisticsField.Maximum));

        byte[]? Bytes(int id) => statistics.Has(id) ? statistics.Binary(id).ToArray() : null;
    }

    /// <summary>What is known of a top-level column in a row group, or null.</summary>
    /// <param name="stored">It is null if the file lacks the column.</param>
    public static ColumnRange? Of(StoredField? stored, StoredRowGroup group, LakeType type)
    {
        if (stored is null)
        {
            return new ColumnRange(MayHaveNulls: true, MayHaveValues: false);
        }

        if (stored.Type.IsNested || group.Chunks[stored.FirstLeaf].Range is not { } range)
        {
            return null;
        }

        return new ColumnRange(MayHaveNulls: range.Nulls != 0, MayHaveValues: range.Nulls != group.RowCount)
        {
            Bounds = range.BoundsAs(type, stored),
        };
    }

    /// <summary>True if the stored values have the order of the values that they are read as.</summary>
    private static bool KeepsOrder(StoredField leaf, LakeType type) =>
        leaf is { Unit: null, IsStoredAsText: false }
        && leaf.Node.Physical != ParquetPhysicalType.Int96
        && (leaf.Type.Equals(type) || (leaf.Type.Kind == LakeKind.Int && type.Kind == LakeKind.Long))
        && type.Kind != LakeKind.Binary
        && (type.Kind != LakeKind.String || leaf.Node.Annotation.Kind == ParquetLogicalKind.String);

    private Column? BoundsAs(LakeType type, StoredField leaf)
    {
        int width = leaf.Node.Width;
        if (Least is null || Greatest is null || !KeepsOrder(leaf, type)
            || (width > 0 && (Least.Length, Greatest.Length) != (width, width)))
        {
            return null;
        }

        if (type.Kind != LakeKind.String)
        {
            return Decode(type, leaf, [Least, Greatest]);
        }

        // A writer may cut text off within a character, so it is taken unchecked.
        var text = new ColumnBuilder(type, 2);
        text.AppendBytes(Least);
        text.AppendBytes(Greatest);
        return text.Build();
    }

    private static Column? Decode(LakeType type, StoredField leaf, byte[][] ends)
    {
        var values = new StoredValues(leaf.Node.Width, ends.Length, 0);
        foreach (byte[] end in ends)
        {
            values.AppendPlain(leaf.Node.Width > 0 ? end : [.. BitConverter.GetBytes(end.Length), .. end], 1);
        }

        try
        {
            Column bounds =
                ColumnConversion.Convert(LeafValues.Convert(values, leaf, wantsText: false, Misfit), type, Misfit);
            bool hasNaN = type.Kind == LakeKind.Double && bounds.Values<double>().Contains(double.NaN);
            return hasNaN ? null : bounds;
        }
        catch (Exception error) when (error is InvalidDataException || ParquetErrors.IsOutOfBounds(error))
        {
            // A bound may be a date beyond the year 9999, for example. Reading the rows will say so.
            return null;
        }

        static Exception Misfit(int row, string value, string reason) => new InvalidDataException(reason);
    }
}
