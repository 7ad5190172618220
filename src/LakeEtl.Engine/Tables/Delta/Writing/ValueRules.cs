using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using LakeEtl.Engine.Tables.Delta.Log;
using JsonValue = System.Text.Json.Nodes.JsonValue;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Says what a table demands of values beyond their types, at any depth.</summary>
internal static partial class ValueRules
{
    private const string ChangeIt = "Change the value, or filter such rows out.";

    /// <param name="schema">That of the batch, whose values are in the table's types.</param>
    /// <param name="firstRow">The number of its first row, for the error.</param>
    public static void Check(Batch batch, LakeSchema schema, long firstRow, DeltaLayout layout)
    {
        for (int i = 0; i < schema.Count; i++)
        {
            DeltaField field = layout.Schema.Find(schema[i].Name)!;
            Fault? fault = Find(batch[i], field) ?? (layout.IsPartition(field) ? FindInPartition(batch[i]) : null);
            if (fault is not null)
            {
                string value = ValueText.Format(batch[i], fault.Row)!;
                throw DataErrors.DoesNotFit(
                    $"Row {firstRow + fault.Row}", field.Name, value, fault.Reason, fault.Fix(field.Name));
            }
        }
    }

    private static Fault? FindInPartition(Column values) => First(values, row => PartitionText.Obstacle(values, row))
        is { } fault
        ? fault with { Fix = _ => "The table is partitioned by this column. Give such rows another value, or null." }
        : null;

    private static Fault? Find(Column values, DeltaField field) =>
        Find(values, field.Type) ?? (LongestText(field) is { } longest ? FindLongText(values, field, longest) : null);

    private static Fault? Find(Column values, DeltaType type) => type switch
    {
        DeltaStruct parts => parts.Fields
            .Select((part, i) => FindNull(values.Children[i], part.Nullable, $"'{part.Name}'", values)
                ?? Find(values.Children[i], part))
            .FirstOrDefault(fault => fault is not null),
        DeltaArray array => InList(
            values,
            FindNull(values.Children[0], array.ContainsNull, "an element") ?? Find(values.Children[0], array.Element)),
        DeltaMap map => InList(values, FindInEntries(values.Children[0], map)),
        DeltaPrimitive { Name: "timestamp" or "timestamp_ntz" } => FindSeventhDecimal(values),
        DeltaPrimitive { Name: "byte" } => FindOutside(values, sbyte.MinValue, sbyte.MaxValue, type),
        DeltaPrimitive { Name: "short" } => FindOutside(values, short.MinValue, short.MaxValue, type),
        DeltaPrimitive { Name: "float" } =>
            First(values, row => IsFloat(values.Values<double>()[row]) ? null : "would lose digits as float"),
        DeltaPrimitive { Name: "void" } => First(values, _ => "has a value where the table's type is void"),
        _ => null,
    };

    private static Fault? FindInEntries(Column entries, DeltaMap map) =>
        FindNull(entries.Children[0], mayBeNull: false, "a key")
        ?? FindNull(entries.Children[1], map.ValueContainsNull, "a map's value")
        ?? Find(entries.Children[0], map.Key)
        ?? Find(entries.Children[1], map.Value);

    private static Fault? FindNull(Column values, bool mayBeNull, string part, Column? parent = null)
    {
        for (int row = 0; !mayBeNull && values.NullCount > 0 && row < values.Length; row++)
        {
            if (values.IsNull(row) && parent?.IsNull(row) != true)
            {
                return new Fault(row, $"has null for {part}, which the table forbids", _ => ChangeIt);
            }
        }

        return null;
    }

    private static Fault? FindSeventhDecimal(Column values)
    {
        ReadOnlySpan<long> ticks = values.Values<long>();
        for (int row = 0; row < ticks.Length; row++)
        {
            if (ticks[row] % TimeSpan.TicksPerMicrosecond != 0)
            {
                return new Fault(row, "has a seventh decimal, and Delta keeps six", HowToDropDecimal);
            }
        }

        return null;
    }

    private static string HowToDropDecimal(string column)
    {
        string name = column.All(char.IsAsciiLetter) ? column : DataErrors.Quoted(column);
        string block = $"{{ $t = $_.{name}; if ($t) {{ $t.AddTicks(-$t.Ticks % 10) }} }}";
        return "A load never cuts it off in a key or in the -Latest column, where two values could become one. "
            + $"To do so yourself, use Add-LakeColumn {name} {block} -Force. "
            + $"To keep it in a new table, use Convert-LakeColumn {name} string.";
    }

    private static Fault? FindOutside(Column values, int least, int greatest, DeltaType type) =>
        values.Values<int>().IndexOfAnyExceptInRange(least, greatest) is >= 0 and int row
            ? new Fault(row, $"is out of range for {type}", _ => ChangeIt)
            : null;

    private static bool IsFloat(double value) => ForeignValues.Widen((float)value).Equals(value);

    /// <summary>Spark keeps char(n) and varchar(n) as string, with a note.</summary>
    private static int? LongestText(DeltaField field)
    {
        JsonNode? note = field.Metadata[DeltaColumns.TextLengthKey];
        string declared =
            note is JsonValue value && value.TryGetValue(out string? text) ? text : field.Type.ToString()!;
        return field.Type is DeltaPrimitive && TextWithLength().Match(declared) is { Success: true } match
            ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
            : null;
    }

    private static Fault? FindLongText(Column values, DeltaField field, int longest) => First(values, row =>
        values.GetBytes(row).Length > longest
            && Encoding.UTF32.GetByteCount(values.GetString(row)) / sizeof(int) > longest
            ? $"is too long for '{field.Name}', which holds {longest} characters"
            : null);

    private static Fault? First(Column values, Func<int, string?> reasonOf)
    {
        for (int row = 0; row < values.Length; row++)
        {
            if (!values.IsNull(row) && reasonOf(row) is { } reason)
            {
                return new Fault(row, reason, _ => ChangeIt);
            }
        }

        return null;
    }

    /// <summary>Gives a fault of an element, as one of the row that holds it.</summary>
    private static Fault? InList(Column list, Fault? fault) =>
        fault is null ? null : fault with { Row = list.Offsets.IndexOfAnyInRange(fault.Row + 1, int.MaxValue) - 1 };

    [GeneratedRegex(@"^(?:var)?char\(([0-9]{1,9})\)$")]
    private static partial Regex TextWithLength();

    /// <param name="Fix">Is given the column's name.</param>
    private sealed record Fault(int Row, string Reason, Func<string, string> Fix);
}
