using System.Buffers;
using System.Text;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>Writes records. A null is nothing at all, and empty text is <c>""</c>. Any thread may call it.</summary>
internal sealed class CsvWriter(string delimiter, bool guardsFormulas, string newLine)
{
    private readonly byte[] _newLine = Encoding.UTF8.GetBytes(newLine);
    private readonly byte[] _delimiter = Encoding.UTF8.GetBytes(delimiter);

    // Every usual separator is quoted, so that no reader that looks for the separator can take the wrong one.
    private readonly SearchValues<byte> _needsQuotes =
        SearchValues.Create(Encoding.UTF8.GetBytes($"{delimiter}\"\r\n,;\t|"));

    private readonly bool _mayOccurInNumbers = delimiter is not ("," or ";" or "\t" or "|");

    /// <summary>For each column, whether its numbers get a decimal comma. Null for none.</summary>
    public bool[]? HasDecimalComma { get; init; }

    public void WriteHeader(LakeSchema schema, ByteBuffer output)
    {
        for (int i = 0; i < schema.Count; i++)
        {
            // Unquoted, these would be trimmed, or taken for a comment, a byte-order mark or a line that names the
            // separator.
            string name = schema[i].Name;
            bool looksSpecial = name.Trim().Length < name.Length
                || name is ['#' or '\uFEFF' or '[' or '{', ..]
                || name.Contains('=', StringComparison.Ordinal);
            output.Append(i > 0 ? _delimiter : default);
            WriteText(Encoding.UTF8.GetBytes(name), output, guardsFormulas, looksSpecial);
        }

        output.Append(_newLine);
    }

    public void WriteRows(Batch rows, ByteBuffer output)
    {
        Column[] columns = [.. rows.Columns];
        var scratch = new ByteBuffer();
        for (int row = 0; row < rows.RowCount; row++)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                if (i > 0)
                {
                    output.Append(_delimiter);
                }

                if (columns[i].IsNull(row))
                {
                    continue;
                }

                if (HasDecimalComma is { } commas && commas[i])
                {
                    WriteWithComma(columns[i], row, output, scratch);
                }
                else
                {
                    WriteValue(columns[i], row, output, scratch);
                }
            }

            output.Append(_newLine);
        }
    }

    private void WriteWithComma(Column numbers, int row, ByteBuffer output, ByteBuffer scratch)
    {
        scratch.Clear();
        ValueText.Write(numbers, row, scratch);
        scratch.Span.Replace((byte)'.', (byte)',');
        if (delimiter is ";" or "\t" or "|")
        {
            output.Append(scratch.Span);
        }
        else
        {
            WriteText(scratch.Span, output, isGuarded: false);
        }
    }

    private void WriteValue(Column column, int row, ByteBuffer output, ByteBuffer scratch)
    {
        LakeType type = column.Type;
        if (type.Kind == LakeKind.String)
        {
            WriteText(column.GetBytes(row), output, guardsFormulas);
        }
        else if (type.Width > 0 && !_mayOccurInNumbers)
        {
            ValueText.Write(column, row, output);
        }
        else
        {
            scratch.Clear();
            ValueText.Write(column, row, scratch);
            WriteText(scratch.Span, output, guardsFormulas && !type.IsNumber);
        }
    }

    private void WriteText(ReadOnlySpan<byte> text, ByteBuffer output, bool isGuarded, bool isQuoted = false)
    {
        bool isFormula = isGuarded
            && text.TrimStart((byte)' ') is [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@' or (byte)'\t'
                or (byte)'\r' or (byte)'\n', ..];
        bool wouldBeMisread = text is [] or [0, ..] or [(byte)' ', ..] or [.., (byte)' '];
        if (!(isQuoted || isFormula || wouldBeMisread || text.ContainsAny(_needsQuotes)))
        {
            output.Append(text);
            return;
        }

        output.Append(isFormula ? "\"'"u8 : "\""u8);
        for (int quote; (quote = text.IndexOf((byte)'"')) >= 0; text = text[(quote + 1)..])
        {
            output.Append(text[..quote]);
            output.Append("\"\""u8);
        }

        output.Append(text);
        output.AppendValue((byte)'"');
    }
}
