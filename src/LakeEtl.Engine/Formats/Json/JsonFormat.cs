using LakeEtl.Engine.Formats.Export;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Json;

/// <summary>Writes an object per row and line. Nulls are written too, so that every row has every column.</summary>
/// <param name="asArray">True if the objects are one array, rather than JSON Lines.</param>
public sealed class JsonFormat(bool usesGzip, bool asArray) : TextFormat(".json", usesGzip)
{
    protected override void WriteText(LakeSchema schema, IEnumerable<Batch> batches, Stream output, RunContext context)
    {
        output.Write(asArray ? "["u8 : default);
        WriteRows(batches, WriterFor(schema), output, context, omittedBytes: asArray ? ","u8.Length : 0);
        output.Write(asArray ? "\n]\n"u8 : default);
    }

    protected override RowWriter ContinueFile(OpenText existing, LakeSchema schema, RunContext context)
    {
        byte[] head = new byte[1024];
        ReadOnlySpan<byte> start = head
            .AsSpan(0, existing.Text.ReadAtLeast(head, head.Length, throwOnEndOfStream: false))
            .TrimStart(" \t\r\n"u8);
        return !asArray && start is [] or [(byte)'{', ..]
            ? WriterFor(schema)
            : throw ExportErrors.NotJsonLines(existing.File.Address);
    }

    private RowWriter WriterFor(LakeSchema schema)
    {
        byte[][] keys = [.. schema.Select((field, index) => KeyOf(field.Name, index))];
        return (rows, output) =>
        {
            Column[] columns = [.. rows.Columns];
            for (int row = 0; row < rows.RowCount; row++)
            {
                output.Append(asArray ? ",\n{"u8 : "{"u8);
                for (int i = 0; i < columns.Length; i++)
                {
                    output.Append(keys[i]);
                    JsonText.Write(columns[i], row, output);
                }

                output.Append(asArray ? "}"u8 : "}\n"u8);
            }
        };
    }

    private static byte[] KeyOf(string name, int index)
    {
        var key = new ByteBuffer();
        key.Append(index > 0 ? ","u8 : default);
        JsonText.WriteString(name, key);
        key.Append(":"u8);
        return key.Span.ToArray();
    }
}
