using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Data.Spilling;

namespace LakeEtl.Commands.Timing;

/// <summary>
/// Ends a run of steps that take turns. The rows wait here until their computed columns can be given types.
/// </summary>
/// <remarks>It is left out where later code joins the turns.</remarks>
internal sealed class SettledFrame(Frame input) : UnseenStep(input)
{
    protected override ReadRequest InputRequest(ReadRequest request) => request with { Limit = null, Condition = null };

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        var held = new SettledRows(input, context);
        try
        {
            return held.Settle();
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    private sealed class SettledRows(BatchStream input, RunContext context) : IDisposable
    {
        private readonly WaitingRows _rows = new(context);
        private readonly Dictionary<int, GatheredFrame> _values = Enumerable.Range(0, input.Schema.Count)
            .Where(index => input.Schema[index].CurrentValue is not null)
            .ToDictionary(index => index, _ => new GatheredFrame());

        public BatchStream Settle()
        {
            foreach (Batch batch in input.Batches.Select(NoteValues).JoinSmall())
            {
                _rows.Add(batch);
            }

            LakeField[] fields = [.. input.Schema];
            IEnumerable<Batch> batches = _rows.Read().Select(part => part.Rows);
            foreach ((int index, GatheredFrame values) in _values)
            {
                (fields[index], IEnumerable<(Batch Rows, Column Values)> parts) =
                    ColumnResults.Beside(batches, values, fields[index].Name, context);
                batches = parts.Select(part => new Batch(
                    [.. part.Rows.Columns.Select((column, i) => i == index ? part.Values : column)],
                    part.Rows.RowCount));
            }

            input.Dispose();
            return new BatchStream(new LakeSchema(fields), batches, this) { OmittedColumns = input.OmittedColumns };
        }

        public void Dispose()
        {
            _rows.Dispose();
            _values.Values.ToList().ForEach(values => values.Dispose());
        }

        // While a column has no type, each batch is one row.
        private Batch NoteValues(Batch row)
        {
            foreach ((int index, GatheredFrame values) in _values)
            {
                LakeField column = input.Schema[index];
                values.AddRecord([new ObjectField(column.Name, column.CurrentValue!())]);
            }

            return row;
        }
    }
}
