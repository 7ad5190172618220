using System.Text.Unicode;

namespace LakeEtl.Engine.Formats.Avro;

/// <summary>Reads one value into a builder.</summary>
internal delegate void AvroReader(AvroInput input, ColumnBuilder builder);

/// <summary>
/// Makes the readers that take a file's own types straight to those that all files share. Only one thread may use it.
/// </summary>
internal sealed class AvroReaders
{
    private readonly AvroJson _json = new();

    /// <summary>What a value of the type takes in memory at the least, as a null does.</summary>
    public static int LeastBytesOf(LakeType type) =>
        AvroInput.BytesOfValue + (
            type.Kind == LakeKind.Struct ? type.Fields.Sum(field => LeastBytesOf(field.Type)) : 0);

    /// <param name="isDeclared">
    /// The user asked for the type, so bytes are taken for UTF-8 text and not written as Base64.
    /// </param>
    public AvroReader For(AvroType type, LakeType target, bool isDeclared = false)
    {
        AvroType stored = AsksForStored(type, target) ? AvroType.Of(type.Kind) : type;
        return stored.Kind switch
        {
            AvroKind.Null => (_, builder) => builder.AppendNull(),
            AvroKind.Union => ForUnion(stored, target, isDeclared),
            AvroKind.Record when HasPlaceForEachField(stored, target) => ForRecord(stored, target.Fields),
            AvroKind.Array when target is { Kind: LakeKind.List, IsMap: false } => ForArray(stored, target),
            AvroKind.Map when target.IsMap => ForMap(stored, target),
            _ when target.Equals(stored.Plain) => (input, builder) => AvroScalars.Append(stored, input, builder),
            _ when isDeclared && LakeType.Binary.Equals(stored.Plain) =>
                (input, builder) => AppendUtf8(stored, input, builder),
            _ => (input, builder) => AvroScalars.AppendText(_json.TextOf(stored, input), builder),
        };
    }

    // Asking for the stored value is the way out for a count that is no date, or text that is no guid.
    private static bool AsksForStored(AvroType type, LakeType target) =>
        type.Logical is not null && type.Kind switch
        {
            AvroKind.Int or AvroKind.Long => target.IsNumber,
            AvroKind.String => target.Kind == LakeKind.String,
            _ => false,
        };

    // If a field has no place, the conversion through text says what is missing.
    private static bool HasPlaceForEachField(AvroType record, LakeType target) =>
        target.Kind == LakeKind.Struct && record.Keys.TrueForAll(key => target.Fields.IndexOf(key) >= 0);

    private static void AppendUtf8(AvroType type, AvroInput input, ColumnBuilder builder)
    {
        ReadOnlySpan<byte> bytes = AvroScalars.BytesOf(type, input);
        if (!Utf8.IsValid(bytes))
        {
            throw new AvroMisfitException($"0x{Convert.ToHexString(bytes)}", "is not UTF-8 text");
        }

        if (bytes.IsEmpty && builder.Type.Kind != LakeKind.String)
        {
            builder.AppendNull();
            return;
        }

        AvroScalars.AppendText(bytes, builder);
    }

    private AvroReader ForUnion(AvroType union, LakeType target, bool isDeclared)
    {
        // A branch's reader is made when first met, since nested unions of records have very many ways through them.
        var branches = new AvroReader?[union.Parts.Count];
        return (input, builder) =>
        {
            int branch = input.ReadIndex(branches.Length);
            (branches[branch] ??= For(union.Parts[branch], target, isDeclared))(input, builder);
        };
    }

    private AvroReader ForRecord(AvroType record, LakeSchema target)
    {
        int[] places = [.. record.Keys.Select(target.IndexOf)];
        int[] absent = [.. Enumerable.Range(0, target.Count).Except(places)];
        AvroReader[] fields = [.. record.Parts.Zip(places, (field, place) => For(field, target[place].Type))];
        return (input, builder) =>
        {
            for (int i = 0; i < fields.Length; i++)
            {
                fields[i](input, builder.Children[places[i]]);
            }

            foreach (int place in absent)
            {
                builder.Children[place].AppendNull();
            }

            builder.EndValue();
        };
    }

    private AvroReader ForArray(AvroType array, LakeType target)
    {
        AvroReader element = For(array.Parts[0], target.Element);
        int bytes = LeastBytesOf(target.Element);
        return (input, builder) =>
        {
            for (int left = 0; input.HasItem(ref left, bytes);)
            {
                element(input, builder.Children[0]);
            }

            builder.EndValue();
        };
    }

    private AvroReader ForMap(AvroType map, LakeType target)
    {
        AvroReader value = For(map.Parts[0], target.MapValue.Type);
        int bytes = LeastBytesOf(target.Element);
        return (input, builder) =>
        {
            ColumnBuilder entries = builder.Children[0];
            for (int left = 0; input.HasItem(ref left, bytes);)
            {
                entries.Children[0].AppendBytes(input.ReadText());
                value(input, entries.Children[1]);
                entries.EndValue();
            }

            builder.EndValue();
            if (MapKeys.FaultInLast(builder) is { } reason)
            {
                throw new AvroMisfitException(ValueText.Format(builder.Build(), builder.Length - 1)!, reason);
            }
        };
    }
}
