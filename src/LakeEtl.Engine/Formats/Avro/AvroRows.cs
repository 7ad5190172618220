using LakeEtl.Engine.Formats.Archives;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>
/// Reads one file's records as batches, a block at a time, so that a file of any size takes the same memory.
/// </summary>
internal sealed class AvroRows(SourceFile file, AvroContainer container, AvroPlan plan, RunContext context)
{
    private const int BatchRows = 8192;
    private const int BatchBytes = 4 * 1024 * 1024;

    /// <summary>A value takes one byte of a block, as a null in a union does, or even none.</summary>
    private const int MemoryRatio = ExpansionMeter.StrongRatio * AvroInput.BytesOfValue;

    private readonly AvroInput _input = new();
    private readonly ByteBuffer _block = new();
    private long _leftInBlock;
    private long _rowsRead;
    private long _blockBytes;
    private long _recordBytes;

    /// <summary>Up to that many rows, or null at the end of the file.</summary>
    public Batch? ReadBatch(long most)
    {
        ColumnBuilder[] columns = [.. plan.Schema.Select(field => new ColumnBuilder(field.Type))];
        int rows = 0;
        for (long bytes = 0; rows < Math.Min(most, BatchRows) && bytes < BatchBytes && HasRecord(); rows++)
        {
            ReadRecord(columns);
            bytes += _input.RecordBytes;
        }

        return rows == 0 ? null : new Batch(Array.ConvertAll(columns, column => column.Build()), rows);
    }

    private bool HasRecord()
    {
        while (_leftInBlock == 0)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (!_input.IsAtEnd)
            {
                throw AvroInput.Mismatch();
            }

            if (container.ReadBlock(_block) is not { } count)
            {
                return false;
            }

            _blockBytes += _block.Length;
            CheckExpansion(_blockBytes, ExpansionMeter.StrongRatio);
            _leftInBlock = count;
            _input.BeginBlock(_block);
        }

        return true;
    }

    private void ReadRecord(ColumnBuilder[] columns)
    {
        _leftInBlock--;
        _rowsRead++;
        _input.BeginRecord();
        _input.Spend(plan.LeastBytes);
        AvroLayout layout = plan.Layouts[plan.IsUnion ? _input.ReadIndex(plan.Layouts.Length) : 0];
        foreach ((AvroType type, int column, AvroReader? reader) in layout.Fields)
        {
            try
            {
                if (reader is null)
                {
                    _input.Skip(type);
                }
                else
                {
                    reader(_input, columns[column]);
                }
            }
            catch (AvroMisfitException misfit)
            {
                const string Fix =
                    "Declare another type with -Schema: a string, or a long for the count of a date or time.";
                string place = $"'{file.Address}', row {_rowsRead}";
                throw DataErrors.DoesNotFit(place, plan.Schema[column].Name, misfit.Value, misfit.Message, Fix);
            }
        }

        foreach (int column in layout.Absent)
        {
            columns[column].AppendNull();
        }

        // A field counts as one byte, as in a CSV file, since an honest row may leave thousands of them null.
        long fields = Math.Max(plan.LeastBytes / AvroInput.BytesOfValue, layout.Fields.Length);
        _recordBytes += AvroInput.BytesOfValue + fields + _input.RecordBytes - plan.LeastBytes;
        CheckExpansion(_recordBytes, MemoryRatio);
    }

    private void CheckExpansion(long bytes, int ratio)
    {
        if (ExpansionMeter.IsPastLimit(bytes, file.Entry.Length, ratio))
        {
            throw AvroErrors.ExpandsTooFar(file, ratio);
        }
    }
}
