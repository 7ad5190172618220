namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Gathers what settling types has to say, so that each kind of surprise is one warning however wide the input.
/// </summary>
public sealed class InferenceNotes
{
    private const int Listed = 10;

    /// <summary>The words complete "declare the column as a string ...".</summary>
    internal string HowToDeclare { get; init; } = "with -Schema";

    internal List<string> Mixed { get; } = [];

    internal List<string> LongNumbers { get; } = [];

    internal List<string> Repeated { get; } = [];

    internal List<string> Merged { get; } = [];

    /// <summary>Joins the first few items, and counts the rest.</summary>
    public static string Summarize(IReadOnlyCollection<string> items) =>
        string.Join(", ", items.Take(Listed)) + (items.Count > Listed ? $" and {items.Count - Listed} more" : "");

    public void Report(RunContext context)
    {
        if (Mixed.Count > 0)
        {
            context.Warn(
                $"Values of different types were kept as text in {Quoted(Mixed)}. "
                + "For another type, use Convert-LakeColumn, or declare it where you import the file.");
        }

        if (LongNumbers.Count > 0)
        {
            context.Warn(
                $"No number type holds every value exactly in {Quoted(LongNumbers)}, "
                + "so they were kept as the text that was written.");
        }

        if (Merged.Count > 0)
        {
            context.Warn(
                $"Different spellings were read as the same number in {Summarize(Merged)}. If they are codes or "
                + $"versions, declare the column as a string {HowToDeclare}; if they are numbers, declare their type.");
        }

        if (Repeated.Count > 0)
        {
            context.Warn(
                "A record has the same key more than once, letter case aside. "
                + $"Every value was kept: {Summarize(Repeated)}.");
        }
    }

    internal void Add(InferenceNotes other)
    {
        Mixed.AddRange(other.Mixed);
        LongNumbers.AddRange(other.LongNumbers);
        Repeated.AddRange(other.Repeated);
        Merged.AddRange(other.Merged);
    }

    private static string Quoted(List<string> names) => Summarize(names.ConvertAll(name => $"'{name}'"));
}
