using System.IO.Compression;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>A link from one part of a workbook to another.</summary>
/// <param name="Kind">The last word of its type, such as <c>worksheet</c>, which the strict format shares.</param>
internal sealed record PartLink(string Id, string Kind, string Target);

/// <summary>The zip file that a workbook is. It is fetched once, whole, since its directory is at its end.</summary>
internal sealed class WorkbookFile : IDisposable
{
    private const int MostBytesInMemory = 8 * 1024 * 1024;
    private const int BufferBytes = 64 * 1024;

    private readonly ZipArchive _zip;
    private readonly Dictionary<string, ZipArchiveEntry> _parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly CancellationToken _cancellation;

    private WorkbookFile(string address, Stream content, CancellationToken cancellation)
    {
        Address = address;
        Allowance = ExcelLimits.Allowance(content.Length);
        _cancellation = cancellation;
        _zip = new ZipArchive(content);
        long unpacked = 0;
        foreach (ZipArchiveEntry entry in _zip.Entries)
        {
            _parts.TryAdd(Uri.UnescapeDataString(entry.FullName).Replace('\\', '/').TrimStart('/'), entry);
            unpacked += Math.Clamp(entry.Length, 0, Allowance + 1);
            if (unpacked > Allowance)
            {
                throw ExcelLimits.ExpandsTooFar(address);
            }
        }
    }

    public string Address { get; }

    /// <inheritdoc cref="ExcelLimits.Allowance"/>
    public long Allowance { get; }

    /// <summary>The part that lists the sheets.</summary>
    public string MainPart => field ??=
        LinksOf("").Find(link => link.Kind == "officeDocument")?.Target ?? "xl/workbook.xml";

    public bool IsBinary => MainPart.EndsWith(".bin", StringComparison.OrdinalIgnoreCase);

    public IEnumerable<string> Parts => _parts.Keys.Where(part => !part.EndsWith('/'));

    public static WorkbookFile Open(LakeEntry file, RunContext context) =>
        Open(file.Path.Address, Fetch(file, context), context.Cancellation);

    /// <param name="content">The result closes the stream.</param>
    public static WorkbookFile Open(string address, Stream content, CancellationToken cancellation)
    {
        try
        {
            OtherFormats.RefuseUnlessZip(address, content);
            return new WorkbookFile(address, content, cancellation);
        }
        catch (InvalidDataException error)
        {
            content.Dispose();
            throw ExcelErrors.Damaged(address, "it is cut off, or its zip directory is broken", error);
        }
        catch
        {
            content.Dispose();
            throw;
        }
    }

    /// <summary>A copy that can be read in any order: in memory, or for a large file on disk.</summary>
    public static Stream Fetch(LakeEntry file, RunContext context)
    {
        using Stream source = file.Path.Storage.OpenRead(file, context.Cancellation);
        Stream copy = file.Length is > 0 and <= MostBytesInMemory
            ? new MemoryStream((int)file.Length)
            : new BufferedStream(ScratchFile.Create(), BufferBytes);
        try
        {
            byte[] buffer = new byte[BufferBytes];
            for (int count; (count = source.Read(buffer)) > 0;)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                context.Progress("Reading Excel", $"Fetching {file.Path.Name}");
                copy.Write(buffer, 0, count);
            }

            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    /// <summary>The part that lists another's links.</summary>
    public static string LinksPartOf(string part) => $"{FolderOf(part)}_rels/{part[FolderOf(part).Length..]}.rels";

    /// <summary>The part's folder, which is empty or ends in a slash.</summary>
    public static string FolderOf(string part) => part[..(part.LastIndexOf('/') + 1)];

    public bool Has(string part) => _parts.ContainsKey(part);

    /// <summary>The part's name in the zip file.</summary>
    public string StoredName(string part) => Entry(part).FullName.Replace('\\', '/');

    public PartStream OpenPart(string part) => new(Entry(part), Address, _cancellation);

    /// <summary>Opens a part whose content will be held in memory.</summary>
    public PartStream OpenSmallPart(string part) => Entry(part).Length > ExcelLimits.DescriptionBytes
        ? throw ExcelLimits.TooLarge(Address, $"the part '{part}'")
        : OpenPart(part);

    /// <param name="part">An empty name means the links of the file itself.</param>
    public List<PartLink> LinksOf(string part)
    {
        var links = new List<PartLink>();
        if (!Has(LinksPartOf(part)))
        {
            return links;
        }

        using var xml = new XmlScanner(OpenSmallPart(LinksPartOf(part)));
        while (xml.Next())
        {
            if (xml.Starts("Relationship"u8) && xml.TextOf("TargetMode"u8) != "External")
            {
                string kind = (xml.TextOf("Type"u8) ?? "").Split('/')[^1];
                links.Add(new PartLink(xml.TextOf("Id"u8) ?? "", kind, Resolve(part, xml.TextOf("Target"u8) ?? "")));
            }
        }

        return links;
    }

    public void Dispose() => _zip.Dispose();

    private static string Resolve(string source, string target)
    {
        target = Uri.UnescapeDataString(target).Replace('\\', '/');
        var names = new List<string>();
        foreach (string name in (target.StartsWith('/') ? target : FolderOf(source) + target).Split('/'))
        {
            if (name == ".." && names.Count > 0)
            {
                names.RemoveAt(names.Count - 1);
            }
            else if (name is not ("" or "." or ".."))
            {
                names.Add(name);
            }
        }

        return string.Join('/', names);
    }

    private ZipArchiveEntry Entry(string part) =>
        _parts.GetValueOrDefault(part) ?? throw ExcelErrors.Damaged(Address, $"its part '{part}' is missing");
}
