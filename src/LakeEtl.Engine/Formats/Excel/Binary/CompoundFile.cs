using System.Buffers.Binary;
using System.Collections;
using System.Runtime.InteropServices;
using System.Text;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>
/// The container of an .xls workbook: a small file system, whose table gives for each sector the one after it.
/// </summary>
internal sealed class CompoundFile
{
    private const int HeaderBytes = 512;
    private const int EntryBytes = 128;
    private const int MiniSectorBytes = 64;
    private const int SmallestLargeStream = 4096;
    private const byte StreamEntry = 2;

    private readonly Stream _content;
    private readonly string _address;
    private readonly CancellationToken _cancellation;
    private readonly byte[] _header = new byte[HeaderBytes];
    private readonly int _sectorBytes;
    private readonly int[] _nextSectors;
    private readonly byte[] _directory;

    public CompoundFile(string address, Stream content, CancellationToken cancellation)
    {
        (_address, _content, _cancellation) = (address, content, cancellation);
        ReadAt(content, 0, _header);
        _sectorBytes = _header[Header.SectorShift] is 9 or 12 ? 1 << _header[Header.SectorShift] : throw Broken();
        _nextSectors = ReadSectorTable();
        _directory = ReadWholeChain(Int(_header, Header.FirstDirectorySector));
    }

    public bool Has(string name) => Find(name) >= 0;

    /// <summary>The content of a stream at the top level, or null. Those below belong to embedded documents.</summary>
    public byte[]? Read(string name)
    {
        if (Find(name) is not (>= 0 and int entry))
        {
            return null;
        }

        (int first, int length) = (Field(entry, EntryOffset.FirstSector), Field(entry, EntryOffset.Length));
        if (length >= SmallestLargeStream)
        {
            return ReadChain(_content, _sectorBytes, _sectorBytes, _nextSectors, first, length);
        }

        // Small streams lie in small sectors, within the stream of the root.
        byte[] rootStream = ReadChain(
            _content,
            _sectorBytes,
            _sectorBytes,
            _nextSectors,
            Field(0, EntryOffset.FirstSector),
            Field(0, EntryOffset.Length));
        using var miniSectors = new MemoryStream(rootStream);
        int[] next = ToNumbers(ReadWholeChain(Int(_header, Header.FirstMiniTableSector)));
        return ReadChain(miniSectors, 0, MiniSectorBytes, next, first, length);
    }

    private static int Int(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt32LittleEndian(bytes[at..]);

    private static int[] ToNumbers(ReadOnlySpan<byte> bytes) => MemoryMarshal.Cast<byte, int>(bytes).ToArray();

    private int Field(int entry, int field) =>
        entry < _directory.Length / EntryBytes ? Int(_directory, (entry * EntryBytes) + field) : throw Broken();

    private int Find(string name)
    {
        var seen = new HashSet<int>();
        var waiting = new Stack<int>([Field(0, EntryOffset.Child)]);
        while (waiting.TryPop(out int entry))
        {
            if (entry < 0 || !seen.Add(entry))
            {
                continue;
            }

            waiting.Push(Field(entry, EntryOffset.Left));
            waiting.Push(Field(entry, EntryOffset.Right));
            ReadOnlySpan<byte> bytes = _directory.AsSpan(entry * EntryBytes, EntryBytes);
            string own = Encoding.Unicode.GetString(bytes[..EntryOffset.NameBytes]).Split('\0')[0];
            if (bytes[EntryOffset.Kind] == StreamEntry && own.Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                return entry;
            }
        }

        return -1;
    }

    // The header lists the table's first sectors. Each further list ends with the sector of the next.
    private int[] ReadSectorTable()
    {
        int count = Int(_header, Header.TableSectors);
        if (count < 0 || count > _content.Length / _sectorBytes)
        {
            throw CutOff();
        }

        List<int> sectors = [.. ToNumbers(_header.AsSpan(Header.TableList))];
        byte[] list = new byte[_sectorBytes];
        for (int next = Int(_header, Header.NextTableList); sectors.Count < count; next = Int(list, list.Length - 4))
        {
            ReadAt(_content, (next + 1L) * _sectorBytes, list);
            sectors.AddRange(ToNumbers(list.AsSpan(..^4)));
        }

        byte[] table = new byte[count * _sectorBytes];
        for (int i = 0; i < count; i++)
        {
            ReadAt(_content, (sectors[i] + 1L) * _sectorBytes, table.AsSpan(i * _sectorBytes, _sectorBytes));
        }

        return ToNumbers(table);
    }

    private byte[] ReadWholeChain(int first)
    {
        long length = 0;
        for (int at = first; (uint)at < _nextSectors.Length && length <= _content.Length; at = _nextSectors[at])
        {
            length += _sectorBytes;
        }

        return ReadChain(_content, _sectorBytes, _sectorBytes, _nextSectors, first, length);
    }

    /// <param name="start">Where sector 0 is in the source.</param>
    private byte[] ReadChain(Stream source, int start, int sectorBytes, int[] next, int sector, long length)
    {
        byte[] bytes = length >= 0 && length <= source.Length ? new byte[length] : throw CutOff();
        var seen = new BitArray(next.Length);
        for (int done = 0; done < bytes.Length; done += sectorBytes, sector = next[sector])
        {
            if ((uint)sector >= next.Length || seen[sector])
            {
                throw Broken();
            }

            seen[sector] = true;
            Span<byte> part = bytes.AsSpan(done, Math.Min(sectorBytes, bytes.Length - done));
            ReadAt(source, start + ((long)sector * sectorBytes), part);
        }

        return bytes;
    }

    private void ReadAt(Stream source, long position, Span<byte> bytes)
    {
        _cancellation.ThrowIfCancellationRequested();
        source.Position = position >= 0 && position + bytes.Length <= source.Length ? position : throw CutOff();
        source.ReadExactly(bytes);
    }

    private LakeException CutOff() => ExcelErrors.Damaged(_address, "it is cut off, or its table of sectors is broken");

    private LakeException Broken() => ExcelErrors.Damaged(_address, "its table of sectors or its directory is broken");

    private static class Header
    {
        public const int SectorShift = 30;
        public const int TableSectors = 44;
        public const int FirstDirectorySector = 48;
        public const int FirstMiniTableSector = 60;
        public const int NextTableList = 68;
        public const int TableList = 76;
    }

    private static class EntryOffset
    {
        public const int NameBytes = 64;
        public const int Kind = 66;
        public const int Left = 68;
        public const int Right = 72;
        public const int Child = 76;
        public const int FirstSector = 116;
        public const int Length = 120;
    }
}
