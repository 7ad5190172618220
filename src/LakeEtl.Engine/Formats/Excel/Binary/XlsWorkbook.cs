using System.Globalization;
using System.Text;
using System.Text.Unicode;
using LakeEtl.Engine.Formats.Excel.Package;
using LakeEtl.Engine.Formats.Excel.Reading;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>
/// A workbook of Excel 97-2003 or older: records that describe it, and then those of each sheet. Up to Excel 4, and
/// from many small exporters, a file is the records of one sheet with no container around them.
/// </summary>
internal sealed class XlsWorkbook : IWorkbook
{
    /// <summary>The version that brought Unicode, shared texts and today's formulas.</summary>
    public const int Excel97 = 8;

    private const int Excel95 = 5;
    private const int DescribesBook = 0x05;
    private const int DescribesSheet = 0x10;

    private readonly byte[] _bytes;
    private readonly Encoding? _namedEncoding;
    private readonly RunContext _context;
    private readonly Dictionary<int, CellFormat> _formats = [];
    private readonly List<int> _styles = [];
    private readonly SortedSet<int> _sheetStarts = [];
    private readonly BinaryNames _names = new(isXlsb: false);
    private SharedStrings? _strings;
    private Encoding? _encoding;
    private bool _hasGuessedEncoding;
    private bool _wasProtected;

    private XlsWorkbook(string address, byte[] bytes, Encoding? named, RunContext context) =>
        (Address, _bytes, _namedEncoding, _encoding, _context) = (address, bytes, named, named, context);

    public string Address { get; }

    public long Allowance => ExcelLimits.Allowance(_bytes.Length);

    public string FormatWithoutTables => "an .xls workbook";

    public List<Sheet> Sheets { get; } = [];

    public List<DefinedName> Names { get; } = [];

    public DateSystem Dates { get; private set; }

    /// <summary>Each sheet says so for itself, so this is known once one was read.</summary>
    public bool AwaitsCalculation { get; set; }

    public int Version { get; private set; }

    /// <summary>True if neither Excel, which notes the system that it ran on, nor LibreOffice has saved it.</summary>
    public bool IsFromLibrary { get; private set; }

    public static XlsWorkbook Open(string address, Stream content, bool isBare, Encoding? named, RunContext context)
    {
        if (content.Length > ExcelLimits.HeldBytes)
        {
            throw ExcelLimits.TooLargeToHold(address);
        }

        byte[] bytes = isBare ? ReadAll(content) : Unpack(address, content, context.Cancellation);
        var book = new XlsWorkbook(address, bytes, named, context);
        try
        {
            book.ReadDescription();
            return book;
        }
        catch
        {
            book.Dispose();
            throw;
        }
    }

    public bool HasCells(Sheet sheet) => new XlsSheetReader(this, sheet, RecordsOf(sheet), CellRange.All).HasCells();

    public List<SheetTable> TablesOf(Sheet sheet) => [];

    public ISheetReader OpenSheet(Sheet sheet, CellRange range) =>
        new XlsSheetReader(this, sheet, RecordsOf(sheet), range);

    public CellFormat FormatOfStyle(int style) => style < _styles.Count ? Format(_styles[style]) : CellFormat.General;

    public CellFormat Format(int id) => _formats.TryGetValue(id, out CellFormat? known)
        ? known
        : _formats[id] = CellFormat.BuiltIn(id);

    public bool TryAppendShared(int index, ByteBuffer output) => _strings?.TryAppend(index, output) == true;

    /// <summary>Reads text that follows its length. It is valid until the next text is read.</summary>
    public ReadOnlySpan<char> ReadText(XlsRecords records, int length) =>
        Version == Excel97 ? records.ReadUnicode(length) : Decode(records.Take(length));

    /// <summary>Text from before Unicode, in the workbook's code page.</summary>
    public string Decode(ReadOnlySpan<byte> text)
    {
        if (_encoding is null && Utf8.IsValid(text))
        {
            return Encoding.UTF8.GetString(text);
        }

        if (_encoding is null && !_hasGuessedEncoding)
        {
            _hasGuessedEncoding = true;
            _context.Warn(ExcelErrors.ReadAsWestern(Address));
        }

        try
        {
            return (_encoding ?? LegacyCodePage.Western).GetString(text);
        }
        catch (DecoderFallbackException error)
        {
            throw ExcelErrors.NotInEncoding(Address, _encoding!.WebName, error);
        }
    }

    public void Dispose() => _strings?.Dispose();

    private static byte[] ReadAll(Stream content)
    {
        byte[] bytes = new byte[content.Length];
        content.Position = 0;
        content.ReadExactly(bytes);
        return bytes;
    }

    private static byte[] Unpack(string address, Stream content, CancellationToken cancellation)
    {
        var file = new CompoundFile(address, content, cancellation);
        return file.Read("Workbook") ?? file.Read("Book") ?? throw (file.Has("EncryptedPackage")
            ? ExcelErrors.Encrypted(address)
            : ExcelErrors.NoWorkbook(address, "another kind of Office file, such as a Word document or a mail"));
    }

    // Excel has numbers of its own for two code pages, and writes 1200 where all text should be Unicode.
    private static Encoding? EncodingOf(int page) => CodePagesEncodingProvider.Instance.GetEncoding(
        page switch { 0x8000 => 10000, 0x8001 => 1252, 0 => 1200, _ => page },
        EncoderFallback.ExceptionFallback,
        DecoderFallback.ExceptionFallback);

    // A sheet ends where the next starts, so that no bytes are read for more than one.
    private XlsRecords RecordsOf(Sheet sheet)
    {
        int start = int.Parse(sheet.Part, CultureInfo.InvariantCulture);
        int end = _sheetStarts.GetViewBetween(start + 1, int.MaxValue).Min is > 0 and int next ? next : _bytes.Length;
        return new XlsRecords(new ArraySegment<byte>(_bytes, start, end - start), Address, _context.Cancellation);
    }

    private void ReadDescription()
    {
        var records = new XlsRecords(_bytes, Address, _context.Cancellation);
        ReadBegin(records);
        while (records.NextOwn())
        {
            switch (records.Type)
            {
                case XlsRecord.Password:
                    RemoveProtection(records);
                    break;
                case XlsRecord.CodePage:
                    _encoding = _namedEncoding ?? EncodingOf(records.ReadUInt16());
                    break;
                case XlsRecord.Author when records.Take(records.Remaining).StartsWith("\u0004\0\0Calc "u8):
                    Dates = DateSystem.Calc1900;
                    IsFromLibrary = false;
                    break;
                case XlsRecord.Date1904 when records.ReadUInt16() == 1:
                    Dates = DateSystem.Excel1904;
                    break;
                case XlsRecord.Format or XlsRecord.Format2:
                    ReadFormat(records);
                    break;
                case XlsRecord.Style:
                    records.Skip(2);
                    _styles.Add(records.ReadUInt16());
                    break;
                case XlsRecord.Style3 or XlsRecord.Style4:
                    _styles.Add(records.Take(2)[1]);
                    break;
                case XlsRecord.Sheet:
                    ReadSheet(records);
                    break;
                case XlsRecord.SharedStrings:
                    _strings ??= ReadStrings(records);
                    break;
                case XlsRecord.ReferredBook or XlsRecord.SheetReferences or XlsRecord.Name when Version == Excel97:
                    ReadForNames(records);
                    break;
            }
        }
    }

    private void ReadBegin(XlsRecords records)
    {
        const int stampOfExcel97 = 0x600;
        records.Next();
        int stamp = records.IsBegin ? records.ReadUInt16() : throw ExcelErrors.Damaged(Address, "it has no start");
        int kind = records.ReadUInt16();
        Version = records.Type switch
        {
            XlsRecord.Begin2 => 2,
            XlsRecord.Begin3 => 3,
            XlsRecord.Begin4 => 4,
            _ => stamp == stampOfExcel97 ? Excel97 : Excel95,
        };
        IsFromLibrary = records.Remaining >= 8 && !records.Take(8)[4..].ContainsAnyExcept((byte)0);
        if (kind == DescribesSheet)
        {
            Sheets.Add(new Sheet("Sheet1", "0", IsHidden: false, HasGrid: true));
        }
        else if (kind != DescribesBook)
        {
            throw ExcelErrors.OtherSpreadsheet(Address, "a chart, macro sheet or workspace of an early Excel");
        }
    }

    private void RemoveProtection(XlsRecords records)
    {
        XlsProtection protection = (Version == Excel97 && !_wasProtected ? XlsProtection.Read(records) : null)
            ?? throw ExcelErrors.Encrypted(Address);
        protection.Remove(_bytes, records.End, _context.Cancellation);
        _wasProtected = true;
    }

    // Before Excel 95, formats are numbered by their order.
    private void ReadFormat(XlsRecords records)
    {
        int given = records.Type == XlsRecord.Format ? records.ReadUInt16() : 0;
        int id = Version >= Excel95 && records.Type == XlsRecord.Format ? given : _formats.Count;
        int length = Version == Excel97 ? records.ReadUInt16() : records.ReadByte();
        _formats[id] = CellFormat.Of(ReadText(records, length).ToString());
    }

    private void ReadSheet(XlsRecords records)
    {
        int start = records.ReadInt32();
        bool isHidden = (records.ReadByte() & 3) != 0;
        bool hasGrid = records.ReadByte() == 0;
        string name = ReadText(records, records.ReadByte()).ToString();
        if (hasGrid && (start <= 0 || start >= _bytes.Length || !_sheetStarts.Add(start)))
        {
            throw ExcelErrors.Damaged(Address, $"the sheet '{name}' is missing");
        }

        Sheets.Add(new Sheet(name, start.ToString(CultureInfo.InvariantCulture), isHidden, hasGrid));
    }

    // Some writers count the texts wrongly, so the record's length decides.
    private SharedStrings ReadStrings(XlsRecords records)
    {
        records.Skip(4);
        int announced = records.ReadInt32();
        return SharedStrings.Collect(Address, output =>
        {
            bool hasText = records.HasMore() && (announced-- > 0 || records.Remaining > 2);
            CellWriter.Encode(hasText ? records.ReadUnicode(records.ReadUInt16()) : default, output);
            return hasText;
        });
    }

    private void ReadForNames(XlsRecords records)
    {
        if (records.Type == XlsRecord.ReferredBook)
        {
            _names.AddBook(isOwn: records.Take(records.Remaining) is [_, _, 0x01, 0x04]);
        }
        else if (records.Type == XlsRecord.SheetReferences)
        {
            for (int count = records.ReadUInt16(); count > 0 && records.HasMore(); count--)
            {
                _names.AddSheets(records.ReadUInt16(), records.ReadUInt16(), records.ReadUInt16());
            }
        }
        else
        {
            Names.Add(ReadName(records));
        }
    }

    private DefinedName ReadName(XlsRecords records)
    {
        bool isBuiltIn = (records.ReadUInt16() & BinaryNames.BuiltInFlag) != 0;
        int nameLength = records.Take(2)[1];
        int formulaLength = records.ReadUInt16();
        records.Skip(2);
        int scope = records.ReadUInt16();
        records.Skip(4);
        string name = records.ReadUnicode(nameLength) switch
        {
            ['\u0006'] when isBuiltIn => "_xlnm.Print_Area",
            ['\u0007'] when isBuiltIn => "_xlnm.Print_Titles",
            ['\r'] when isBuiltIn => "_xlnm._FilterDatabase",
            [char code] when isBuiltIn => FormattableString.Invariant($"_xlnm.{(int)code}"),
            var text => text.ToString(),
        };
        string cells = _names.CellsOf(records.Take(Math.Min(formulaLength, records.Remaining)), Sheets);
        return new DefinedName(name, cells, scope == 0 ? null : scope - 1);
    }
}
