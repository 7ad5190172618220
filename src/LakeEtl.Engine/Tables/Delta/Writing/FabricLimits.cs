using System.Text;

namespace LakeEtl.Engine.Tables.Delta.Writing;

/// <summary>Notices values that a lakehouse's table holds whole, but that Fabric's own readers cut or refuse.</summary>
internal sealed class FabricLimits(LakeSchema schema)
{
    private const int EndpointBytes = 8000;
    private const int DirectLakeCharacters = 32_764;

    private static readonly Limit[] Limits =
    [
        new(LakeKind.String, values => HasText(values, EndpointBytes, text => text.Length),
            "The SQL endpoint cuts text off at 8 KB"),
        new(LakeKind.String, values => HasText(values, DirectLakeCharacters, Encoding.UTF8.GetCharCount),
            "Direct Lake takes no text over 32,764 characters"),
        new(LakeKind.Double, values => values.Values<double>().Contains(double.NaN), "Direct Lake takes no NaN"),
        new(LakeKind.Binary, values => values.Length > 0, "Direct Lake takes no binary values"),
    ];

    private readonly HashSet<(Limit Limit, int Column)> _passed = [];

    private delegate int Measure(ReadOnlySpan<byte> text);

    public void Look(Batch batch)
    {
        for (int column = 0; column < schema.Count; column++)
        {
            foreach (Limit limit in Limits)
            {
                if (limit.Kind == schema[column].Type.Kind && limit.IsPassedBy(batch[column].WithoutNulls()))
                {
                    _passed.Add((limit, column));
                }
            }
        }
    }

    /// <summary>Writes one warning for all that was seen, if anything was.</summary>
    public void Warn(TableName table, RunContext context)
    {
        if (_passed.Count == 0)
        {
            return;
        }

        IEnumerable<string> findings = Limits
            .SelectMany(limit => _passed.Where(found => found.Limit == limit).OrderBy(found => found.Column))
            .GroupBy(found => found.Limit.Text, found => $"'{schema[found.Column].Name}'")
            .Select(columns => $"{columns.Key}, as in {InferenceNotes.Summarize([.. columns])}.");
        context.Warn(
            $"{table} keeps every value, but not all of Fabric can read them. {string.Join(' ', findings)} "
            + "Read such columns with Spark or Import-LakeDelta, or change the values with Add-LakeColumn.");
    }

    private static bool HasText(Column values, int longest, Measure measure)
    {
        // No text has more characters than bytes.
        ReadOnlySpan<int> offsets = values.Offsets;
        for (int row = 0; row < values.Length; row++)
        {
            if (offsets[row + 1] - offsets[row] > longest && measure(values.GetBytes(row)) > longest)
            {
                return true;
            }
        }

        return false;
    }

    private sealed record Limit(LakeKind Kind, Func<Column, bool> IsPassedBy, string Text);
}
