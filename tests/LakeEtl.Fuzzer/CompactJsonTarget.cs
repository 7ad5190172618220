using System.Runtime.CompilerServices;
using System.Text;

namespace LakeEtl.Fuzzer;

/// <summary>Converts lines of JSON in a column that is large enough for the quick way, and in a small one.</summary>
internal sealed class CompactJsonTarget : Target
{
    private static readonly string LongNull = "null".PadRight(4096);

    private static readonly LakeType[] Types = Array.ConvertAll(
        [
            "struct<a:int,b:list<double>,c:date>", "list<long>", "map<string,struct<a:string,b:bool>>", "list<string>",
            "list<list<decimal(9,2)>>", "map<string,int>", "list<struct<key:string,value:binary>>",
            "struct<a:timestamptz,b:guid,c:struct<a:time,b:timestamp>>",
        ],
        TypeSyntax.Parse);

    private readonly GuardedMemory _memory = new();

    public override IEnumerable<byte[]> Seeds => Utf8(
        "{\"a\":1,\"b\":[1.5,2e3],\"c\":\"2024-02-29\"}\n{\"b\":[],\"a\":null}",
        "[1,-2,\"3\"]\n[]\nnull",
        "{\"x\":{\"a\":\"\\u00e9\\n\",\"b\":true},\"y\":{}}",
        "[[1.25,3],[]]",
        "{\"a\":1,\"b\":2}",
        "[{\"key\":\"k\",\"value\":\"AQI=\"}]",
        "{\"a\":\"2024-02-29T01:02:03+01:00\",\"b\":\"01234567-89ab-cdef-0123-456789abcdef\"}",
        "{\"c\":{\"a\":\"01:02:03.5\",\"b\":\"2024-02-29 01:02:03\"}}");

    public override string[] Words => QuickRecordsTarget.JsonWords;

    public override void Check(byte settings, ReadOnlySpan<byte> input)
    {
        string[] lines = Encoding.UTF8.GetString(input).Split('\n');
        LakeType type = Types[settings & 7];
        Column small = Column.OfText(["null", .. lines]), large = Column.OfText([LongNull, .. lines]);
        bool isImposed = (settings & 8) != 0;
        Agree("The values", Convert(small, type, isImposed), Convert(large, type, isImposed));

        // Once more against a guard page, and past the rows that a conversion stops at.
        using var parser = CompactJsonParser.For(large, new ColumnBuilder(type), isImposed);
        byte[] rented = TextOf(parser);
        TextOf(parser) = _memory.CopyJson(large.Data.Span);
        for (int row = 1; row < large.Length; row++)
        {
            row = parser.AppendRun(row);
        }

        TextOf(parser) = rented;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_padded")]
    private static extern ref byte[] TextOf(CompactJsonParser parser);

    private static string Convert(Column text, LakeType type, bool isImposed)
    {
        MisfitError misfit = (row, _, reason) => DataErrors.ValueDoesNotFit.With($"Row {row} {reason}");
        try
        {
            return Show(isImposed
                ? ColumnConversion.Fit(text, type, misfit)
                : ColumnConversion.Convert(text, type, misfit));
        }
        catch (LakeException error)
        {
            return error.Message;
        }
    }
}
