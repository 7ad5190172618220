using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>The nulls, extremes and longest text of one column, gathered batch by batch.</summary>
public sealed class ColumnStatistics
{
    private readonly ByteBuffer _json = new();

    public long Rows { get; private set; }

    public long Nulls { get; private set; }

    /// <summary>A column of one row. Null where there is no value, or the type has no order.</summary>
    public Column? Minimum { get; private set; }

    /// <inheritdoc cref="Minimum"/>
    public Column? Maximum { get; private set; }

    /// <summary>The longest text or nested value's JSON, in UTF-16 units as <c>nvarchar</c> counts.</summary>
    public int? MaxLength { get; private set; }

    /// <summary>The longest text, JSON or binary value, in bytes.</summary>
    public int? MaxBytes { get; private set; }

    public void Add(Column column)
    {
        Rows += column.Length;
        Nulls += column.NullCount;
        int least = -1, greatest = -1;
        for (int row = 0; row < column.Length; row++)
        {
            if (column.IsNull(row))
            {
                continue;
            }

            if (column.Type.Width == 0)
            {
                MeasureText(column, row);
            }

            if (!column.Type.IsNested)
            {
                least = least < 0 || Compare(column, row, column, least) < 0 ? row : least;
                greatest = greatest < 0 || Compare(column, row, column, greatest) > 0 ? row : greatest;
            }
        }

        if (least >= 0)
        {
            Minimum = Minimum is null || Compare(column, least, Minimum, 0) < 0 ? column.Take([least]) : Minimum;
            Maximum = Maximum is null || Compare(column, greatest, Maximum, 0) > 0 ? column.Take([greatest]) : Maximum;
        }
    }

    // Text is ordered by code point, and NaN comes last, as in DuckDB and Spark.
    private static int Compare(Column left, int leftRow, Column right, int rightRow)
    {
        return left.Type.Kind switch
        {
            LakeKind.String or LakeKind.Binary => left.GetBytes(leftRow).SequenceCompareTo(right.GetBytes(rightRow)),
            LakeKind.Bool => As<bool>(),
            LakeKind.Int or LakeKind.Date => As<int>(),
            LakeKind.Double =>
                double.IsNaN(left.Values<double>()[leftRow]) || double.IsNaN(right.Values<double>()[rightRow])
                    ? -As<double>()
                    : As<double>(),
            LakeKind.Decimal => As<Int128>(),
            LakeKind.Guid => As<Guid>(),
            _ => As<long>(),
        };

        int As<T>()
            where T : unmanaged, IComparable<T> => left.Values<T>()[leftRow].CompareTo(right.Values<T>()[rightRow]);
    }

    private void MeasureText(Column column, int row)
    {
        if (column.Type.IsNested)
        {
            _json.Clear();
            JsonText.Write(column, row, _json);
        }

        ReadOnlySpan<byte> bytes = column.Type.IsNested ? _json.Span : column.GetBytes(row);
        MaxBytes = Math.Max(MaxBytes ?? 0, bytes.Length);
        if (column.Type.Kind != LakeKind.Binary && bytes.Length > (MaxLength ?? -1))
        {
            MaxLength = Math.Max(MaxLength ?? 0, Encoding.UTF8.GetCharCount(bytes));
        }
    }
}
