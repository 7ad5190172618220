using System.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>Columns that are aligned with spaces, as sqlcmd and SSMS print them, rewritten with tabs.</summary>
/// <param name="gaps">Where the line of dashes under the header has its spaces.</param>
internal sealed class AlignedText(CsvCutter source, int[] gaps, SourceFile file) : RewrittenText(source)
{
    /// <summary>True if no value reaches into a gap.</summary>
    public static bool Fits(string line, int[] gaps) =>
        Array.TrueForAll(gaps, gap => gap >= line.Length || line[gap] == ' ');

    protected override void WriteRow(ByteBuffer output)
    {
        ReadOnlySpan<byte> line = Source.PeekLine();
        if (line.IsEmpty || SqlToolOutput.IsMessage(line, out _))
        {
            output.Append(line);
        }
        else
        {
            WriteFields(Encoding.UTF8.GetString(line), output);
        }

        output.Append(Source.SkipLine() ? "\n"u8 : default);
    }

    private void WriteFields(string line, ByteBuffer output)
    {
        if (!Fits(line, gaps))
        {
            throw CsvErrors.NotAligned(file, Source.Line);
        }

        // A row that ends early stays short, and is reported as such.
        for (int i = 0, start = 0; i <= gaps.Length && start <= line.Length; i++)
        {
            int end = i < gaps.Length ? Math.Min(gaps[i], line.Length) : line.Length;
            output.Append(i > 0 ? "\t"u8 : default);
            WriteField(Encoding.UTF8.GetBytes(line[start..end].Trim(' ')), output);
            start = end + 1;
        }
    }
}
