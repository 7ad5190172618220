using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LakeEtl.Engine.Formats.Parquet.Reading;

/// <summary>
/// Puts one top-level column of a batch together from its leaves' values and levels, in the type that all files share.
/// </summary>
/// <param name="readers">The readers by leaf number. Each has just read the batch's rows.</param>
/// <param name="misfit">Takes the row within the batch.</param>
internal sealed class ColumnAssembler(IReadOnlyDictionary<int, LeafReader> readers, MisfitError misfit)
{
    public Column Assemble(StoredField field, LakeType target)
    {
        // A number is only ever declared for such a column, and asks for the count as it is stored.
        if (field.Unit is not null && target.IsNumber)
        {
            field = field with { Type = LakeType.Long, Unit = null };
        }

        LeafReader reader = readers[field.FirstLeaf];
        Column column = field.Type.Kind switch
        {
            LakeKind.Struct => AssembleStruct(field, AgreedSlotsOf(field), target),
            LakeKind.List => AssembleList(field, SlotsOf(field, reader), target),
            _ => Spread(
                LeafValues.Convert(
                    reader.Values, field, target.Kind == LakeKind.String, MisfitAt(reader, field.Present)),
                field,
                reader),
        };
        return ColumnConversion.Convert(column, target, MisfitAt(reader, field.Slot));
    }

    private static InvalidDataException Disagreement() =>
        new("its parts disagree about its nulls or its lists' lengths");

    [MethodImpl(Compile.Inline)]
    private static bool Starts(
        Levels levels, ReadOnlySpan<int> definitions, ReadOnlySpan<int> repetitions, int entry) =>
            definitions[entry] >= levels.Definition && (repetitions.IsEmpty || repetitions[entry] <= levels.Repetition);

    [MethodImpl(Compile.AtOnce)]
    private static Slots SlotsOf(StoredField field, LeafReader reader)
    {
        ReadOnlySpan<int> definitions = reader.Definitions, repetitions = reader.Repetitions;
        byte[] validity = new byte[(definitions.Length + 7) / 8];
        (Levels slot, int present) = (field.Slot, field.Present.Definition);
        int length = 0, values = 0;
        for (int entry = 0; entry < definitions.Length; entry++)
        {
            if (Starts(slot, definitions, repetitions, entry))
            {
                int bit = definitions[entry] >= present ? 1 : 0;
                validity[length >> 3] |= (byte)(bit << (length & 7));
                values += bit;
                length++;
            }
        }

        return new Slots(length, length - values, validity.AsMemory(0, (length + 7) / 8));
    }

    /// <summary>Makes room among the values for the nulls.</summary>
    private static Column Spread(Column values, StoredField field, LeafReader reader)
    {
        if (values.Length == reader.Definitions.Length)
        {
            return values;
        }

        Slots slots = SlotsOf(field, reader);
        return slots.Length - slots.Nulls == values.Length
            ? Column.Spread(values, slots.Length, slots.Validity)
            : throw Disagreement();
    }

    /// <summary>Every leaf below a struct repeats where that struct lies and where it is null.</summary>
    private Slots AgreedSlotsOf(StoredField field)
    {
        Slots[] each = [.. field.Children.Select(child => SlotsOf(field, readers[child.FirstLeaf]))];
        return Array.TrueForAll(
            each, slots => slots.Length == each[0].Length && slots.Validity.Span.SequenceEqual(each[0].Validity.Span))
            ? each[0]
            : throw Disagreement();
    }

    private Column AssembleStruct(StoredField field, Slots slots, LakeType target)
    {
        // A target without a place for every field is left to the general conversion, which says so.
        int[] places = target.Kind == LakeKind.Struct
            ? [.. field.Type.Fields.Select(each => target.Fields.IndexOf(each.Key))]
            : [-1];
        (LakeType type, places) = places.Contains(-1)
            ? (field.Type, [.. Enumerable.Range(0, field.Children.Count)])
            : (target, places);
        var children = new Column[type.Fields.Count];
        for (int i = 0; i < places.Length; i++)
        {
            children[places[i]] = Assemble(field.Children[i], type.Fields[places[i]].Type);
        }

        Column[] all = [.. children.Select((child, i) => child ?? Column.Nulls(type.Fields[i].Type, slots.Length))];
        return new Column(type, slots.Length, slots.Nulls, slots.Validity, default, default, all);
    }

    private Column AssembleList(StoredField field, Slots slots, LakeType target)
    {
        // A list becomes a map by the general conversion, which checks its keys.
        LakeType type = target.Kind == LakeKind.List && target.IsMap == field.Type.IsMap ? target : field.Type;
        StoredField element = field.Children[0];
        Column elements = Assemble(element, type.Element);
        ReadOnlySpan<int> definitions =
            readers[field.FirstLeaf].Definitions, repetitions = readers[field.FirstLeaf].Repetitions;
        byte[] offsetBytes = new byte[(slots.Length + 1) * sizeof(int)];
        Span<int> offsets = MemoryMarshal.Cast<byte, int>(offsetBytes.AsSpan());
        int row = 0, count = 0;
        bool isOpen = false;
        for (int entry = 0; entry < definitions.Length; entry++)
        {
            bool isElement = Starts(element.Slot, definitions, repetitions, entry);
            if (repetitions[entry] <= field.Slot.Repetition)
            {
                row += definitions[entry] >= field.Slot.Definition ? 1 : 0;
                isOpen = isElement;
            }

            count += !isElement ? 0 : isOpen ? 1 : throw Disagreement();
            offsets[row] = count;
        }

        return count == elements.Length
            ? new Column(type, slots.Length, slots.Nulls, slots.Validity, offsetBytes, default, [elements])
            : throw Disagreement();
    }

    /// <summary>Makes errors for an index among the entries that start something at those levels.</summary>
    private MisfitError MisfitAt(LeafReader reader, Levels levels) => (index, value, reason) =>
    {
        int row = -1;
        for (int entry = 0; index >= 0; entry++)
        {
            row += Starts(default, reader.Definitions, reader.Repetitions, entry) ? 1 : 0;
            index -= Starts(levels, reader.Definitions, reader.Repetitions, entry) ? 1 : 0;
        }

        return misfit(row, value, reason);
    };

    private readonly record struct Slots(int Length, int Nulls, ReadOnlyMemory<byte> Validity);
}
