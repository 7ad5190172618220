using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace LakeEtl.Engine.Plans;

/// <summary>
/// Text or bytes that hold a JSON object in each row, or an array in each, typed as the JSON reader would.
/// A cell may hold several, as the body of an event holds JSON Lines.
/// </summary>
internal sealed class JsonCells(LakeField source, TextDemand demand) : LateColumn(source)
{
    private readonly FieldShape _shape = new RecordShape().Find(new FieldKey(source.Name, 0));

    // Where the values of one cell are.
    private readonly List<Range> _values = [];

    // The bracket that the first value opens with.
    private byte? _opening;

    protected override Column Note(Column values, long firstRow)
    {
        var cells = new ColumnBuilder(LakeType.List(LakeType.String), values.Length);
        for (int row = 0; row < values.Length; row++)
        {
            ReadOnlySpan<byte> json = Trim(values.GetBytes(row));
            if (json.IsEmpty || json.SequenceEqual("null"u8))
            {
                cells.Children[0].AppendNull();
            }
            else if (TryFindValues(json, firstRow + row) is { } reason)
            {
                Refuse(row, firstRow + row, Encoding.UTF8.GetString(json), reason);
                cells.Children[0].AppendNull();
            }
            else
            {
                AppendValues(json, cells.Children[0], firstRow + row);
            }

            cells.EndValue();
        }

        Column lists = cells.Build();
        return lists.Children[0].Length == values.Length ? lists.Children[0] : lists;
    }

    protected override LakeField? Settle(
        IReadOnlyList<PackedBatch> parts, Func<PackedBatch, Column> read, RunContext context)
    {
        var notes = new InferenceNotes
        {
            HowToDeclare =
                "with Convert-LakeColumn before you expand it, in a type such as struct<id:long,code:string>",
        };

        // Each key is about to be a column, so it keeps a type of its own however rare it is.
        LakeField column = _shape.Values.Fields.Keys is { Count: > 0 } keys
            ? new LakeField(Source.Name, LakeType.Struct(keys.Settle(notes, $"{Source.Name}.")))
            : _shape.Settle(Source.Name, notes);
        if (!column.Type.IsNested)
        {
            return null;
        }

        column = TextUse.KeepSpelling(column with { IsSometimesAbsent = Source.IsSometimesAbsent }, demand);
        MergedSpellings.Note([column], parts, part => [read(part)], notes, context);
        notes.Report(context);
        return column;
    }

    protected override Column Convert(Column waiting, LakeType settled) =>
        ColumnConversion.ParseSettled(waiting, settled);

    private static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text) =>
        (text.StartsWith(Encoding.UTF8.Preamble) ? text[Encoding.UTF8.Preamble.Length..] : text).Trim(" \t\r\n"u8);

    /// <summary>Checks the value that the text starts with.</summary>
    private static int LengthOfFirst(ReadOnlySpan<byte> json)
    {
        try
        {
            Utf8JsonReader reader = JsonTokens.Open(json);
            reader.Read();
            JsonTokens.TryReadValue(ref reader, 0, 1, out _);
            return (int)reader.BytesConsumed;
        }
        catch (JsonException error)
            when (NonFiniteWords.MayHaveCaused(error) && NonFiniteWords.Mask(json) is { } masked)
        {
            return LengthOfFirst(masked);
        }
    }

    /// <summary>Given what follows a value: the text from the next value on, or nothing.</summary>
    private static ReadOnlySpan<byte> NextValue(ReadOnlySpan<byte> rest)
    {
        ReadOnlySpan<byte> next = Trim(rest.TrimStart(" \t\r\n,"u8));
        if (rest.IsEmpty || next is [(byte)'{' or (byte)'[', ..])
        {
            return next;
        }

        // The reader throws if anything but a comment follows a value.
        Utf8JsonReader reader = JsonTokens.Open((byte[])[.. "0 "u8, .. rest]);
        reader.Read();
        reader.Read();
        return default;
    }

    /// <summary>
    /// Checks a whole cell, so that a bad one has no say in the type. Returns null, or why it cannot be opened, to
    /// complete "the value ...".
    /// </summary>
    private string? TryFindValues(ReadOnlySpan<byte> json, long row)
    {
        _values.Clear();
        if (json[0] is not ((byte)'{' or (byte)'[') || !Utf8.IsValid(json))
        {
            return "is not a JSON object or array, so it cannot be expanded";
        }

        for (ReadOnlySpan<byte> rest = json; !rest.IsEmpty;)
        {
            if (rest[0] != (_opening ?? json[0]))
            {
                return rest.Length < json.Length ? "holds several JSON values, both objects and arrays"
                    : rest[0] == '{' ? "is an object, and earlier rows hold arrays"
                    : "is an array, and earlier rows hold objects";
            }

            try
            {
                int length = LengthOfFirst(rest);
                json.Overlaps(rest, out int start);
                _values.Add(start..(start + length));
                rest = NextValue(rest[length..]);
            }
            catch (JsonException error)
            {
                return $"is not valid JSON ({JsonTokens.ReasonOf(error).TrimEnd('.')})";
            }
            catch (LakeException)
            {
                throw Limits.TooDeep($"Row {row}, column '{Source.Name}'");
            }
        }

        return null;
    }

    private void AppendValues(ReadOnlySpan<byte> json, ColumnBuilder compact, long row)
    {
        _opening = json[0];
        foreach (Range value in _values)
        {
            JsonTokens.WriteText(JsonKind.Nested, json[value], _shape.Values, compact.Data);
            compact.EndValue();
            if (_opening == '{' && _shape.Values.Fields.Keys is null)
            {
                throw TooManyKeys(row);
            }
        }
    }
}
