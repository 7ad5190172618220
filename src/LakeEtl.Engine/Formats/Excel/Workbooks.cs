using System.Text;
using LakeEtl.Engine.Formats.Excel.Binary;
using LakeEtl.Engine.Formats.Excel.Markup;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel;

/// <summary>Opens a file for reading in the format that its content has, whatever its name says.</summary>
internal static class Workbooks
{
    public static IWorkbook Open(LakeEntry entry, Encoding? named, RunContext context)
    {
        string address = entry.Path.Address;
        Stream content = WorkbookFile.Fetch(entry, context);
        byte[] head = OtherFormats.HeadOf(content);
        if (OtherFormats.IsZip(head))
        {
            return OpenZip(WorkbookFile.Open(address, content, context.Cancellation));
        }

        Encoding? strict = named is null ? null : Utf8Stream.Strict(named);
        using (content)
        {
            return OtherFormats.IsCompound(head) || OtherFormats.IsBareXls(head)
                ? XlsWorkbook.Open(address, content, OtherFormats.IsBareXls(head), strict, context)
                : MarkupFile.TryOpen(address, content, strict, context) ?? throw OtherFormats.OfUnknown(address, head);
        }
    }

    private static IWorkbook OpenZip(WorkbookFile file)
    {
        try
        {
            return file.IsBinary ? new XlsbWorkbook(file) : new Workbook(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
