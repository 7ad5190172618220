using System.Collections.ObjectModel;
using System.Text;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Formats.Csv;

/// <summary>A column's settled type, and how its text becomes that.</summary>
internal sealed record CsvColumnPlan(LakeField Field)
{
    /// <summary>The spelling of each file whose text does not have the exact form already.</summary>
    public IReadOnlyDictionary<SourceFile, Spelling> Spellings { get; init; } =
        ReadOnlyDictionary<SourceFile, Spelling>.Empty;

    /// <summary>What was chosen from the values, for the verbose stream.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];

    /// <summary>True if the text is null as that type: only text and binary have an empty value.</summary>
    public static bool IsBlank(ReadOnlySpan<byte> text, LakeType type) =>
        type.Kind is not (LakeKind.String or LakeKind.Binary) && Spelling.Trim(text).IsEmpty;

    public Column Parse(Column text, SourceFile file)
    {
        LakeType type = Field.Type;
        if (type.Kind == LakeKind.Binary || !Spellings.TryGetValue(file, out Spelling? spelling))
        {
            return ColumnConversion.Convert(text, type, (_, value, reason) => Misfit(value, reason));
        }

        Column values = text.WithoutNulls();
        var builder = new ColumnBuilder(type, values.Length);
        var scratch = new ByteBuffer();
        for (int row = spelling.AppendPlainRun(values, 0, builder); row < values.Length; row =
            spelling.AppendPlainRun(values, row + 1, builder))
        {
            ReadOnlySpan<byte> value = values.GetBytes(row);
            if (IsBlank(value, type))
            {
                builder.AppendNull();
            }
            else if (spelling.TryAppend(value, builder, scratch) is { } reason)
            {
                throw Misfit(Encoding.UTF8.GetString(value), reason);
            }
        }

        return Column.Spread(builder.Build(), text.Length, text.Validity);

        // This happens only where a value fitted its declared type in another spelling than the rest of its file has.
        Exception Misfit(string value, string reason) => DataErrors.DoesNotFit(
            file.Address, Field.Name, value, reason,
            "Name the spelling with -Culture, which also gives the line, or declare a wider type.");
    }

    /// <summary>A column of numbers as text, each in the exact form but with the digits that were written.</summary>
    public Column NormalizeNumbers(Column text, SourceFile file)
    {
        if (Spellings.GetValueOrDefault(file)?.Numbers is not { } numbers)
        {
            return text;
        }

        var builder = new ColumnBuilder(LakeType.String, text.Length);
        var exact = new ByteBuffer();
        for (int row = 0; row < text.Length; row++)
        {
            exact.Clear();
            builder.AppendBytes(numbers.TryNormalize(Spelling.Trim(text.GetBytes(row)), exact) ? exact.Span : default);
        }

        return builder.Build();
    }

    public override string ToString() =>
        $"{Field.Name} {Field.Type}{(Choices.Count == 0 ? "" : $" ({string.Join(" or ", Choices)})")}";
}
