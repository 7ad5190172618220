using System.Buffers.Binary;
using System.Text;
using LakeEtl.Engine.Formats.Excel.Reading;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>
/// Tells which formulas of a sheet are totals. They are stored as tokens, operands first. Just enough of those become
/// text again for <see cref="TotalFormula"/>: ranges, operators and the functions that sum up.
/// </summary>
internal sealed class BinaryFormulas(bool isXlsb)
{
    private const int MostBytes = 512;
    private const int MostShared = 256;
    private const int RelativeColumn = 0x4000;
    private const int RelativeRow = 0x8000;
    private const int SumFlag = 0x10;

    private static readonly string[] Operators = ["+", "-", "*", "/", "^", "&", "<", "<=", "=", ">=", ">", "<>"];

    private readonly List<string> _operands = [];
    private readonly List<CellRange> _sharedTotals = [];

    private enum FormulaToken
    {
        Shared = 0x01,
        FirstOperator = 0x03,
        LastOperator = 0x0E,
        Plus = 0x12,
        Minus = 0x13,
        Parentheses = 0x15,
        Text = 0x17,
        Attribute = 0x19,
        Integer = 0x1E,
        Number = 0x1F,
        FixedCall = 0x21,
        Call = 0x22,
        Cell = 0x24,
        Area = 0x25,
        SharedCell = 0x2C,
        SharedArea = 0x2D,
    }

    public static int SizeOf(bool isArea, bool isXlsb) => (isArea ? 2 : 1) * (isXlsb ? 6 : 4);

    /// <summary>Reads the rows and then the columns of a cell or an area, such as <c>B$2:B9</c>.</summary>
    /// <param name="origin">In a shared formula, the cell that relative places count from.</param>
    public static string ReferenceOf(ReadOnlySpan<byte> bytes, bool isArea, bool isXlsb, (int Row, int Column)? origin)
    {
        (int rowBytes, int rows, int columns) = isXlsb ? (4, ExcelLimits.Rows, ExcelLimits.Columns) : (2, 65_536, 256);
        string[] corners = new string[isArea ? 2 : 1];
        for (int i = 0; i < corners.Length; i++)
        {
            ReadOnlySpan<byte> place = bytes[(i * rowBytes)..];
            int row = isXlsb ? BinaryPrimitives.ReadInt32LittleEndian(place) : UInt16(place);
            int column = UInt16(bytes[((corners.Length * rowBytes) + (i * 2))..]);
            bool hasRelativeRow = (column & RelativeRow) != 0;
            row += hasRelativeRow ? origin?.Row - 1 ?? 0 : 0;
            column += (column & RelativeColumn) != 0 ? origin?.Column - 1 ?? 0 : 0;
            string letters = CellRange.NameOf((column & (columns - 1)) + 1);
            corners[i] = FormattableString.Invariant($"{letters}{(hasRelativeRow ? "" : "$")}{(row & (rows - 1)) + 1}");
        }

        return string.Join(':', corners);
    }

    public static bool IsShared(ReadOnlySpan<byte> tokens) => tokens is [(byte)FormulaToken.Shared, ..];

    /// <summary>Notes a formula that was filled into several cells, which then only refer to it.</summary>
    public void Share(ReadOnlySpan<byte> tokens, CellRange cells)
    {
        if (_sharedTotals.Count < MostShared && IsTotal(tokens, cells.Top, cells.Left))
        {
            _sharedTotals.Add(cells);
        }
    }

    public bool IsSharedTotal(int row, int column) =>
        _sharedTotals.Count > 0 && _sharedTotals.Exists(new CellRange(row, column, row, column).Overlaps);

    public bool IsTotal(ReadOnlySpan<byte> tokens, int row, int column)
    {
        if (IsShared(tokens))
        {
            return IsSharedTotal(row, column);
        }

        _operands.Clear();
        while (tokens.Length is > 0 and <= MostBytes && ReadToken(tokens, (row, column)) is { } size)
        {
            tokens = tokens[size..];
        }

        return tokens.IsEmpty
            && _operands is [string formula]
            && TotalFormula.Matches(Encoding.UTF8.GetBytes(formula), row, column);
    }

    private static int UInt16(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt16LittleEndian(bytes);

    private static string FunctionName(int number) => number switch
    {
        0 => "COUNT",
        4 => "SUM",
        5 => "AVERAGE",
        6 => "MIN",
        7 => "MAX",
        27 => "ROUND",
        169 => "COUNTA",
        227 => "MEDIAN",
        228 => "SUMPRODUCT",
        344 => "SUBTOTAL",
        345 => "SUMIF",
        480 => "IFERROR",
        482 => "SUMIFS",
        _ => "OTHER",
    };

    /// <summary>The size of the first token, or null for one that no total has.</summary>
    private int? ReadToken(ReadOnlySpan<byte> tokens, (int Row, int Column) cell)
    {
        // An operand has three variants, which differ only in how a function takes it.
        var token = (FormulaToken)(tokens[0] < 0x20 ? tokens[0] : (tokens[0] & 0x1F) | 0x20);
        ReadOnlySpan<byte> rest = tokens[1..];
        if (SizeAfter(token, rest) is not { } size || size > rest.Length)
        {
            return null;
        }

        bool isArea = token is FormulaToken.Area or FormulaToken.SharedArea;
        bool fits = token switch
        {
            >= FormulaToken.FirstOperator and <= FormulaToken.LastOperator =>
                Combine(2, "", Operators[token - FormulaToken.FirstOperator], ""),
            FormulaToken.Minus => Combine(1, "-", "", ""),
            FormulaToken.Parentheses => Call("", 1),
            FormulaToken.Attribute when (rest[0] & SumFlag) != 0 => Call("SUM", 1),
            FormulaToken.Plus or FormulaToken.Attribute => true,
            FormulaToken.Integer => Push(FormattableString.Invariant($"{UInt16(rest)}")),
            FormulaToken.Number or FormulaToken.Text => Push("1"),
            FormulaToken.FixedCall =>
                FunctionName(UInt16(rest)) is ("ROUND" or "IFERROR") and var name && Call(name, 2),
            FormulaToken.Call => Call(FunctionName(UInt16(rest[1..])), rest[0]),
            FormulaToken.Cell or FormulaToken.Area => Push(ReferenceOf(rest, isArea, isXlsb, origin: null)),
            _ => Push(ReferenceOf(rest, isArea, isXlsb, cell)),
        };
        return fits ? size + 1 : null;
    }

    private int? SizeAfter(FormulaToken token, ReadOnlySpan<byte> rest) => token switch
    {
        >= FormulaToken.FirstOperator and <= FormulaToken.LastOperator => 0,
        FormulaToken.Plus or FormulaToken.Minus or FormulaToken.Parentheses => 0,
        FormulaToken.Integer or FormulaToken.FixedCall => 2,
        FormulaToken.Attribute or FormulaToken.Call => 3,
        FormulaToken.Number => 8,
        FormulaToken.Text when rest.Length >= 2 => 2 + (isXlsb ? UInt16(rest) * 2 : rest[0] << (rest[1] & 1)),
        FormulaToken.Cell or FormulaToken.SharedCell => SizeOf(isArea: false, isXlsb),
        FormulaToken.Area or FormulaToken.SharedArea => SizeOf(isArea: true, isXlsb),
        _ => null,
    };

    private bool Push(string operand)
    {
        _operands.Add(operand);
        return true;
    }

    private bool Call(string function, int arguments) => Combine(arguments, $"{function}(", ",", ")");

    private bool Combine(int count, string before, string between, string after)
    {
        if (count > _operands.Count)
        {
            return false;
        }

        string joined = string.Join(between, _operands[^count..]);
        _operands.RemoveRange(_operands.Count - count, count);
        return Push(before + joined + after);
    }
}
