using System.Numerics;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>
/// Which spelling each file uses for one column's numbers or dates. A file's own values decide. One whose values leave
/// it open follows the files that are written like it, if those agree.
/// </summary>
internal sealed class CsvSpellingChoice
{
    public const int OrderedForms =
        (1 << (int)DateForm.Dots) | (1 << (int)DateForm.Slashes) | (1 << (int)DateForm.Dashes);

    private readonly HashSet<CsvColumnPart> _usingSecond = [];
    private readonly Dictionary<(string Delimiter, int DateForms), SpellingEvidence> _families = [];
    private readonly LakeType? _declared;
    private readonly bool _isNumber;

    public CsvSpellingChoice(CsvColumn column, bool isNumber, CsvSpellings spellings)
    {
        _declared = column.Declared;
        _isNumber = isNumber;
        foreach (CsvColumnPart part in column.Parts)
        {
            SpellingEvidence family = _families.GetValueOrDefault(FamilyOf(part));
            family.Merge(EvidenceOf(part));
            _families[FamilyOf(part)] = family;
        }

        foreach (CsvColumnPart part in column.Parts)
        {
            string? ambiguity =
                Choose(part) ?? (isNumber || spellings.HasDateOrder ? null : FindMixedForms(part.Shape));
            if (ambiguity is not null)
            {
                Ambiguity = column.Parts.Count > 1 ? $"{ambiguity} in {part.File.Source.Address}" : ambiguity;
                return;
            }
        }
    }

    /// <summary>Why no spelling can be taken for one of the files, or null.</summary>
    public string? Ambiguity { get; }

    /// <summary>The first value that was read as other files suggest, and its file.</summary>
    public string? Borrowed { get; private set; }

    /// <summary>The first value whose point was taken for a decimal point only because of its declared type.</summary>
    public string? AssumedPoint { get; private set; }

    public bool UsesSecond(CsvColumnPart part) => _usingSecond.Contains(part);

    private static (string, int) FamilyOf(CsvColumnPart part) =>
        (part.File.Layout.Syntax.Delimiter, part.Shape.DateForms & OrderedForms);

    private SpellingEvidence EvidenceOf(CsvColumnPart part) => _isNumber ? part.Shape.Numbers : part.Shape.Dates;

    /// <summary>Chooses a file's spelling. Returns what is ambiguous about it, or null.</summary>
    private string? Choose(CsvColumnPart part)
    {
        SpellingEvidence own = EvidenceOf(part);
        if (own.IsContradictory)
        {
            return $"'{own.OnlyFirst}' and '{own.OnlySecond}' are spelled differently";
        }

        bool hasExactForm = _isNumber && !part.Shape.Seen.HasFlag(Seen.AmbiguousComma);
        if (!own.IsOpen || (hasExactForm && !part.File.Layout.MayHaveDecimalComma))
        {
            Follow(own, part);
            return null;
        }

        if (_families[FamilyOf(part)] is { IsOpen: false, IsContradictory: false } family)
        {
            Follow(family, part);
            Borrowed ??= $"'{own.Ambiguous}' in {part.File.Source.Address}";
            return null;
        }

        // The exact form must read back under its own types, whatever the separator.
        if (hasExactForm && _declared?.Kind is LakeKind.Double or LakeKind.Decimal)
        {
            AssumedPoint ??= own.Ambiguous;
            return null;
        }

        return $"'{own.Ambiguous}' can be read in two ways";
    }

    private void Follow(SpellingEvidence evidence, CsvColumnPart part)
    {
        if (evidence.OnlySecond is not null)
        {
            _usingSecond.Add(part);
        }
    }

    private string? FindMixedForms(CsvColumnShape shape)
    {
        int forms = _declared is null ? shape.DateForms : shape.DateForms & OrderedForms;
        return BitOperations.PopCount((uint)forms) > 1 ? $"not all are written like '{shape.FirstTyped}'" : null;
    }
}
