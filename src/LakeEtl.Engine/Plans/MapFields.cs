namespace LakeEtl.Engine.Plans;

/// <summary>A map as the struct that has a field for each of its keys, named as the JSON reader names them.</summary>
internal class MapFields(LakeField source) : LateColumn(source)
{
    private readonly RecordShape _keys = new();

    protected override Column Note(Column values, long firstRow)
    {
        Column keys = values.Children[0].Children[0];
        for (int row = 0; row < values.Length; row++)
        {
            if (!values.IsNull(row))
            {
                _keys.BeginRecord();
            }

            for (int entry = values.Offsets[row]; entry < values.Offsets[row + 1]; entry++)
            {
                string key = keys.GetString(entry);
                bool isOneTooMany = _keys.Count == Limits.Columns && !_keys.Has(_keys.NextUseOf(key));
                _keys.Claim(isOneTooMany ? throw TooManyKeys(firstRow + row) : key);
            }
        }

        return values;
    }

    protected override LakeField? Settle(
        IReadOnlyList<PackedBatch> parts, Func<PackedBatch, Column> read, RunContext context)
    {
        var notes = new InferenceNotes();
        IEnumerable<LakeField> fields = _keys.Settle(notes, $"{Source.Name}.").Select(key => Source.Type.MapValue with
        {
            Name = key.Name,
            Key = key.Key,
            IsSometimesAbsent = key.IsSometimesAbsent,
        });
        notes.Report(context);
        return _keys.Count == 0 ? null : Source with { Type = LakeType.Struct(new LakeSchema(fields)) };
    }

    protected override Column Convert(Column waiting, LakeType settled)
    {
        if (settled.IsMap)
        {
            return waiting;
        }

        IReadOnlyList<Column> entries = waiting.Children[0].Children;
        Dictionary<FieldKey, int> positions = _keys.Fields.ToDictionary(field => field.Key, field => field.Index);

        // For each field and row, the entry that has its value, or -1.
        int[]?[] sources = new int[_keys.Count][];
        for (int row = 0; row < waiting.Length; row++)
        {
            for (int entry = waiting.Offsets[row]; entry < waiting.Offsets[row + 1]; entry++)
            {
                var key = new FieldKey(entries[0].GetString(entry), 0);
                while (sources[positions[key]]?[row] >= 0)
                {
                    key = key with { Repeat = key.Repeat + 1 };
                }

                (sources[positions[key]] ??= [.. Enumerable.Repeat(-1, waiting.Length)])[row] = entry;
            }
        }

        var nulls = Column.Nulls(entries[1].Type, waiting.Length);
        Column[] fields = Array.ConvertAll(sources, rows => rows is null ? nulls : entries[1].Take(rows));
        return new Column(settled, waiting.Length, waiting.NullCount, waiting.Validity, default, default, fields);
    }
}
