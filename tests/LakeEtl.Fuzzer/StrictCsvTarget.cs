using LakeEtl.Engine.Formats.Csv;

namespace LakeEtl.Fuzzer;

/// <summary>Text that counts as strict must be split as <see cref="CsvSyntax"/> splits it field by field.</summary>
internal sealed class StrictCsvTarget : Target
{
    private readonly GuardedMemory _memory = new();

    public override IEnumerable<byte[]> Seeds => Utf8(
        "a,b\r\n1,\"x \"\"y\"\"\"\r\n",
        "\"two\nlines\";2\r3\t\"\"\n\n4 \"5\"",
        $"{new string('a', 62)},\"{new string('b', 62)}\"\r\n,,,,,\n");

    public override string[] Words => ["\"", "\"\"", ",", ";", "\t", " ", "\r", "\n", "\r\n", ",\"", "\",", "\0"];

    public override void Check(byte settings, ReadOnlySpan<byte> input)
    {
        CsvQuoting quoting = (settings & 4) == 0 ? CsvQuoting.Doubled : CsvQuoting.None;
        var syntax = new CsvSyntax(",;\t "[settings & 3].ToString(), quoting);
        bool atEnd = (settings & 8) == 0;
        if (syntax.Strict.LengthOfRecords(_memory.Copy(input, atEnd)) is not int length)
        {
            return;
        }

        ReadOnlySpan<byte> text = _memory.Copy(input[..length], atEnd);
        List<int> fieldEnds = [], recordEnds = [];
        syntax.Strict.Split(text, fieldEnds, recordEnds);

        List<int> expectedFields = [], expectedRecords = [], ends = [];
        for (int start = 0; start < text.Length;)
        {
            RecordExtent record = syntax.Split(text, start, isFinal: true, ends).Value;
            Agree("The opinions on a quote", record.IsBroken ? "broken" : "whole", "whole");
            expectedFields.AddRange(ends);
            expectedRecords.Add(expectedFields.Count);
            start = TextLines.Next(text, record.End);
        }

        Agree("The ends of fields", string.Join(' ', expectedFields), string.Join(' ', fieldEnds));
        Agree("The ends of records", string.Join(' ', expectedRecords), string.Join(' ', recordEnds));
    }
}
