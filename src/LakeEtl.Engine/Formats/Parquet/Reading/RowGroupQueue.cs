namespace LakeEtl.Engine.Formats.Parquet.Reading;

internal static class RowGroupQueue
{
    private const int MostGroupsUnderWay = 4;

    /// <summary>
    /// Keeps a few row groups decoding, each a bounded piece ahead, so that a row group of any size takes the same
    /// memory.
    /// </summary>
    public static IEnumerable<FileBatch> ReadAhead(
        this IEnumerable<RowGroupReader> groups, long? totalRows, RunContext context)
    {
        var running = new List<(RowGroupReader Reader, Task<List<Batch>> Piece)>();
        long rows = 0;
        try
        {
            using IEnumerator<RowGroupReader> waiting = groups.GetEnumerator();
            for (StartMore(waiting); running.Count > 0;)
            {
                RowGroupReader reader = running[0].Reader;
                List<Batch> piece = context.Wait(running[0].Piece);
                double? progress = (double)(rows + reader.RowsRead) / totalRows;
                if (reader.IsFinished)
                {
                    rows += reader.RowsRead;
                    reader.Dispose();
                    running.RemoveAt(0);
                    StartMore(waiting);
                }
                else
                {
                    running[0] = (reader, Task.Run(reader.ReadPiece));
                }

                context.Progress("Reading Parquet", reader.File.Address, progress);
                foreach (Batch batch in piece)
                {
                    yield return new FileBatch(reader.File, batch);
                }
            }
        }
        finally
        {
            Task.WhenAll(running.Select(Task (each) => each.Piece)).WaitOut();
            running.ForEach(each => each.Reader.Dispose());
        }

        void StartMore(IEnumerator<RowGroupReader> waiting)
        {
            while (running.Count < Math.Min(ParallelWork.Workers, MostGroupsUnderWay) && waiting.MoveNext())
            {
                running.Add((waiting.Current, Task.Run(waiting.Current.ReadPiece)));
            }
        }
    }
}
