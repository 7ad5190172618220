using System.Buffers.Binary;

namespace LakeEtl.Engine.Formats.Excel.Binary;

/// <summary>Reads the fields of a binary workbook's record, one after another.</summary>
internal abstract class RecordReader
{
    /// <summary>The record's next bytes. It is an error if it has fewer.</summary>
    public abstract ReadOnlySpan<byte> Take(int count);

    public byte ReadByte() => Take(1)[0];

    public int ReadUInt16() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2));

    public int ReadInt32() => BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    public double ReadDouble() => BinaryPrimitives.ReadDoubleLittleEndian(Take(8));

    /// <summary>A number in four bytes: 30 bits of an integer or of a double, perhaps in hundredths.</summary>
    public double ReadShortNumber()
    {
        int bits = ReadInt32();
        bool isInHundredths = (bits & 1) != 0;
        bool isInteger = (bits & 2) != 0;
        double number = isInteger ? bits >> 2 : BitConverter.Int64BitsToDouble((long)(bits & ~3) << 32);
        return isInHundredths ? number / 100 : number;
    }

    public static string ErrorName(byte code) => code switch
    {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2A => "#N/A",
        0x2B => "#GETTING_DATA",
        _ => "#UNKNOWN!",
    };
}
