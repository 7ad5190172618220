using System.Text;

namespace LakeEtl.Engine.Tables;

/// <summary>Says who gives a column its value when the rows have no such column.</summary>
public enum ColumnFill
{
    Nobody,

    /// <summary>The column has a default or an identity. Rows may also bring their own value.</summary>
    Default,

    /// <summary>The column is computed, or a row version. Rows may not bring a value.</summary>
    Always,
}

/// <summary>Says what a text column's length counts.</summary>
public enum LengthUnit
{
    /// <summary>
    /// The length counts bytes of binary, of UTF-8, or of the column's <see cref="TableColumn.CodePage"/>.
    /// </summary>
    Bytes,
    Utf16,
}

/// <summary>Says what a table ignores when it matches texts.</summary>
[Flags]
public enum TextFolding
{
    None = 0,
    TrailingSpaces = 1,
    Case = 2,
    Accents = 4,
}

/// <summary>This is a column of a table, and exactly which values it holds.</summary>
/// <param name="SqlType">As the engine writes it, such as <c>nvarchar(50)</c>.</param>
/// <param name="Type">What values are converted to. It is null for a type that can't be loaded.</param>
public sealed record TableColumn(string Name, string SqlType, LakeType? Type)
{
    public bool IsNullable { get; init; } = true;

    public ColumnFill Fill { get; init; }

    public long? MaxLength { get; init; }

    public LengthUnit LengthUnit { get; init; }

    /// <summary>Text that is not Unicode has one. It must throw for a character that it lacks.</summary>
    public Encoding? CodePage { get; init; }

    /// <summary>
    /// These are the least and greatest value, as a <see cref="Column"/> stores it, where that is less than the type
    /// allows.
    /// </summary>
    public (Int128 Min, Int128 Max)? Range { get; init; }

    /// <summary>A time or timestamp must be a multiple of this many ticks: 10 for six decimals.</summary>
    public long TickStep { get; init; } = 1;

    /// <summary>The table fills text up with spaces, which are then no part of the value.</summary>
    public bool IsPadded { get; init; }

    /// <summary>Only a dry run uses it. A load leaves the matching to the table.</summary>
    public TextFolding Folding { get; init; }

    /// <summary>The column is a 32-bit float.</summary>
    public bool IsSingle { get; init; }

    /// <summary>The column takes no NaN and no infinity.</summary>
    public bool IsFiniteOnly { get; init; }

    /// <summary>
    /// This is a rule that the others can't express. For a row that is not null, it returns why the value doesn't fit,
    /// or null.
    /// </summary>
    public Func<Column, int, string?>? ExtraRule { get; init; }
}
