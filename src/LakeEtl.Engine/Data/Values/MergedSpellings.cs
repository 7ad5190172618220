using System.Text;

namespace LakeEtl.Engine.Data.Values;

/// <summary>
/// Looks for one number that a column writes in two ways, such as 1.1 and 1.10. One of the two has a needless zero or
/// an exponent, so only such spellings are remembered, and only so many.
/// </summary>
/// <param name="column">The position of the top-level column.</param>
/// <param name="route">The children that lead from there to the numbers.</param>
internal sealed class MergedSpellings(string path, int column, int[] route)
{
    /// <summary>The limit holds for all columns together.</summary>
    private const int MostRemembered = 200_000;
    private const int LongestRemembered = 64;

    private readonly ByteDictionary _numbers = new();
    private readonly ByteDictionary _spellings = new();
    private readonly ByteBuffer _key = new();

    /// <summary>Adds a note for each column, or part of one, that has two spellings of a number.</summary>
    /// <param name="textOf">One part's text, with numbers in the exact form. Any thread may call it.</param>
    public static void Note<TPart>(
        IReadOnlyList<LakeField> columns,
        IReadOnlyList<TPart> parts,
        Func<TPart, Column?[]> textOf,
        InferenceNotes notes,
        RunContext context)
    {
        MergedSpellings[] searches = [.. columns.SelectMany((field, i) => SearchesIn(field, field.Name, i, []))];
        if (searches.Length == 0)
        {
            return;
        }

        LakeType[] asText = [.. columns.Select(field => WithTextLeaves(field.Type))];
        int share = MostRemembered / searches.Length;
        foreach (Column?[] text in parts.SelectInOrder(Read, context))
        {
            Array.ForEach(searches, search => search.Remember(text, share));
            if (searches.All(search => search._numbers.Count >= share))
            {
                break;
            }
        }

        string?[] pairs = new string?[searches.Length];
        foreach (string?[] found in parts.SelectInOrder(FindPairs, context))
        {
            pairs = [.. pairs.Zip(found, (earlier, later) => earlier ?? later)];
            if (!pairs.Contains(null))
            {
                break;
            }
        }

        notes.Merged.AddRange(pairs.OfType<string>());

        Column?[] Read(TPart part) => [.. textOf(part).Zip(asText, Unnest)];

        static Column? Unnest(Column? text, LakeType type) =>
            text is null ? null : ColumnConversion.ParseSettled(text, type);

        string?[] FindPairs(TPart part)
        {
            Column?[] text = Read(part);
            return Array.ConvertAll(searches, search => search.FindPair(text));
        }
    }

    /// <summary>True if the column has numbers, at any depth, that don't follow one style.</summary>
    public static bool IsPossibleIn(LakeField column) => SearchesIn(column, column.Name, 0, []).Any();

    private static IEnumerable<MergedSpellings> SearchesIn(LakeField field, string path, int column, int[] route) =>
        field.Type.Kind switch
        {
            LakeKind.List => SearchesIn(field with { Type = field.Type.Element }, $"{path}[]", column, [.. route, 0]),
            LakeKind.Struct => field.Type.Fields.SelectMany(
                (part, i) => SearchesIn(part, $"{path}.{part.Name}", column, [.. route, i])),
            _ when field.LostSpelling is { MayMerge: true } => [new MergedSpellings(path, column, route)],
            _ => [],
        };

    private static LakeType WithTextLeaves(LakeType type) => type.Kind switch
    {
        LakeKind.List when type.IsMap => LakeType.Map(WithTextLeaves(type.MapValue.Type)),
        LakeKind.List => LakeType.List(WithTextLeaves(type.Element)),
        LakeKind.Struct => LakeType.Struct(new(type.Fields.Select(part => part.WithType(WithTextLeaves(part.Type))))),
        _ => LakeType.String,
    };

    private static ReadOnlySpan<byte> KeyOf(scoped in NumberText number, ByteBuffer room)
    {
        room.Clear();
        number.WriteIdentity(room);
        return room.Span;
    }

    private Column? NumbersIn(Column?[] text) =>
        route.Aggregate(text[column], (outer, child) => outer?.Children[child]);

    private void Remember(Column?[] columns, int most)
    {
        Column? numbers = NumbersIn(columns);
        for (int row = 0; row < numbers?.Length && _numbers.Count < most; row++)
        {
            ReadOnlySpan<byte> text = numbers.GetBytes(row);
            bool isUnusual = NumberText.TryRead(text, out NumberText number) && number.WrittenDecimals != number.Scale;
            if (!isUnusual || text.Length > LongestRemembered)
            {
                continue;
            }

            // Both dictionaries gain an entry together, so a number and its spelling have one index.
            if (_numbers.NumberOf(KeyOf(number, _key)) == _spellings.Count)
            {
                _spellings.NumberOf(text);
            }
        }
    }

    private string? FindPair(Column?[] columns)
    {
        Column? numbers = NumbersIn(columns);
        var key = new ByteBuffer();
        for (int row = 0; row < numbers?.Length; row++)
        {
            ReadOnlySpan<byte> text = numbers.GetBytes(row);
            int known = NumberText.TryRead(text, out NumberText number) ? _numbers.Find(KeyOf(number, key)) : -1;
            if (known >= 0 && !text.SequenceEqual(_spellings[known]))
            {
                string other = Encoding.UTF8.GetString(_spellings[known]);
                return $"'{path}' ({DataErrors.Excerpt(numbers.GetString(row))} and {other})";
            }
        }

        return null;
    }
}
