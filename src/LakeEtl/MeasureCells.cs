using System.Globalization;

namespace LakeEtl;

/// <summary>
/// The cells of a <see cref="LakeColumnMeasure"/> in its table. They are cut to their share of the console, because
/// PowerShell would drop the last columns to show a long value whole.
/// </summary>
public static class MeasureCells
{
    private const int NarrowestConsole = 80;
    private const int UsualConsole = 120;

    public static string Name(LakeColumnMeasure measure, int console) => Cut(measure.Name, 12 + (Spare(console) / 4));

    public static string Type(LakeColumnMeasure measure, int console) => Cut(measure.Type, 7 + (Spare(console) / 6));

    public static string Value(object? value, int console) => Cut(TextOf(value), 10 + (Spare(console) / 4));

    // A host without a console has no width.
    private static int Spare(int console) => Math.Max((console > 0 ? console : UsualConsole) - NarrowestConsole, 0);

    private static string TextOf(object? value) => value switch
    {
        DateTime { TimeOfDay.Ticks: 0 } day => day.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture),
        DateTimeOffset instant => instant.ToString("u", CultureInfo.InvariantCulture),
        byte[] bytes => Convert.ToBase64String(bytes),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private static string Cut(string text, int most)
    {
        // Control characters would break the table, or steer the terminal.
        var shown = new StringInfo(
            string.Concat(text.Take(2 * most + 2).Select(letter => char.IsControl(letter) ? ' ' : letter)));
        return shown.LengthInTextElements <= most ? shown.String : $"{shown.SubstringByTextElements(0, most - 1)}…";
    }
}
