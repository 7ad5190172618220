using System.Text;
using System.Xml;
using System.Xml.Linq;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Writing;

/// <summary>Streams a newly written sheet into another workbook, with that one's namespace and style numbers.</summary>
/// <param name="styles">For each style of the new sheet, the workbook's.</param>
internal sealed class SheetCopy(WorkbookFile written, string part, string mainNamespace, int[] styles)
{
    public static XmlWriterSettings Settings { get; } = new()
    {
        Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        NewLineHandling = NewLineHandling.Entitize,
    };

    public void WriteWhole(Stream output)
    {
        using var writer = XmlWriter.Create(output, Settings);
        WriteNew(writer, "worksheet", rowShift: 0, includesElement: true);
    }

    /// <summary>Copies a sheet, with the new rows in place of the empty ones that follow its last.</summary>
    public void Continue(Stream existing, int lastRow, int count, Stream output)
    {
        using var reader = XmlReader.Create(existing);
        using var writer = XmlWriter.Create(output, Settings);
        reader.MoveToContent();
        foreach (string element in CopyAround(reader, writer))
        {
            switch (element)
            {
                case "dimension":
                    // This element is optional, and some readers would stop at the old size.
                    reader.Skip();
                    break;
                case "sheetData":
                    ContinueRows(reader, writer, lastRow, count);
                    break;
                case "autoFilter":
                    Extend((XElement)XNode.ReadFrom(reader), lastRow, count).WriteTo(writer);
                    break;
                default:
                    writer.WriteNode(reader, defattr: false);
                    break;
            }
        }
    }

    /// <summary>Copies an element's own tags, and stops at each child, which the caller must move past.</summary>
    private static IEnumerable<string> CopyAround(XmlReader reader, XmlWriter writer)
    {
        writer.WriteStartElement(reader.Prefix, reader.LocalName, reader.NamespaceURI);
        writer.WriteAttributes(reader, defattr: false);
        reader.Read();
        while (reader.MoveToContent() is not (XmlNodeType.EndElement or XmlNodeType.None))
        {
            yield return reader.LocalName;
        }

        writer.WriteEndElement();
        reader.Read();
    }

    private static XElement Extend(XElement filter, int lastRow, int count)
    {
        if (CellRange.Parse((string?)filter.Attribute("ref")) is { } cells && cells.Bottom == lastRow)
        {
            filter.SetAttributeValue("ref", (cells with { Bottom = lastRow + count }).ToString());
        }

        return filter;
    }

    private void ContinueRows(XmlReader reader, XmlWriter writer, int lastRow, int count)
    {
        int number = 0;
        foreach (string _ in CopyAround(reader, writer))
        {
            bool hasNumber = int.TryParse(reader.GetAttribute("r"), out int given);
            number = hasNumber ? given : number + 1;
            if (number <= lastRow || (number > lastRow + count && hasNumber))
            {
                writer.WriteNode(reader, defattr: false);
            }
            else
            {
                reader.Skip();
            }

            // A row may come in pieces.
            reader.MoveToContent();
            if (number == lastRow && reader.GetAttribute("r") != XmlConvert.ToString(lastRow))
            {
                WriteNew(writer, "sheetData", lastRow, includesElement: false);
            }
        }
    }

    private void WriteNew(XmlWriter writer, string element, int rowShift, bool includesElement)
    {
        using Stream content = written.OpenPart(part);
        using var whole = XmlReader.Create(content);
        whole.ReadToFollowing(element);
        using XmlReader reader = whole.ReadSubtree();
        while (reader.Read())
        {
            switch (reader.NodeType)
            {
                case var _ when reader.Depth == 0 && !includesElement:
                    break;
                case XmlNodeType.Element:
                    WriteStart(reader, writer, rowShift);
                    break;
                case XmlNodeType.EndElement:
                    writer.WriteEndElement();
                    break;
                default:
                    writer.WriteString(reader.Value);
                    break;
            }
        }
    }

    private void WriteStart(XmlReader reader, XmlWriter writer, int rowShift)
    {
        bool isEmpty = reader.IsEmptyElement;
        writer.WriteStartElement(reader.LocalName, mainNamespace);
        while (reader.MoveToNextAttribute())
        {
            if (reader.NamespaceURI != XNamespace.Xmlns.NamespaceName)
            {
                string value = Translate(reader.Name, reader.Value, rowShift);
                writer.WriteAttributeString(reader.Prefix, reader.LocalName, reader.NamespaceURI, value);
            }
        }

        if (isEmpty)
        {
            writer.WriteEndElement();
        }
    }

    private string Translate(string attribute, string value, int rowShift)
    {
        if (attribute == "s")
        {
            return XmlConvert.ToString(styles[XmlConvert.ToInt32(value)]);
        }

        int digits = attribute == "r" && rowShift > 0 ? value.AsSpan().IndexOfAnyInRange('0', '9') : -1;
        return digits < 0
            ? value
            : value[..digits] + XmlConvert.ToString(XmlConvert.ToInt32(value[digits..]) + rowShift);
    }
}
