using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// Gathers computed values of one sort, row after row. Each method says whether it could add its value.
/// </summary>
internal sealed class SeriesBuilder(Sort sort, int count)
{
    private readonly ColumnBuilder? _stored = StoredTypeOf(sort) is { } type ? new ColumnBuilder(type, count) : null;
    private readonly NumberSeries? _numbers = sort == Sort.Number ? new NumberSeries(count) : null;
    private readonly object?[] _boxes = sort > Sort.Text ? new object?[count] : [];
    private int _row;

    /// <summary>Where text can be written in pieces, before <see cref="AddPending"/>.</summary>
    public ByteBuffer Pending => _stored!.Data;

    /// <summary>The operand whose values such a builder gives.</summary>
    public static Operand OperandOf(Sort sort, ReadValues read) => new(sort, read) { Type = StoredTypeOf(sort) };

    public bool AddNull()
    {
        _stored?.AppendNull();
        _row++;
        return true;
    }

    [MethodImpl(Compile.Inline)]
    public bool AddPending()
    {
        _stored!.EndValue();
        return true;
    }

    [MethodImpl(Compile.Inline)]
    public bool Add(ReadOnlySpan<byte> text)
    {
        _stored!.AppendBytes(text);
        return true;
    }

    /// <summary>False for text with half a character, which no column holds.</summary>
    public bool Add(ReadOnlySpan<char> text) => ValueText.TryWriteString(text, Pending) && AddPending();

    public bool Add(bool truth)
    {
        _stored!.Append(truth);
        return true;
    }

    public bool Add(int whole) => Add(Number.Of(whole));

    public bool Add(in Number number)
    {
        if (number.Kind == NumberKind.Unknown)
        {
            return false;
        }

        _numbers!.Set(_row++, number);
        return true;
    }

    /// <summary>Copies a value of a series of the same sort.</summary>
    public bool Add(Series source, int row) => source.IsNull(row) ? AddNull() : sort switch
    {
        Sort.Text => Add(source.TextAt(row)),
        Sort.Number => Add(source.NumberAt(row)),
        _ => AddValue(source.ValueAt(row)),
    };

    /// <summary>Adds what a constant can hold. False for a value of another sort.</summary>
    public bool AddValue(object? value) => value switch
    {
        null => AddNull(),
        string text => sort == Sort.Text && Add(text),
        _ when Operand.SortOf(value) != sort => false,
        bool truth => Add(truth),
        int whole => Add(whole),
        long whole => Add(Number.Of(whole)),
        double real => Add(Number.Of(real)),
        decimal exact => Add(Number.Of(exact)),
        _ => AddBox(value),
    };

    public Series Build() => _stored is not null
        ? new StoredSeries(_stored.Build())
        : (Series?)_numbers ?? new BoxedSeries(sort, _boxes);

    private static LakeType? StoredTypeOf(Sort sort) => sort switch
    {
        Sort.Text => LakeType.String,
        Sort.Bool => LakeType.Bool,
        _ => null,
    };

    private bool AddBox(object value)
    {
        _boxes[_row++] = value;
        return true;
    }
}
