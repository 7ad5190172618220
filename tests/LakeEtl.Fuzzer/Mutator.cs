using System.Text;

namespace LakeEtl.Fuzzer;

/// <summary>Makes a new input by a few random edits of a known one.</summary>
internal sealed class Mutator(Random random, IReadOnlyList<byte[]> corpus, string[] words)
{
    public const int LongestInput = 2048;

    public byte[] Next()
    {
        // The shorter of two, since short inputs run faster and an edit is likelier to matter.
        List<byte> input = [.. new[] { Pick(), Pick() }.MinBy(known => known.Length)];
        for (int edits = 1 << random.Next(4); edits > 0; edits--)
        {
            Edit(input);
        }

        return [.. input.Take(LongestInput)];
    }

    private byte[] Pick() => corpus[random.Next(corpus.Count)];

    private void Edit(List<byte> input)
    {
        int at = random.Next(input.Count);
        int after = at + 1;
        int length = Math.Min(1 + random.Next(1 << random.Next(8)), input.Count - after);
        switch (random.Next(10))
        {
            case 0:
                input[random.Next(4) == 0 ? 0 : at] = (byte)random.Next(256);
                break;
            case 1:
                input[at] ^= (byte)(1 << random.Next(8));
                break;
            case 2:
                input[at] += (byte)random.Next(-4, 5);
                break;
            case 3:
                input.RemoveRange(after, random.Next(4) == 0 ? input.Count - after : length);
                break;
            case 4:
                input.InsertRange(1 + random.Next(input.Count), input.GetRange(after, length));
                break;
            case 5:
                input.InsertRange(after, Enumerable.Repeat(input[at], random.Next(70)));
                break;
            case 6:
                byte[] other = Pick();
                input.InsertRange(after, other.Skip(random.Next(other.Length)).Take(random.Next(200)));
                break;
            default:
                input.RemoveRange(after, random.Next(2) * Math.Min(length, 6));
                input.InsertRange(after, Encoding.UTF8.GetBytes(words[random.Next(words.Length)]));
                break;
        }
    }
}
