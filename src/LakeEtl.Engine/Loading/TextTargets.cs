using System.Text.RegularExpressions;
using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Loading;

/// <summary>
/// Says which of a load's columns end up as text, so that a reader can leave them as its files have them.
/// </summary>
internal static partial class TextTargets
{
    /// <param name="table">The columns that the table has now; none if it doesn't exist.</param>
    /// <param name="nullColumns">Those of them that are about to get a type, as new ones would.</param>
    /// <param name="keepsNested">Otherwise a nested value becomes JSON text.</param>
    public static TextDemand Of(
        LoadRequest request, IEnumerable<TableColumn> table, NullColumns nullColumns, bool keepsNested)
    {
        ILookup<string, TableColumn> kept = table
            .Where(_ => request.SchemaChange != SchemaChange.Recreate)
            .ToLookup(column => column.Name, ColumnNames.Comparer);
        return TextDemand.By(column => column.Type.IsNested && keepsNested
            ? NestedTargets.TextUseOf(column.Type, NestedTarget(column))
            : TextUse.When(column.Type.IsNested || IsText(column)));

        // Where a table has both id and ID, the same spelling wins.
        TableColumn? Existing(LakeField column) =>
            kept[column.Name].MaxBy(candidate => candidate.Name == column.Name) is { } found
            && !nullColumns.Awaits(found, column.Type)
                ? found
                : null;

        // No row has been seen yet, but a part without values has no spelling to lose.
        LakeType? NestedTarget(LakeField column) =>
            Existing(column) is { } existing ? nullColumns.WithFirstTypes(existing, column.Type, _ => true) : null;

        bool IsText(LakeField column)
        {
            if (Existing(column) is { } existing)
            {
                return SpellingGuard.TakesText(existing.Type);
            }

            if (request.ColumnTypes.TryGetValue(column.Name, out string? declared))
            {
                return TextTypeName().IsMatch(declared);
            }

            return column.LostSpelling is { MayBeCode: true }
                && request.Key.Contains(column.Name, ColumnNames.Comparer);
        }
    }

    // A name that this misses is refused by TableFit if a spelling is lost.
    [GeneratedRegex(
        @"^\s*(n?(var)?char|character|bpchar|n?text|string|xml|json|(var)?binary|blob|bytea|image)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex TextTypeName();
}
