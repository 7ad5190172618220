using System.Text;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>A text file that rows are added to. It must be in the encoding that they are written in.</summary>
internal sealed class ContinuedText(LakeEntry entry, OutputEncoding encoding, RunContext context)
{
    private const int BufferBytes = 256 * 1024;

    private readonly SourceFile _file = new(entry, entry.Path.Parent);

    // A compressed file has bytes even when it holds no text.
    public bool HoldsNothing() => Read(encoding.Encoding, open => open.Text.Read(new byte[4096]) == 0);

    public T Read<T>(Func<OpenText, T> read) => Read(encoding.Encoding, open =>
    {
        bool lacksMark = encoding is { HasMark: true, IsUtf8: false } && !HasMark(open);
        return open.Encoding!.CodePage != encoding.Encoding.CodePage || lacksMark ? throw OtherEncoding() : read(open);
    });

    /// <summary>Writes the text as UTF-8, with its byte-order mark if it has one, and ends its last line.</summary>
    public void CopyLines(Stream output, string newLine)
    {
        if (!encoding.IsUnicode && IsUtf8BeyondAscii())
        {
            throw OtherEncoding();
        }

        byte last = Read(open =>
        {
            output.Write(HasMark(open) ? Encoding.UTF8.Preamble : default);
            byte end = (byte)'\n';
            foreach (ReadOnlyMemory<byte> block in Blocks(open.Text))
            {
                output.Write(block.Span);
                end = block.Span[^1];
            }

            return end;
        });
        output.Write(last == '\n' ? default : Encoding.UTF8.GetBytes(newLine));
    }

    // A mark makes the reader take an encoding of its own.
    private bool HasMark(OpenText open) => !ReferenceEquals(open.Encoding, encoding.Encoding);

    /// <summary>Any bytes read as a legacy code page, so only this shows that the file is not in one.</summary>
    private bool IsUtf8BeyondAscii()
    {
        try
        {
            // This reads to the end, since any byte may show that the file is not UTF-8.
            return Read(Encoding.UTF8, open =>
                Blocks(open.Text).Aggregate(false, (isBeyond, block) => isBeyond || !Ascii.IsValid(block.Span)));
        }
        catch (LakeException error) when (error.Id == ExportErrors.CannotAppend)
        {
            return false;
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> Blocks(Stream text)
    {
        byte[] buffer = new byte[BufferBytes];
        for (int count; (count = text.Read(buffer)) > 0;)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            yield return buffer.AsMemory(0, count);
        }
    }

    private T Read<T>(Encoding assumed, Func<OpenText, T> read)
    {
        try
        {
            return TextInput.ForAppending(assumed, context).OpenEach([_file]).Select(read).First();
        }
        catch (LakeException error) when (error.Id == FormatErrors.InvalidEncoding)
        {
            throw OtherEncoding(error);
        }
    }

    private LakeException OtherEncoding(Exception? cause = null) => ExportErrors.CannotAppend.With(
        $"'{_file.Address}' is not {(encoding.IsUtf8 ? "UTF-8" : encoding.Encoding.WebName)}, so rows cannot be added "
        + "to it. For CSV, name the file's encoding with Export-LakeCsv -Encoding. "
        + "Or import it and export it with -Mode Overwrite first, or append to a folder.",
        cause);
}
