namespace LakeEtl.Engine.Formats.Text;

/// <summary>Warns of NUL bytes at once, since they may be the cause of an error that follows.</summary>
internal sealed class NulWarnings(RunContext context)
{
    public const string Cause = "A crash, an unfinished copy or a rotated log leaves them where text should be";

    private const string Skipped =
        $"NUL bytes were skipped, here and in any such place after it. {Cause}, so check that no rows are missing "
        + "or cut off.";

    private const string Kept =
        "NUL bytes inside a line were kept as text, here and in any such place after it. The file may be damaged. "
        + @"If they only pad a value, remove them with Add-LakeColumn -Force name { $_.name -replace '\x00' }.";

    private readonly HashSet<bool> _warned = [];

    public void Warn(SourceFile file, long line, bool areSkipped)
    {
        if (_warned.Add(areSkipped))
        {
            context.Warn($"{FormatErrors.Place(file, line)}: {(areSkipped ? Skipped : Kept)}");
        }
    }
}
