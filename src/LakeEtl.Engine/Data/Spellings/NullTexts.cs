using System.Text;

namespace LakeEtl.Engine.Data.Spellings;

internal sealed class NullTexts(IEnumerable<string> texts)
{
    private readonly byte[][] _texts = [.. texts.Select(Encoding.UTF8.GetBytes)];

    public bool IsEmpty => _texts.Length == 0;

    public bool Contains(ReadOnlySpan<byte> text)
    {
        foreach (byte[] candidate in _texts)
        {
            if (text.SequenceEqual(candidate))
            {
                return true;
            }
        }

        return false;
    }
}
