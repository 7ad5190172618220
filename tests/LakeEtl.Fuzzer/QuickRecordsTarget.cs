using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using LakeEtl.Engine.Formats;
using LakeEtl.Engine.Formats.Json;
using LakeEtl.Engine.Formats.Text;

namespace LakeEtl.Fuzzer;

/// <summary>Scans a chunk with the fast path, and with <see cref="Utf8JsonReader"/> alone.</summary>
internal sealed class QuickRecordsTarget : Target
{
    public static readonly string[] JsonWords =
    [
        "{", "}", "[", "]", ",", ":", "\"", "\\", " ", "\n", "\t", "\0", "{}", "[]", "null", "true", "false", "NaN",
        "-Infinity", "0", "-", ".", "e", "E+", "007", "1.50", "9223372036854775808", "\\u", "\\u0041", "\\ud83d",
        "\\ude00", "\\n", "é", "\"a\":", "\"A\":", "\"b\":", ",\"c\":1", "\"2024-02-29\"", "/**/", "//",
    ];

    private static readonly LakeSchema Declared = TypeSyntax.Parse("struct<a:int,b:list<double>,c:date>").Fields;

    private readonly GuardedMemory _text = new();
    private readonly GuardedMemory _output = new();

    public override IEnumerable<byte[]> Seeds => Utf8(
        "{\"a\":1,\"b\":[1.5,2e3],\"c\":\"2024-02-29\"}\n{\"a\":-2,\"b\":[],\"c\":null}\n{\"a\":3}",
        "[{ \"d\" : { \"e\" : [ true, { \"f\": false } ] } }, {\"d\":{\"e\":[]},\"D\":NaN}]",
        "{\"a key that is longer than one vector of bytes\":\"x\\n\\u00e9\\ud83d\\ude00\"}",
        "\"some text with \\\"escapes\\\" \\u20ac that goes on for more than one block\"");

    public override string[] Words => JsonWords;

    public override void Check(byte settings, ReadOnlySpan<byte> input)
    {
        // Readers check the encoding before they parse.
        byte[] json = Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(input));
        byte[] buffer = _text.CopyJson(json);
        var chunk = new JsonChunk(null, buffer, json.Length, default, IsFirst: false, IsLast: (settings & 1) == 0);
        Agree("The scans", Scan(chunk, settings, hasQuickPath: false), Scan(chunk, settings, hasQuickPath: true));
        CheckString(chunk, room: settings);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_bytes")]
    private static extern ref byte[] BytesOf(ByteBuffer buffer);

    private static string Scan(JsonChunk chunk, byte settings, bool hasQuickPath)
    {
        var source = new FileSource([]) { Declared = (settings & 2) == 0 ? new LakeSchema([]) : Declared };
        var options = new TextOptions { Rejects = (settings & 4) == 0 ? null : new RejectPolicy(null, 1000) };
        using var spool = new BatchSpool();
        var scanner = new JsonScanner(new JsonFrame(source, options), ReadRequest.Everything, spool, hasQuickPath);
        long rowLimit = (settings & 24) == 24 ? 2 : long.MaxValue;
        ChunkScan scan = scanner.Scan(chunk, rowLimit, sharesShape: false, isLast: true);
        LakeSchema schema = scan.Shape.Settle(new InferenceNotes());
        int[] all = [.. Enumerable.Range(0, schema.Count)];
        return string.Join('\n', [
            $"{scan.RowCount} rows to {scan.Consumed}, {scan.End}, {schema}",
            .. schema.Select(field => $"{field.IsSometimesAbsent} {field.LostSpelling}"),
            .. scan.Problems.Select(problem => $"{problem.Line} {problem.Reason} {problem.Record?.Length}"),
            .. scan.Rows.SelectMany(rows => rows.Read(spool, all)).Select(text => text is null ? "" : Show(text)),
            .. scan.Rows.SelectMany(rows => rows.Parse(spool, schema, all).Columns).Select(Show)]);
    }

    /// <summary>The scanner's own buffers have no guard page, so what writes to them gets one here.</summary>
    private unsafe void CheckString(JsonChunk chunk, int room)
    {
        fixed (byte* start = chunk.Buffer)
        {
            byte* end = *start == '"' ? JsonBytes.SkipString(start, out _) : null;
            if (end is null)
            {
                return;
            }

            var output = new ByteBuffer(0);
            BytesOf(output) = _output.TakeArray(room);
            JsonBytes.Unescape(start, end, output);
            Agree("The strings", JsonSerializer.Deserialize<string>(JsonBytes.Between(start, end)), output.ToString());
            output.AppendPadded(start, (int)(end - start));
        }
    }
}
