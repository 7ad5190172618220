namespace LakeEtl.Engine.Formats.Avro;

/// <summary>
/// Settles one type for all that can stand in one place: the branches of a union, in each of the files.
/// </summary>
internal sealed class AvroColumns(InferenceNotes notes)
{
    // Named types can be used again, so a short schema can describe any number of fields.
    private const int MostTypes = 100_000;

    // The fields' names are bounded too, since a name is part of the text of each type around it.
    private const int MostNameCharacters = 32 * 1024 * 1024;

    private readonly Stack<HashSet<AvroType>> _enclosing = [];
    private int _types;
    private long _nameCharacters;

    /// <summary>The fields of several records, matched by name, in the order in which they first appear.</summary>
    public static IEnumerable<(LakeField Field, AvroType[] Uses)> Match(IReadOnlyList<AvroType> records)
    {
        IGrouping<FieldKey, AvroType>[] groups = records
            .SelectMany(record => record.Keys.Zip(record.Parts))
            .GroupBy(field => field.First, field => field.Second)
            .ToArray();
        string[] names = ColumnNames.MakeUnique([.. groups.Select(group => group.Key.Text)]);
        return groups.Zip(names, (uses, name) => (FieldOf(name, uses.Key, uses.Count()), uses.ToArray()));

        LakeField FieldOf(string name, FieldKey key, int uses) =>
            new(name, LakeType.String) { Key = key, IsSometimesAbsent = uses < records.Count };
    }

    /// <summary>Gives one of the fields from <see cref="Match"/> its type.</summary>
    public LakeField Settle(LakeField field, AvroType[] uses, string prefix = "", int depth = 1)
    {
        _nameCharacters += prefix.Length + ((long)field.Name.Length * depth);
        if (_nameCharacters > MostNameCharacters)
        {
            throw AvroErrors.NamesTooLong(prefix + field.Name);
        }

        if (field.Key.Repeat > 0)
        {
            notes.Repeated.Add($"'{prefix}{field.Key.Text}' as '{field.Name}'");
        }

        return field with { Type = TypeOf(uses, prefix + field.Name, depth) };
    }

    private static LakeType? Widen(LakeType[] types)
    {
        if (types.Length == 1)
        {
            return types[0];
        }

        if (types.All(type => type.Kind is LakeKind.Date or LakeKind.Timestamp))
        {
            return LakeType.Timestamp;
        }

        if (types.All(type => type.Kind is LakeKind.Int or LakeKind.Long))
        {
            return LakeType.Long;
        }

        if (!types.All(type => type.IsNumber))
        {
            return null;
        }

        // Each value is still checked as it is read.
        int scale = types.Max(type => type.Scale);
        int digits = Math.Min(types.Max(type => type.IntegerDigits) + scale, LakeType.MaxPrecision);
        return types.Contains(LakeType.Double) ? LakeType.Double : LakeType.Decimal(digits, scale);
    }

    private LakeType TypeOf(AvroType[] uses, string path, int depth)
    {
        if (depth > Limits.Depth)
        {
            throw Limits.TooDeep($"Column '{DataErrors.Excerpt(path)}'");
        }

        if (++_types > MostTypes)
        {
            throw Limits.TooManyColumns($"Column '{DataErrors.Excerpt(path)}'");
        }

        AvroType[] branches = [.. uses.SelectMany(use => use.Branches).Distinct()];
        LakeType? type = branches.Select(branch => branch.Kind).Distinct().ToArray() switch
        {
            [] => LakeType.String,
            [AvroKind.Record] => StructOf(branches, path, depth),
            [AvroKind.Array] =>
                LakeType.List(TypeOf([.. branches.Select(list => list.Parts[0])], $"{path}[]", depth + 1)),
            [AvroKind.Map] => LakeType.Map(TypeOf([.. branches.Select(map => map.Parts[0])], $"{path}.*", depth + 1)),
            _ when branches.All(branch => branch.Plain is not null) =>
                Widen([.. branches.Select(branch => branch.Plain!).Distinct()]),
            _ => null,
        };

        // A union says itself that its values differ. Every capture of an event hub has two.
        if (type is null && uses.All(use => use.Branches.Count() < 2))
        {
            notes.Mixed.Add(path);
        }

        return type ?? LakeType.String;
    }

    // No struct can contain itself, or be without fields. Such a record is JSON text.
    private LakeType StructOf(AvroType[] records, string path, int depth)
    {
        if (_enclosing.Any(outer => outer.SetEquals(records)) || records.All(record => record.Parts.Count == 0))
        {
            return LakeType.String;
        }

        _enclosing.Push([.. records]);
        var fields =
            new LakeSchema(Match(records).Select(each => Settle(each.Field, each.Uses, $"{path}.", depth + 1)));
        _enclosing.Pop();
        return LakeType.Struct(fields);
    }
}
