using System.Collections.Concurrent;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>Writes a batch's rows as text. Any thread may call it.</summary>
public delegate void RowWriter(Batch rows, ByteBuffer output);

/// <summary>
/// What the exports of text formats share: the encoding, gzip, formatting in parallel, and adding to a file.
/// </summary>
public abstract class TextFormat(string extension, bool usesGzip) : ExportFormat
{
    // This keeps the text of a batch small, however large the batches that a source gives.
    private const int MostRows = 4096;

    public sealed override string Extension => usesGzip ? $"{extension}.gz" : extension;

    public OutputEncoding Encoding { get; init; } = OutputEncoding.Utf8;

    public string NewLine { get; init; } = "\n";

    public sealed override void Write(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        using Stream? gzip = OpenGzip(output);
        using Stream? converted = Encoding.Convert(gzip ?? output);
        WriteText(schema, batches, converted ?? gzip ?? output, context);
    }

    public sealed override void Append(
        LakeEntry existing, LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        var file = new ContinuedText(existing, Encoding, context);
        if (file.HoldsNothing())
        {
            Write(schema, batches, output, context);
            return;
        }

        RowWriter writer = file.Read(open => ContinueFile(open, schema, context));
        using Stream? gzip = OpenGzip(output);
        using Stream? converted = Encoding.Convert(gzip ?? output);
        Stream text = converted ?? gzip ?? output;
        file.CopyLines(text, NewLine);
        WriteRows(batches, writer, text, context);
    }

    protected abstract void WriteText(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context);

    /// <summary>Checks from a file's start that such rows can follow it, and returns what writes them.</summary>
    protected abstract RowWriter ContinueFile(OpenText existing, LakeSchema schema, RunContext context);

    /// <param name="omittedBytes">How much of the first row's text to leave out.</param>
    protected static void WriteRows(
        IEnumerable<Batch> batches, RowWriter writer, Stream output, RunContext context, int omittedBytes = 0)
    {
        var idle = new ConcurrentStack<ByteBuffer>();
        foreach (ByteBuffer text in batches.SelectMany(Slices).SelectInOrder(Format, context))
        {
            output.Write(text.Span[omittedBytes..]);
            omittedBytes = 0;
            text.Clear();
            idle.Push(text);
        }

        ByteBuffer Format(Batch rows)
        {
            ByteBuffer text = idle.TryPop(out ByteBuffer? used) ? used : new ByteBuffer();
            writer(rows, text);
            return text;
        }
    }

    private static IEnumerable<Batch> Slices(Batch batch)
    {
        int size = batch.RowCount <= 2 * MostRows ? batch.RowCount : MostRows;
        for (int start = 0; start < batch.RowCount; start += size)
        {
            yield return batch.Slice(start, Math.Min(size, batch.RowCount - start));
        }
    }

    // The file gets one member, since not every loader reads on after the first.
    private GzipOutput? OpenGzip(Stream output) => usesGzip ? new GzipOutput(output) : null;
}
