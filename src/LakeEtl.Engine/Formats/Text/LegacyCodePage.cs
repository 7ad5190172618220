using System.Text;

namespace LakeEtl.Engine.Formats.Text;

/// <summary>Judges text that is not UTF-8. A guess is only ever advice in a message: no file is read by it.</summary>
internal static class LegacyCodePage
{
    private const int WindowsWestern = 1252;
    private const int LeastEvidence = 4;
    private const int LongestExample = 24;

    // Windows-1252 makes these of other code pages' letters, and Western text does not have them inside a word.
    private const string OddInWords = "\u0081\u008D\u008F\u0090\u009D‚ƒ„†‡ˆ‰‹›˜”¡¢£¤¥¦¨¬¯±³¹¼¾¿";

    private static readonly (int Page, string Name, string Frequent)[] Candidates =
    [
        (1251, "Cyrillic", "оеаинтсрвлк"),
        (866, "DOS Cyrillic", "оеаинтсрвлк"),
        (20866, "KOI8-R", "оеаинтсрвлк"),
        (1253, "Greek", "αοιετνησςρκάίήό"),
        (1255, "Hebrew", "יוהלארתמבש"),
        (1256, "Arabic", "اليمونربةد"),
        (874, "Thai", "านรอกเงมย่้ั"),
        (932, "Japanese", "のにはをたがでてとしいーンスルト東京大阪都市田中山本名前日"),
        (949, "Korean", "이다는의에서을가고지한시김울부산름도주"),
        (936, "Simplified Chinese", "的一是不了在有人中大上国市北京海名称城张王李"),
        (950, "Traditional Chinese", "的一是不了在有人中大上國市台臺北名稱城陳王李"),
        (1250, "Central European", "ąćęłńóśźżŁŚŻáčéěířšůýžőűăşţ"),
        (850, "DOS Western", "äöüßéèàçñáíóåÄÖÜ"),
    ];

    public static Encoding Western => CodePagesEncodingProvider.Instance.GetEncoding(WindowsWestern)!;

    /// <summary>
    /// Western words have an accent here and there. Other scripts come out as runs of accents, or as signs in words.
    /// </summary>
    public static bool IsPlainlyNotWestern(ReadOnlySpan<byte> sample)
    {
        string text = Western.GetString(sample);
        int total = 0, inRuns = 0, inWords = 0;
        for (int start = 0, end; start < text.Length; start = end + 1)
        {
            for (end = start; end < text.Length && text[end] is > '\u007F' and not '\u00A0'; end++)
            {
                bool isInWord = end > 0
                    && end + 1 < text.Length
                    && char.IsLetter(text[end - 1])
                    && char.IsLetter(text[end + 1]);
                inWords += isInWord && OddInWords.Contains(text[end], StringComparison.Ordinal) ? 1 : 0;
            }

            ReadOnlySpan<char> run = text.AsSpan(start..end);
            total += run.Length;
            inRuns += run.Length >= 3 && run[1..].ContainsAnyExcept(run[0]) && !IsWesternRun(text, start, end)
                ? run.Length
                : 0;
        }

        return (inRuns >= LeastEvidence && 2 * (inRuns + inWords) > total)
            || (inWords >= LeastEvidence - 1 && 5 * inWords > total);
    }

    /// <summary>The likeliest values for -Encoding, each with a word as it would then read.</summary>
    public static string Suggest(ReadOnlySpan<byte> sample)
    {
        byte[] bytes = sample.ToArray();
        IEnumerable<string> best =
            from candidate in Candidates
            let text = TryDecode(bytes, candidate.Page)
            where text is not null
            orderby Score(text, candidate.Frequent) descending
            select $"-Encoding {candidate.Page} ({candidate.Name}: '{Example(text)}')";
        return string.Join(", or else ", best.Take(2));
    }

    // Western text has a few, attached to plain letters, as in „Über or “É…”, and in Icelandic.
    private static bool IsWesternRun(string text, int start, int end)
    {
        bool followsLetter = start > 0 && char.IsAsciiLetter(text[start - 1]);
        bool precedesLetter = end < text.Length && char.IsAsciiLetter(text[end]);
        return end - start == 3 && (followsLetter || precedesLetter);
    }

    private static string? TryDecode(byte[] bytes, int page)
    {
        try
        {
            // The decoder is not flushed, since the sample may end within a character.
            Decoder decoder = CodePagesEncodingProvider.Instance.GetEncoding(
                page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)!.GetDecoder();
            char[] text = new char[bytes.Length];
            return new string(text, 0, decoder.GetChars(bytes, text, flush: false));
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }

    /// <summary>
    /// The share of the script's frequent letters, less that of signs and of words that mix two scripts.
    /// </summary>
    private static double Score(string text, string frequent)
    {
        double score = 0;
        int count = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (!char.IsAscii(text[i]))
            {
                bool mixesScripts = text[i] >= 'Ͱ' && i > 0 && char.IsAsciiLetter(text[i - 1]);
                bool isOdd = mixesScripts
                    || !char.IsLetter(text[i])
                    || (i > 0 && char.IsUpper(text[i]) && char.IsLower(text[i - 1]));
                score += frequent.Contains(text[i], StringComparison.Ordinal) ? 1 : 0;
                score -= isOdd ? 0.5 : 0;
                count++;
            }
        }

        return score / Math.Max(count, 1);
    }

    private static string Example(string text)
    {
        int start = Math.Max(text.AsSpan().IndexOfAnyExceptInRange('\0', '\u007F'), 0);
        while (start > 0 && char.IsAsciiLetter(text[start - 1]))
        {
            start--;
        }

        return string.Concat(text.Skip(start).TakeWhile(character => !char.IsControl(character)).Take(LongestExample));
    }
}
