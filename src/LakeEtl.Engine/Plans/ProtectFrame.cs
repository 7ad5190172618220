using System.Security.Cryptography;
using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Plans;

/// <summary>Replaces each value with the HMAC-SHA256 of its text form, in lower-case hex. A null stays null.</summary>
public sealed class ProtectFrame(Frame input, IReadOnlyList<NamePattern> columns, byte[] key) : StepFrame(input)
{
    private const int HexLength = 2 * HMACSHA256.HashSizeInBytes;

    private readonly ColumnChoice _involved = new(columns);

    protected override string Description => $"protect({string.Join(", ", columns)})";

    public override bool CanTakeTurns(ISet<string> untyped) => !untyped.Any(_involved.Includes);

    protected override ReadRequest InputRequest(ReadRequest request) => request with
    {
        Wants = request.Wants?.Or(_involved),
        Text = new TextBefore(this, request.Text),
        Condition = request.ConditionOn(name => _involved.Includes(name) ? null : name),
    };

    protected override TextUse TextUseOf(LakeField column, TextDemand afterwards) =>
        SelectFrame.Keeps(column.Name, columns, [])
            ? TextUseOfHashed(column)
            : new PathTextUse(columns.Select(pattern => pattern.Text), end => TextUseOfHashed(end.Field))
                .Of(column, afterwards.Of(column));

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        // A guess at which of the two is meant could leave the secret one readable.
        IEnumerable<string> names = columns.Select(pattern => pattern.Text);
        if (names.FirstOrDefault(name => ColumnPath.CountMeanings(input.Schema, name) > 1) is { } twofold)
        {
            throw DataErrors.DuplicateColumn.With(
                $"'{twofold}' is both a name with a dot in it and the path to a field of a struct. Give the first "
                + $"another name with Rename-LakeColumn {DataErrors.Quoted(twofold)}, then protect either or both.");
        }

        var changes = new FieldChanges(input.Schema, ColumnPath.RequireAll(input, columns).Select(ChangeOf));
        return TakesTurns
            ? changes.Apply(input)
            : input.Derive(changes.Schema, input.Batches.Numbered().SelectInOrder(changes.Apply, context));
    }

    // The text of the file is hashed, so that 3.10 has one hash whichever type the day's other rows give its column.
    private static TextUse TextUseOfHashed(LakeField column) => TextUse.When(!column.Type.IsNested);

    private FieldChange ChangeOf(ColumnPath path)
    {
        // An example of the spelling would put a value that is to be hidden into the error.
        LostSpelling? lost = path.Leaf.LostSpelling is { } known ? known with { Example = null } : null;
        SpellingGuard.RequireSpelling(path.Leaf.WithName(path.Text) with { LostSpelling = lost }, LakeType.String);
        LakeField hashed = path.Leaf.WithType(LakeType.String) with { HasAmbiguousPoint = false };
        return new FieldChange(path, hashed, (values, _) => Hash(values));
    }

    private Column Hash(Column values)
    {
        using var hmac = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, key);
        var hashes = new ColumnBuilder(LakeType.String, values.Length);
        var text = new ByteBuffer();
        Span<byte> hash = stackalloc byte[HMACSHA256.HashSizeInBytes];
        for (int row = 0; row < values.Length; row++)
        {
            if (values.IsNull(row))
            {
                hashes.AppendNull();
                continue;
            }

            text.Clear();
            ValueText.Write(values, row, text);
            hmac.AppendData(text.Span);
            hmac.GetHashAndReset(hash);
            WriteHex(hash, hashes.Data);
            hashes.EndValue();
        }

        return hashes.Build();
    }

    private static void WriteHex(ReadOnlySpan<byte> hash, ByteBuffer output)
    {
        ReadOnlySpan<byte> digits = "0123456789abcdef"u8;
        Span<byte> hex = output.GetSpan(HexLength);
        for (int i = 0; i < hash.Length; i++)
        {
            hex[2 * i] = digits[hash[i] >> 4];
            hex[(2 * i) + 1] = digits[hash[i] & 0xF];
        }

        output.Advance(HexLength);
    }
}
