using System.Text;

namespace LakeEtl.Engine.Tables;

/// <summary>
/// Says what a column must be able to hold, gathered from its values. An engine picks a SQL type from it.
/// </summary>
public sealed class ColumnProfile(string name, LakeType type)
{
    private long _lastFineValue;

    public string Name { get; } = name;

    public LakeType Type { get; } = type;

    /// <summary>This is the length of the longest binary value, or text as UTF-8.</summary>
    public long MaxBytes { get; internal set; }

    public long MaxUtf16Length { get; internal set; }

    /// <summary>True if a time or timestamp uses the seventh decimal of its seconds.</summary>
    public bool HasSeventhDigit { get; internal set; }

    /// <summary>Says how often a value with digits past the milliseconds differs from the last such value.</summary>
    public long FineValueCount { get; private set; }

    /// <summary>This is the earliest timestamp in ticks since 1970, or 0 if that is earlier.</summary>
    public long MinTicks { get; private set; }

    /// <summary>This is the latest timestamp in ticks since 1970, or 0 if that is later.</summary>
    public long MaxTicks { get; private set; }

    /// <param name="values">Of this profile's type.</param>
    public void Add(Column values)
    {
        switch (Type.Kind)
        {
            case LakeKind.String or LakeKind.Binary:
                AddLengths(values);
                break;
            case LakeKind.Time or LakeKind.Timestamp or LakeKind.TimestampTz:
                foreach (long ticks in values.Values<long>())
                {
                    AddTicks(ticks);
                }

                break;
        }
    }

    private void AddTicks(long ticks)
    {
        (MinTicks, MaxTicks) = (Math.Min(MinTicks, ticks), Math.Max(MaxTicks, ticks));
        if (ticks % TimeSpan.TicksPerMillisecond != 0 && ticks != _lastFineValue)
        {
            HasSeventhDigit |= ticks % TimeSpan.TicksPerMicrosecond != 0;
            FineValueCount++;
            _lastFineValue = ticks;
        }
    }

    private void AddLengths(Column values)
    {
        ReadOnlySpan<int> offsets = values.Offsets;
        for (int row = 0; row < values.Length; row++)
        {
            // Text has no more UTF-16 units than bytes, so most values need no counting.
            int bytes = offsets[row + 1] - offsets[row];
            if (bytes > MaxUtf16Length)
            {
                MaxBytes = Math.Max(MaxBytes, bytes);
                MaxUtf16Length = Math.Max(
                    MaxUtf16Length,
                    Type.Kind == LakeKind.String ? Encoding.UTF8.GetCharCount(values.GetBytes(row)) : bytes);
            }
        }
    }
}
