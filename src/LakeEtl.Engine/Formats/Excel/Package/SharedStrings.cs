namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>
/// The texts that a workbook's cells refer to by number. Past a budget they wait in a scratch file. They are listed
/// in the order of their first use, so the frequent ones stay in memory and the others are read nearly in order.
/// </summary>
internal sealed class SharedStrings : IDisposable
{
    private const int PageBytes = 16 * 1024;
    private const int HeldPages = 2048;
    private const int CachedPages = 256;

    private readonly List<int> _ends = [];
    private readonly List<byte[]> _held = [];
    private readonly (int Number, byte[]? Bytes)[] _cache = new (int, byte[]?)[CachedPages];
    private FileStream? _spilled;

    /// <param name="part">It is null for a workbook that has none.</param>
    public static SharedStrings Read(WorkbookFile file, string? part)
    {
        using XmlScanner? xml = part is null ? null : new XmlScanner(file.OpenPart(part));
        return Collect(file.Address, output =>
        {
            while (xml?.Next() == true)
            {
                if (xml.Starts("si"u8))
                {
                    ReadRuns(xml, output);
                    return true;
                }
            }

            return false;
        });
    }

    /// <param name="appendNext">Appends one text, or returns false after the last.</param>
    public static SharedStrings Collect(string address, Func<ByteBuffer, bool> appendNext)
    {
        var strings = new SharedStrings();
        try
        {
            strings.Load(address, appendNext);
            return strings;
        }
        catch
        {
            strings.Dispose();
            throw;
        }
    }

    /// <summary>
    /// Appends the text of the <c>si</c> or <c>is</c> element that starts here: all its runs, joined.
    /// </summary>
    public static void ReadRuns(XmlScanner xml, ByteBuffer output)
    {
        if (xml.IsEmpty)
        {
            return;
        }

        for (int depth = xml.Depth; xml.NextInside(depth);)
        {
            if (xml.Name is [(byte)'t'])
            {
                int start = output.Length;
                xml.ReadText(output);
                EscapedText.Unescape(output, start);
            }
            else if (xml.Starts("rPh"u8))
            {
                // This element says how Japanese text is pronounced, and is no part of it.
                xml.SkipElement();
            }
        }
    }

    /// <summary>False if there is no such text.</summary>
    public bool TryAppend(int index, ByteBuffer output)
    {
        if ((uint)index >= (uint)_ends.Count)
        {
            return false;
        }

        for (int at = index == 0 ? 0 : _ends[index - 1], end = _ends[index]; at < end;)
        {
            int count = Math.Min(end - at, PageBytes - (at % PageBytes));
            output.Append(Page(at / PageBytes).AsSpan(at % PageBytes, count));
            at += count;
        }

        return true;
    }

    public void Dispose() => _spilled?.Dispose();

    private void Load(string address, Func<ByteBuffer, bool> appendNext)
    {
        var pending = new ByteBuffer();
        long stored = 0;
        while (appendNext(pending))
        {
            _ends.Add(stored + pending.Length <= int.MaxValue && _ends.Count < ExcelLimits.SharedStrings
                ? (int)stored + pending.Length
                : throw ExcelLimits.TooManyStrings(address));
            stored += StoreWholePages(pending);
        }

        pending.AppendZeros(PageBytes - pending.Length);
        StoreWholePages(pending);
    }

    /// <returns>Returns how many bytes it moved out of the buffer.</returns>
    private int StoreWholePages(ByteBuffer pending)
    {
        int moved = 0;
        for (; pending.Length - moved >= PageBytes; moved += PageBytes)
        {
            ReadOnlySpan<byte> page = pending.Span.Slice(moved, PageBytes);
            if (_held.Count < HeldPages)
            {
                _held.Add(page.ToArray());
            }
            else
            {
                (_spilled ??= ScratchFile.Create()).Write(page);
            }
        }

        if (moved > 0)
        {
            pending.Span[moved..].CopyTo(pending.Span);
            pending.Truncate(pending.Length - moved);
        }

        return moved;
    }

    private byte[] Page(int number)
    {
        if (number < HeldPages)
        {
            return _held[number];
        }

        ref (int Number, byte[]? Bytes) slot = ref _cache[number % CachedPages];
        slot.Bytes ??= new byte[PageBytes];
        if (slot.Number != number)
        {
            _spilled!.Position = (long)(number - HeldPages) * PageBytes;
            _spilled.ReadExactly(slot.Bytes);
            slot.Number = number;
        }

        return slot.Bytes;
    }
}
