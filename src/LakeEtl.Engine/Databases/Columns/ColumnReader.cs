namespace LakeEtl.Engine.Databases;

/// <summary>Gathers one column of a driver's result, exactly or not at all.</summary>
/// <param name="cast">What to select instead where a value can't be read.</param>
internal abstract class ColumnReader(ResultField field, LakeType gathered, string cast)
{
    public ResultField Field { get; } = field;

    public string Cast { get; } = cast;

    /// <summary>If this is true, <see cref="Type"/> holds only after the last row.</summary>
    public virtual bool TakesTypeFromValues => false;

    public virtual LakeType Type => Builder.Type;

    public int ByteCount => Builder.Type.IsNested ? Builder.Children[0].Data.Length : Builder.Data.Length;

    protected ColumnBuilder Builder { get; set; } = new(gathered);

    /// <summary>Appends the current row's value, or returns why it can't, to complete "the value ...".</summary>
    public abstract string? TryAppend();

    /// <summary>The values since the last call.</summary>
    public Column Take()
    {
        Column values = Builder.Build();
        Builder = new ColumnBuilder(Builder.Type, values.Length);
        return values;
    }
}

/// <summary>A column that one of the driver's getters reads.</summary>
/// <param name="append">It is called for each value that is not null.</param>
internal sealed class TypedColumn(ResultField field, LakeType type, string cast, Func<ColumnBuilder, string?> append)
    : ColumnReader(field, type, cast)
{
    public override string? TryAppend()
    {
        if (Field.Reader.IsDBNull(Field.Ordinal))
        {
            Builder.AppendNull();
            return null;
        }

        return append(Builder);
    }
}

/// <summary>A column of a type that the driver can't give exactly, whatever its values.</summary>
/// <param name="reason">The words complete "the column ...".</param>
internal sealed class RefusedColumn(ResultField field, string reason, string cast)
    : ColumnReader(field, LakeType.String, cast)
{
    public string Reason { get; } = reason;

    public override string TryAppend() => Reason;
}
