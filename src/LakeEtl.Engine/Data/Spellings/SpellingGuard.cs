namespace LakeEtl.Engine.Data.Spellings;

/// <summary>Refuses the conversions that would turn what a reader guessed, or left open, into another value.</summary>
public static class SpellingGuard
{
    /// <summary>True if values reach this type as the characters that they are written with.</summary>
    public static bool TakesText(LakeType? type) => type?.Kind is LakeKind.String or LakeKind.Binary;

    /// <summary>Fails if the conversion makes text of values whose spelling is gone.</summary>
    /// <remarks>A nested value may become JSON text, since its numbers are still numbers there.</remarks>
    public static void RequireSpelling(LakeField source, LakeType target)
    {
        if (source.Type.Kind == LakeKind.Struct && target.IsMap)
        {
            foreach (LakeField part in source.Type.Fields)
            {
                RequireSpelling(part, target.MapValue.Type);
            }
        }
        else if (source.Type.IsMap && target.Kind == LakeKind.Struct)
        {
            foreach (LakeField part in target.Fields)
            {
                RequireSpelling(source.Type.MapValue, part.Type);
            }
        }
        else if (source.Type.Kind == LakeKind.List && target.Kind == LakeKind.List)
        {
            RequireSpelling(source with { Type = source.Type.Element }, target.Element);
        }
        else if (source.Type.Kind == LakeKind.Struct && target.Kind == LakeKind.Struct)
        {
            foreach (LakeField part in source.Type.Fields)
            {
                if (target.Fields.IndexOf(part.Key) is >= 0 and int index)
                {
                    RequireSpelling(part, target.Fields[index].Type);
                }
            }
        }
        else if (TakesText(target) && !source.Type.IsNested && source.LostSpelling is { } lost)
        {
            throw SpellingErrors.TextIsGone(source.Name, lost);
        }
    }

    /// <summary>Fails if the conversion would read a value such as 1.000 that is ambiguous in its file.</summary>
    /// <param name="firstRow">The number of the first value's row.</param>
    public static void RequireClearPoint(LakeField source, Column values, LakeType target, long firstRow)
    {
        if (!source.HasAmbiguousPoint || values.Type.Kind != LakeKind.String || !target.IsNumber)
        {
            return;
        }

        for (int row = 0; row < values.Length; row++)
        {
            if (MayGroupThousands(Spelling.Trim(values.GetBytes(row))))
            {
                throw SpellingErrors.PointIsAmbiguous(firstRow + row, source.Name, values.GetString(row));
            }
        }
    }

    private static bool MayGroupThousands(ReadOnlySpan<byte> text) =>
        text.TrimStart("+-"u8) is [not (byte)'0', .., (byte)'.', _, _, _] and { Length: <= 7 }
        && NumberText.TryRead(text, out NumberText number)
        && number.WrittenDecimals == 3;
}
