using System.Text;

namespace LakeEtl.Fuzzer;

/// <summary>A parser, and a second opinion on what it must give. An input's first byte chooses the settings.</summary>
internal abstract class Target
{
    /// <summary>Inputs to start from, without the first byte.</summary>
    public abstract IEnumerable<byte[]> Seeds { get; }

    /// <summary>Pieces of the syntax that chance would take too long to find.</summary>
    public abstract string[] Words { get; }

    public static Target Named(string name) => name switch
    {
        "QuickRecords" => new QuickRecordsTarget(),
        "CompactJsonParser" => new CompactJsonTarget(),
        "StrictCsv" => new StrictCsvTarget(),
        _ => throw new ArgumentException($"There is no target named '{name}'."),
    };

    /// <summary>Any exception is a finding.</summary>
    public abstract void Check(byte settings, ReadOnlySpan<byte> input);

    protected static IEnumerable<byte[]> Utf8(params string[] texts) => texts.Select(Encoding.UTF8.GetBytes);

    protected static void Agree(string what, string expected, string actual)
    {
        if (expected != actual)
        {
            throw new InvalidOperationException($"{what} differ.\nExpected: {expected}\nActual:   {actual}");
        }
    }

    protected static string Show(Column column) =>
        string.Join('|', Enumerable.Range(0, column.Length).Select(row => ValueText.Format(column, row) ?? "(null)"));
}
