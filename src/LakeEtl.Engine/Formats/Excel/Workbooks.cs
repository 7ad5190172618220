using LakeEtl.Engine.Formats.Excel.Binary;
using LakeEtl.Engine.Formats.Excel.Markup;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel;

/// <summary>Opens a file for reading in the format that its content has, whatever its name says.</summary>
internal static class Workbooks
{
    public static IWorkbook Open(LakeEntry entry, RunContext context)
    {
        string address = entry.Path.Address;
        Stream content = WorkbookFile.Fetch(entry, context);
        byte[] head = OtherFormats.HeadOf(content);
        if (OtherFormats.IsZip(head))
        {
            return OpenZip(WorkbookFile.Open(address, content, context.Cancellation));
        }

        using (content)
        {
            return OtherFormats.IsCompound(head) || OtherFormats.IsBareXls(head)
                ? XlsWorkbook.Open(address, content, OtherFormats.IsBareXls(head), context)
                : MarkupFile.TryOpen(address, content, context) ?? throw OtherFormats.OfUnknown(address, head);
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
