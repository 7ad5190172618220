namespace LakeEtl.Engine.Formats.Csv;

/// <summary>The kinds of value, and the marks on them, that a column's text has.</summary>
[Flags]
internal enum Seen
{
    Nothing = 0,
    Numbers = 1 << 0,
    Bools = 1 << 1,
    Dates = 1 << 2,
    Timestamps = 1 << 3,
    Instants = 1 << 4,
    Times = 1 << 5,
    ShortYears = 1 << 6,
    Kinds = (1 << 7) - 1,

    /// <summary>A number such as 007 or +49.</summary>
    Padding = 1 << 7,
    Fraction = 1 << 8,
    DigitGroups = 1 << 9,

    /// <summary>Groups that a phone number or an IP address would also have.</summary>
    OddGroups = 1 << 10,
    NonFinite = 1 << 11,

    /// <summary>A number that no -DateFormat reads.</summary>
    UndatedNumber = 1 << 12,
    EmptyText = 1 << 13,
    UnquotedValue = 1 << 14,

    /// <summary>A value such as 1,234, which has two readings and is not the exact form of either.</summary>
    AmbiguousComma = 1 << 15,

    /// <summary>Text that is not in the exact form as it stands.</summary>
    Rewriting = 1 << 16,

    /// <summary>A number in groups that is no IP address.</summary>
    GroupsOfNoAddress = 1 << 17,

    /// <summary>A time with at least this many decimals of a second.</summary>
    FourthDecimal = 1 << 18,
    SeventhDecimal = 1 << 19,

    /// <summary>A field such as <c>="007"</c>, which is how a spreadsheet is told that the value is text.</summary>
    TextFormula = 1 << 20,

    /// <summary>Such a field inside quotes, which is also how that very text is exported.</summary>
    QuotedFormula = 1 << 21,
}
