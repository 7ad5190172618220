namespace LakeEtl.Engine.Sql.Queries;

/// <summary>
/// DuckDB knows nothing of how a file spelled its values. A column that a query only passes on still has to.
/// </summary>
internal static class PassedColumns
{
    /// <summary>The result's column, with the notes of the inputs' columns that it can be.</summary>
    public static LakeField WithNotes(LakeField result, IEnumerable<LakeField> inputs, QueryMentions mentions)
    {
        IReadOnlySet<string> origins = mentions.OriginsOf(result.Name);
        LakeField[] named = [.. inputs.Where(input => origins.Contains(input.Name))];

        // Any other MAP is a list of its entries.
        if (named.Any(input => input.Type.HasMap))
        {
            result = result with { Type = WithMaps(result.Type) };
        }

        LakeField[] sources = Array.FindAll(named, input => input.Type.Equals(result.Type));
        if (sources.Length == 0)
        {
            return result;
        }

        // The fields of a struct type have notes of their own.
        LakeField source = Array.Find(sources, input => input.HasLostSpelling) ?? sources[0];
        return source.WithName(result.Name) with
        {
            HasAmbiguousPoint = sources.Any(input => input.HasAmbiguousPoint),
            IsSometimesAbsent = sources.Any(input => input.IsSometimesAbsent),

            // The query may have computed with it.
            TickStep = 1,
        };
    }

    private static LakeType WithMaps(LakeType type) => type.Kind switch
    {
        LakeKind.List when type.IsForeignMap => LakeType.Map(WithMaps(type.Element.Fields[1].Type)),
        LakeKind.List => LakeType.List(WithMaps(type.Element)),
        LakeKind.Struct => LakeType.Struct(new(type.Fields.Select(part => part with { Type = WithMaps(part.Type) }))),
        _ => type,
    };
}
