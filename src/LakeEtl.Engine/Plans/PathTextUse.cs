namespace LakeEtl.Engine.Plans;

/// <summary>
/// Says what of a column ends up as text, for a step whose paths may lead into it. A struct on such a path stays a
/// struct, whatever later steps make of it.
/// </summary>
/// <param name="ofField">Is asked for each field at the end of a path.</param>
internal sealed class PathTextUse(IEnumerable<string> paths, Func<PathTextUse.End, TextUse> ofField)
{
    /// <summary>For a step that only looks at the fields, or moves their values about.</summary>
    public static PathTextUse Keeping(IEnumerable<string> paths) => new(paths, end => end.Otherwise);

    /// <param name="otherwise">The column's use if no path led into it.</param>
    public TextUse Of(LakeField column, TextUse otherwise) => Inside(new End(column.Name, column, column, otherwise));

    private TextUse Inside(End outer)
    {
        if (outer.Field.Type.Kind != LakeKind.Struct || !paths.Any(path => ColumnPath.LeadsInto(path, outer.Path)))
        {
            return outer.Otherwise;
        }

        return TextUse.InParts(part =>
        {
            LakeField selected = part.WithName($"{outer.Selected.Name}_{part.Name}");
            var inner = new End($"{outer.Path}.{part.Name}", part, selected, outer.Otherwise.OfPart(part));
            return paths.Contains(inner.Path, ColumnNames.Comparer) ? ofField(inner) : Inside(inner);
        });
    }

    /// <summary>A field that a path leads to.</summary>
    /// <param name="Selected">The field as a column of its own.</param>
    /// <param name="Otherwise">Its use as a part of its struct.</param>
    public sealed record End(string Path, LakeField Field, LakeField Selected, TextUse Otherwise);
}
