using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Writes a whole nested column as <see cref="JsonText"/> writes each value, with every key prepared once.
/// </summary>
internal sealed class JsonColumnWriter
{
    private readonly Column _column;
    private readonly JsonColumnWriter[] _parts;

    // What stands before this field in its object.
    private readonly byte[] _lead;

    private JsonColumnWriter(Column column, byte[] lead)
    {
        (_column, _lead) = (column, lead);
        _parts = [.. column.Children.Select((child, index) => new JsonColumnWriter(child, LeadOf(column.Type, index)))];
    }

    public static Column Write(Column nested)
    {
        var builder = new ColumnBuilder(LakeType.String, nested.Length);
        new JsonColumnWriter(nested, []).WriteRows(builder);
        return builder.Build();
    }

    private static byte[] LeadOf(LakeType parent, int index)
    {
        if (parent.Kind != LakeKind.Struct)
        {
            return [];
        }

        var lead = new ByteBuffer();
        lead.Append(index > 0 ? ","u8 : default);
        JsonText.WriteString(parent.Fields[index].Name, lead);
        lead.Append(":"u8);
        return lead.Span.ToArray();
    }

    [MethodImpl(Compile.AtOnce)]
    private void WriteRows(ColumnBuilder builder)
    {
        const int SampleRows = 64;
        for (int row = 0; row < _column.Length; row++)
        {
            if (row == SampleRows)
            {
                // The room is taken at once, since doubling would leave as much garbage as text.
                builder.Data.GetSpan(
                    (int)Math.Min(1.1 * builder.Data.Length * (_column.Length - row) / row, 8.0 * _column.ByteCount));
            }

            if (_column.IsNull(row))
            {
                builder.AppendNull();
                continue;
            }

            Write(row, builder.Data);
            builder.EndValue();
        }
    }

    [MethodImpl(Compile.AtOnce)]
    private void Write(int row, ByteBuffer output)
    {
        if (_column.IsNull(row))
        {
            output.Append("null"u8);
            return;
        }

        switch (_column.Type.Kind)
        {
            case LakeKind.String:
                JsonText.WriteString(_column.GetBytes(row), output);
                break;
            case LakeKind.Long:
                NumberDigits.Write(_column.Values<long>()[row], output);
                break;
            case LakeKind.Double when _column.Values<double>()[row] is double number && double.IsFinite(number):
                NumberDigits.Write(number, output);
                break;
            case LakeKind.Bool:
                output.Append(_column.Values<bool>()[row] ? "true"u8 : "false"u8);
                break;
            case LakeKind.Struct:
                output.AppendValue((byte)'{');
                foreach (JsonColumnWriter part in _parts)
                {
                    output.Append(part._lead);
                    part.Write(row, output);
                }

                output.AppendValue((byte)'}');
                break;
            case LakeKind.List when !_column.Type.IsMap:
                output.AppendValue((byte)'[');
                for (int start = _column.Offsets[row], end = _column.Offsets[row + 1], i = start; i < end; i++)
                {
                    output.Append(i > start ? ","u8 : default);
                    _parts[0].Write(i, output);
                }

                output.AppendValue((byte)']');
                break;
            default:
                JsonText.Write(_column, row, output);
                break;
        }
    }
}
