namespace LakeEtl.Engine.Formats.Json;

/// <summary>Rows that wait for their types, and the files that they are from. The first starts at row 0.</summary>
internal sealed record WaitingPart(TextColumns Rows, List<FileStart> Files);

/// <summary>
/// Matches parts with their files. Both come in order, and a part may hold the rows of several files.
/// </summary>
internal sealed class WaitingParts
{
    private readonly Queue<Unplaced> _unplaced = [];

    public List<WaitingPart> Parts { get; } = [];

    /// <summary>Says whose the next rows are, before the part that holds them is added.</summary>
    public void Expect(SourceFile file, long rows)
    {
        if (rows > 0)
        {
            _unplaced.Enqueue(new Unplaced(file) { Rows = rows });
        }
    }

    public void Add(TextColumns rows)
    {
        var files = new List<FileStart>();
        for (int row = 0; row < rows.Text.RowCount;)
        {
            Unplaced next = _unplaced.Peek();
            int taken = (int)Math.Min(next.Rows, rows.Text.RowCount - row);
            files.Add(new FileStart(next.File, row));
            row += taken;
            if ((next.Rows -= taken) == 0)
            {
                _unplaced.Dequeue();
            }
        }

        Parts.Add(new WaitingPart(rows, files));
    }

    private sealed record Unplaced(SourceFile File)
    {
        public long Rows { get; set; }
    }
}
