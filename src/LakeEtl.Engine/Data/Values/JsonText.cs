using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>Writes values as compact JSON, escaping only what JSON requires so that text stays readable.</summary>
public static class JsonText
{
    private static readonly SearchValues<byte> NeedsEscape =
        SearchValues.Create([.. Enumerable.Range(0, 32).Select(code => (byte)code), (byte)'"', (byte)'\\']);

    public static void Write(Column column, int row, ByteBuffer output)
    {
        if (column.IsNull(row))
        {
            output.Append("null"u8);
            return;
        }

        switch (column.Type.Kind)
        {
            case LakeKind.String:
                WriteString(column.GetBytes(row), output);
                break;
            case LakeKind.Struct:
                WriteObject(column, row, output);
                break;
            case LakeKind.List when column.Type.IsMap:
                WriteMap(column, row, output);
                break;
            case LakeKind.List:
                WriteArray(column, row, output);
                break;
            case LakeKind.Bool or LakeKind.Int or LakeKind.Long or LakeKind.Decimal:
            case LakeKind.Double when double.IsFinite(column.Values<double>()[row]):
                ValueText.Write(column, row, output);
                break;
            default:
                output.Append("\""u8);
                ValueText.Write(column, row, output);
                output.Append("\""u8);
                break;
        }
    }

    public static void WriteString(string text, ByteBuffer output) => WriteString(Encoding.UTF8.GetBytes(text), output);

    [MethodImpl(Compile.AtOnce)]
    public static void WriteString(ReadOnlySpan<byte> text, ByteBuffer output)
    {
        output.Append("\""u8);
        for (int special; (special = text.IndexOfAny(NeedsEscape)) >= 0; text = text[(special + 1)..])
        {
            output.Append(text[..special]);
            output.Append(text[special] switch
            {
                (byte)'"' => "\\\""u8,
                (byte)'\\' => "\\\\"u8,
                (byte)'\n' => "\\n"u8,
                (byte)'\r' => "\\r"u8,
                (byte)'\t' => "\\t"u8,
                byte control => Encoding.ASCII.GetBytes($"\\u{control:x4}"),
            });
        }

        output.Append(text);
        output.Append("\""u8);
    }

    private static void WriteObject(Column column, int row, ByteBuffer output)
    {
        output.Append("{"u8);
        for (int i = 0; i < column.Children.Count; i++)
        {
            output.Append(i > 0 ? ","u8 : default);
            WriteString(column.Type.Fields[i].Name, output);
            output.Append(":"u8);
            Write(column.Children[i], row, output);
        }

        output.Append("}"u8);
    }

    private static void WriteMap(Column column, int row, ByteBuffer output)
    {
        IReadOnlyList<Column> entries = column.Children[0].Children;
        output.Append("{"u8);
        for (int start = column.Offsets[row], i = start; i < column.Offsets[row + 1]; i++)
        {
            output.Append(i > start ? ","u8 : default);
            WriteString(entries[0].GetBytes(i), output);
            output.Append(":"u8);
            Write(entries[1], i, output);
        }

        output.Append("}"u8);
    }

    private static void WriteArray(Column column, int row, ByteBuffer output)
    {
        output.Append("["u8);
        for (int start = column.Offsets[row], i = start; i < column.Offsets[row + 1]; i++)
        {
            output.Append(i > start ? ","u8 : default);
            Write(column.Children[0], i, output);
        }

        output.Append("]"u8);
    }
}
