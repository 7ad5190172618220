using System.Data;
using System.Data.Common;
using System.Globalization;

namespace LakeEtl.Engine.Databases;

/// <summary>What a driver says of one column of its result.</summary>
/// <param name="Name">The name is unique in the result.</param>
internal sealed record ResultField(DbDataReader Reader, int Ordinal, string Name)
{
    /// <summary>The name in the database, which may be empty or repeated.</summary>
    public required string OwnName { get; init; }

    /// <summary>The database's name for the type, in small letters and without any size.</summary>
    public required string TypeName { get; init; }

    /// <summary>It is null where the driver has none for the type.</summary>
    public Type? ClrType { get; init; }

    public int? Precision { get; init; }

    public int? Scale { get; init; }

    /// <summary>It is null unless the precision and the scale make a decimal of ours.</summary>
    public LakeType? DeclaredDecimal => (Precision, Scale) switch
    {
        ( >= 1 and <= LakeType.MaxPrecision and int digits, >= 0 and int scale) when scale <= digits =>
            LakeType.Decimal(digits, scale),
        _ => null,
    };

    /// <summary>The column as advice can show it in SQL.</summary>
    public string Sql => OwnName switch
    {
        "" or "?column?" => "...",
        _ when OwnName.All(letter => char.IsLetterOrDigit(letter) || letter == '_') => OwnName,
        _ => $"\"{OwnName.Replace("\"", "\"\"")}\"",
    };

    public static ResultField[] AllOf(DbDataReader reader, bool hasDeclaredSizes)
    {
        string[] names = [.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetName)];
        string[] unique = ColumnNames.MakeUnique(names);

        // GetColumnSchema would drop a precision that a driver gives as another integer type, as ODBC does.
        DataTable? sizes = hasDeclaredSizes && names.Length > 0 ? OrNull(reader.GetSchemaTable) : null;
        return
        [
            .. names.Select((name, ordinal) => new ResultField(reader, ordinal, unique[ordinal])
            {
                OwnName = name,
                TypeName = WithoutSize(OrNull(() => reader.GetDataTypeName(ordinal))).ToLowerInvariant(),
                ClrType = OrNull(() => reader.GetFieldType(ordinal)),
                Precision = NumberIn(sizes, ordinal, SchemaTableColumn.NumericPrecision),
                Scale = NumberIn(sizes, ordinal, SchemaTableColumn.NumericScale),
            }),
        ];
    }

    private static string WithoutSize(string? type)
    {
        int open = type?.IndexOf('(') ?? -1;
        int close = type?.IndexOf(')') ?? -1;
        return open >= 0 && close > open ? type!.Remove(open, close - open + 1).Trim() : type ?? "unknown";
    }

    private static int? NumberIn(DataTable? sizes, int ordinal, string column)
    {
        bool isKnown = sizes is not null && sizes.Columns.Contains(column) && !sizes.Rows[ordinal].IsNull(column);
        return isKnown ? Convert.ToInt32(sizes!.Rows[ordinal][column], CultureInfo.InvariantCulture) : null;
    }

    // Drivers throw for a type that they don't know, which must not keep the other columns from being read.
    private static T? OrNull<T>(Func<T?> ask) where T : class
    {
        try
        {
            return ask();
        }
        catch (Exception error)
            when (error is ArgumentException or NotSupportedException or InvalidCastException or IOException)
        {
            return null;
        }
    }
}
