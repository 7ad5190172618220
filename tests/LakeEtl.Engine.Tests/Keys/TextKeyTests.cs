using System.Globalization;
using System.Text;
using LakeEtl.Engine.Keys;

namespace LakeEtl.Engine.Tests.Keys;

public class TextKeyTests
{
    private static readonly string[] Plain = [.. Enumerable.Range(' ', 95).Select(code => $"{(char)code}")];

    private static readonly string[] Odd =
    [
        "a", "A", "h", "c", "s", "i", "I", "f", "3", "-", " ", "\t", "\0", "\u00AD", "\u200B", "\u0301", "é", "É", "e", "ß", "ı", "İ",
        "ﬁ", "٣", "３", "\u212A", "K", "å", "ö", "œ", "ア", "あ", "😀", "…", ".", "\u00A0",
    ];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Texts_have_one_key_exactly_when_they_are_equal(bool ignoresCase)
    {
        string[] characters = [.. Enumerable.Range(0, 0x3400).Concat(Enumerable.Range(0xF900, 0x700)).Select(char.ConvertFromUtf32)];
        string[] pairs = [.. Plain.SelectMany(first => Plain.Select(second => first + second))];
        string[] texts = [.. characters, .. pairs, "...", "III", "(a)", .. RandomTexts(Odd, 20_000)];
        var comparer = StringComparer.Create(CultureInfo.InvariantCulture, ignoresCase);

        Column keys = TextKeys.Of(Column.OfText(texts), ignoresCase);

        var keyed = texts.Select((text, row) => (Text: text, Key: Convert.ToHexString(keys.GetBytes(row)))).ToList();
        Assert.All(keyed.GroupBy(item => item.Text, comparer), equal => Assert.Single(equal.DistinctBy(item => item.Key)));
        Assert.All(keyed.GroupBy(item => item.Key), same => Assert.Single(same.DistinctBy(item => item.Text, comparer)));
    }

    [Fact]
    public void A_text_has_the_same_key_among_plain_texts_as_among_others()
    {
        Column plain = TextKeys.Of(Column.OfText(["Ab c", null]), ignoresCase: true);
        Column mixed = TextKeys.Of(Column.OfText(["é", null, "a\u00ADB C"]), ignoresCase: true);

        Assert.Equal(plain.GetBytes(0), mixed.GetBytes(2));
        Assert.True(plain.IsNull(1) && mixed.IsNull(1));
    }

    [Theory]
    [InlineData("")]
    [InlineData("en-US")]
    [InlineData("de-DE")]
    [InlineData("cs-CZ")]
    [InlineData("da-DK")]
    [InlineData("tr-TR")]
    [InlineData("th-TH")]
    [InlineData("hu-HU")]
    public void Sort_keys_give_the_order_of_the_culture(string name)
    {
        var culture = CultureInfo.GetCultureInfo(name);
        foreach (bool ignoresCase in new[] { true, false })
        {
            var collation = new Collation(culture, ignoresCase);
            var comparer = StringComparer.Create(culture, ignoresCase);
            foreach (string[] alphabet in new[] { Plain, ["a", "A", "c", "h", "d", "z", "s", "i", "I", "-", " "], Odd })
            {
                string[] texts = [null, .. RandomTexts(alphabet, 2000)];
                Column column = Column.OfText(texts);
                Column keys = collation.KeysOf(column, collation.HasQuickKeysFor(column));

                Assert.Equal(texts.Order(comparer), SortedBy(keys, column), StringComparer.Ordinal);
                Assert.Equal(texts.OrderDescending(comparer), SortedBy(SortKeys.Reverse(keys), column), StringComparer.Ordinal);
                Assert.All(texts[1..].Zip(texts[2..]), pair => Assert.Equal(
                    Math.Sign(comparer.Compare(pair.First, pair.Second)),
                    Math.Sign(collation.Compare(Encoding.UTF8.GetBytes(pair.First), Encoding.UTF8.GetBytes(pair.Second)))));
            }
        }
    }

    private static string[] SortedBy(Column keys, Column texts)
    {
        using var stored = new SortedRuns(WorkBudget.For(Unobserved.Context));
        IEnumerable<Batch> sorted = stored.Merge([stored.SortAndWrite([new Batch([texts, keys], texts.Length)])]);
        return [.. sorted.SelectMany(batch => Enumerable.Range(0, batch.RowCount).Select(row => ValueText.Format(batch[0], row)))];
    }

    private static string[] RandomTexts(string[] alphabet, int count)
    {
        var random = new Random(24);
        return [.. Enumerable.Range(0, count).Select(_ => string.Concat(random.GetItems(alphabet, random.Next(5))))];
    }
}
