using LakeEtl.Engine.Formats.Parquet.Metadata;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>A field as one file has it.</summary>
internal sealed record FieldUse(StoredField Field, ParquetFile File, FieldKey Key = default)
{
    /// <summary>A struct's fields, each with its key.</summary>
    public IEnumerable<FieldUse> Parts =>
        Field.Children.Zip(Field.Type.Fields, (child, part) => new FieldUse(child, File, part.Key));
}

/// <summary>
/// Settles one type for a field that several files have. Each value is still checked as it is converted.
/// </summary>
internal static class MergedType
{
    /// <summary>The fields of several structs, matched by name, in the order in which they first appear.</summary>
    /// <param name="notesFor">Where to note a surprise in the top-level field of that name.</param>
    public static LakeSchema FieldsOf(
        IEnumerable<FieldUse> structs, string prefix, Func<string, InferenceNotes> notesFor)
    {
        int withRows = structs.Count(each => each.File.RowCount > 0);
        IGrouping<FieldKey, FieldUse>[] groups =
        [
            .. structs.SelectMany(each => each.Parts).GroupBy(part => part.Key),
        ];
        string[] names = ColumnNames.MakeUnique([.. groups.Select(group => group.Key.Text)]);
        return new LakeSchema(groups.Zip(names, (group, name) =>
        {
            InferenceNotes notes = notesFor(name);
            if (group.Key.Repeat > 0)
            {
                notes.Repeated.Add($"'{prefix}{group.Key.Text}' as '{name}'");
            }

            return new LakeField(name, Of([.. group], prefix + name, notes))
            {
                Key = group.Key,
                IsSometimesAbsent = group.Count(use => use.File.RowCount > 0) < withRows,
                TickStep = group.Min(use => TickStepOf(use.Field)),
            };
        }));
    }

    private static long TickStepOf(StoredField field) => field is not { Type.HasTicks: true, Unit: null }
        ? 1
        : field.Node.Annotation.Unit switch
        {
            ParquetTimeUnit.Milliseconds => TimeSpan.TicksPerMillisecond,
            ParquetTimeUnit.Microseconds => TimeSpan.TicksPerMicrosecond,
            _ => 1,
        };

    private static LakeType Of(FieldUse[] all, string path, InferenceNotes notes)
    {
        // A column of only nulls was given some type, usually text, for want of a value.
        FieldUse[] uses = Array.FindAll(all, HasValues) is [_, ..] withValues ? withValues : all;
        if (uses.All(use => use.Field.Type.Kind == LakeKind.Struct))
        {
            return LakeType.Struct(FieldsOf(uses, $"{path}.", _ => notes));
        }

        // Of daily exports, some may have had few enough keys for a struct.
        if (uses.Any(use => use.Field.Type.IsMap) && uses.All(use => ValuesIn(use.Field) is not null))
        {
            FieldUse[] values =
                [.. uses.SelectMany(use => ValuesIn(use.Field)!, (use, value) => new FieldUse(value, use.File))];
            return LakeType.Map(Of(values, path, notes));
        }

        if (uses.All(use => use.Field.Type.Kind == LakeKind.List))
        {
            return LakeType.List(
                Of([.. uses.Select(use => new FieldUse(use.Field.Children[0], use.File))], path, notes));
        }

        // A time's text is a duration's too, so nothing is mixed.
        if (uses.All(use => use.Field.Unit is { IsDuration: true }))
        {
            return uses.All(use => use.Field.Type.Kind == LakeKind.Time) ? LakeType.Time : LakeType.String;
        }

        LakeType[] types = [.. uses.Select(use => use.Field.Type).Distinct()];
        LakeType? widest = types.Length == 1 ? types[0] : Widen(types);
        if (widest is null && Array.TrueForAll(all, use => !HasValues(use)))
        {
            return types[0];
        }

        if (widest is null)
        {
            notes.Mixed.Add(path);
        }

        return widest ?? LakeType.String;
    }

    /// <summary>What would be the values if the field were read as a map, or null.</summary>
    private static IReadOnlyList<StoredField>? ValuesIn(StoredField field) => field switch
    {
        { Type.Kind: LakeKind.Struct } => field.Children,
        { Node.Annotation.Kind: ParquetLogicalKind.Map, Children: [{ Children: [_, var value] }] } => [value],
        _ => null,
    };

    private static bool HasValues(FieldUse use) =>
        use.Field.Type.IsNested
        || (use.Field.Node.Annotation.Kind != ParquetLogicalKind.Null
            && use.File.RowGroups.Any(group => !group.Chunks[use.Field.FirstLeaf].IsAllNull));

    private static LakeType? Widen(LakeType[] types)
    {
        if (!types.All(type => type.IsNumber))
        {
            return types.All(type => type.Kind is LakeKind.Date or LakeKind.Timestamp) ? LakeType.Timestamp : null;
        }

        int scale = types.Max(type => type.Scale);
        int digits = types.Max(type => type.IntegerDigits);
        return types.Contains(LakeType.Double) ? LakeType.Double
            : types.Any(type => type.Kind == LakeKind.Decimal)
                ? LakeType.Decimal(Math.Min(digits + scale, LakeType.MaxPrecision), scale)
            : LakeType.Long;
    }
}
