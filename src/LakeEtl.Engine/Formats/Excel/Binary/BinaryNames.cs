using System.Buffers.Binary;
using LakeEtl.Engine.Formats.Excel.Package;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>Finds the cells of a defined name. It names its sheet by a place in a list of runs of sheets.</summary>
internal sealed class BinaryNames(bool isXlsb)
{
    public const int BuiltInFlag = 0x20;

    private const int CellOfSheet = 0x1A;
    private const int AreaOfSheet = 0x1B;

    private readonly List<bool> _isOwnBook = [];
    private readonly List<(int Book, int First, int Last)> _runs = [];

    public void AddBook(bool isOwn) => _isOwnBook.Add(isOwn);

    public void AddSheets(int book, int first, int last) => _runs.Add((book, first, last));

    /// <summary>
    /// Returns text such as <c>'Data'!A1:C9</c>. It is empty for anything but one range of one of the sheets.
    /// </summary>
    public string CellsOf(ReadOnlySpan<byte> tokens, List<Sheet> sheets)
    {
        int kind = tokens is [>= 0x20, _, _, ..] ? tokens[0] & 0x1F : 0;
        bool isArea = kind == AreaOfSheet;
        if (kind is not (CellOfSheet or AreaOfSheet) || tokens.Length != 3 + BinaryFormulas.SizeOf(isArea, isXlsb))
        {
            return "";
        }

        int index = BinaryPrimitives.ReadUInt16LittleEndian(tokens[1..]);
        (int book, int first, int last) = index < _runs.Count ? _runs[index] : (-1, 0, 0);
        if (!_isOwnBook.ElementAtOrDefault(book) || first != last || (uint)first >= sheets.Count)
        {
            return "";
        }

        string sheet = sheets[first].Name.Replace("'", "''", StringComparison.Ordinal);
        return $"'{sheet}'!{BinaryFormulas.ReferenceOf(tokens[3..], isArea, isXlsb, origin: null)}";
    }
}
