using System.Globalization;
using System.Text.Unicode;

namespace LakeEtl.Engine.Databases;

/// <summary>
/// In SQLite each value has its own type, and the drivers convert it to the column's without a word: 'n/a' becomes 0.
/// So each value is read as it is stored, and the column's type comes from all of them.
/// </summary>
/// <param name="storedType">Gives the type of the current row's value, which is not null.</param>
/// <param name="appendText">Appends the current row's text.</param>
internal sealed class SqliteColumn(
    ResultField field, Func<LakeType> storedType, Func<ColumnBuilder, string?> appendText)
    : ColumnReader(field, TypeByName(field.TypeName), $"CAST({field.Sql} AS TEXT)")
{
    private bool _hasValue;
    private bool _hasLargeInteger;
    private bool _hasOtherThanBits;

    public override bool TakesTypeFromValues => true;

    // The declared type decides only where the values leave a choice. SQLite stores the decimal 2.00 as an integer.
    public override LakeType Type => (Builder.Type.Kind, Field.TypeName) switch
    {
        (LakeKind.Long, "bool" or "boolean") when !_hasOtherThanBits => LakeType.Bool,
        (LakeKind.Long, "decimal" or "money") when !_hasLargeInteger => LakeType.Double,
        _ => Builder.Type,
    };

    public static string? AppendUtf8(byte[] text, ColumnBuilder builder) => Utf8.IsValid(text)
        ? DriverValues.AppendBytes(text, builder)
        : "is text that is not valid UTF-8. Only a cast to BLOB keeps its bytes";

    public override string? TryAppend()
    {
        if (Field.Reader.IsDBNull(Field.Ordinal))
        {
            Builder.AppendNull();
            return null;
        }

        LakeType stored = storedType();
        if (stored.Kind != Builder.Type.Kind && TryAdmit(stored) is { } reason)
        {
            return reason;
        }

        _hasValue = true;
        return stored.Kind switch
        {
            LakeKind.Long => AppendInteger(Field.Reader.GetInt64(Field.Ordinal)),
            LakeKind.Double => DriverValues.Append(Field.Reader.GetDouble(Field.Ordinal), Builder),
            LakeKind.String => appendText(Builder),
            _ => DriverValues.AppendBytes(Field.Reader.GetFieldValue<byte[]>(Field.Ordinal), Builder),
        };
    }

    /// <summary>Types a column without any value, much as SQLite finds a column's affinity.</summary>
    private static LakeType TypeByName(string declared)
    {
        bool Has(params string[] parts) => parts.Any(part => declared.Contains(part, StringComparison.Ordinal));
        return declared switch
        {
            _ when Has("int", "bool") => LakeType.Long,
            _ when Has("real", "floa", "doub", "dec", "numeric", "money") => LakeType.Double,
            _ => LakeType.String,
        };
    }

    private static string NameOf(LakeType type) => type.Kind switch
    {
        LakeKind.String => "text",
        LakeKind.Binary => "a blob",
        _ => "a number",
    };

    private string? TryAdmit(LakeType stored)
    {
        if (_hasValue && !(stored.IsNumber && Builder.Type.IsNumber))
        {
            return $"is {NameOf(stored)}, and an earlier row has {NameOf(Builder.Type)}";
        }

        if (_hasValue && stored.Kind == LakeKind.Long)
        {
            return null;
        }

        if (_hasLargeInteger)
        {
            return "is a REAL, and an earlier row has a whole number that no double holds";
        }

        Column earlier = ColumnConversion.ParseSettled(Builder.Build(), stored);
        Builder = new ColumnBuilder(stored);
        Builder.AppendRange(earlier, 0, earlier.Length);
        return null;
    }

    private string? AppendInteger(long value)
    {
        _hasOtherThanBits |= value is not (0 or 1);
        _hasLargeInteger |= value is > NumberShape.LargestSafeInteger or < -NumberShape.LargestSafeInteger;
        if (Builder.Type.Kind == LakeKind.Long)
        {
            return DriverValues.Append(value, Builder);
        }

        return _hasLargeInteger
            ? $"'{value.ToString(CultureInfo.InvariantCulture)}' fits no double, and an earlier row has a REAL"
            : DriverValues.Append((double)value, Builder);
    }
}
