using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using static LakeEtl.Engine.Plans.Expressions.Sort;

namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>
/// The methods and operators of text. They work on its UTF-8 where that gives the same, and else call .NET's own.
/// </summary>
internal static class TextFunctions
{
    /// <summary>
    /// More is left to PowerShell, since a row that the script never comes to could ask for gigabytes.
    /// </summary>
    private const int WidestPadding = 1024;

    private delegate OperationStatus AsciiChange(ReadOnlySpan<byte> text, Span<byte> changed, out int length);

    private delegate bool BytesSearch(ReadOnlySpan<byte> text, ReadOnlySpan<byte> sought, SeriesBuilder results);

    private delegate bool TextSearch(string text, string sought, StringComparison how, SeriesBuilder results);

    public static IEnumerable<ScriptFunction> All =>
    [
        Total(".Trim", Text, call => call.Results.Add(TrimEnd(TrimStart(call.Bytes(0))))),
        Total(".TrimStart", Text, call => call.Results.Add(TrimStart(call.Bytes(0)))),
        Total(".TrimEnd", Text, call => call.Results.Add(TrimEnd(call.Bytes(0)))),
        new(".Trim", [Text, Text], Text, call => call.Results.Add(call.Text(0).Trim([.. call.Text(1)]))),
        new(".TrimStart", [Text, Text], Text, call => call.Results.Add(call.Text(0).TrimStart([.. call.Text(1)]))),
        new(".TrimEnd", [Text, Text], Text, call => call.Results.Add(call.Text(0).TrimEnd([.. call.Text(1)]))),

        Casing(".ToUpper", Ascii.ToUpper, text => text.ToUpper(CultureInfo.CurrentCulture), goesByCulture: true),
        Casing(".ToLower", Ascii.ToLower, text => text.ToLower(CultureInfo.CurrentCulture), goesByCulture: true),
        Casing(".ToUpperInvariant", Ascii.ToUpper, text => text.ToUpperInvariant(), goesByCulture: false),
        Casing(".ToLowerInvariant", Ascii.ToLower, text => text.ToLowerInvariant(), goesByCulture: false),

        new(".Substring", [Text, Sort.Number], Text, call => Substring(call, count: null)),
        new(".Substring", [Text, Sort.Number, Sort.Number], Text, call =>
            call.Whole(2) is { } count && Substring(call, count)),
        new(".Replace", [Text, Text, Text], Text, Replace),
        new(".Split[]", [Text, Text, Sort.Number], Text, Split),
        .. Padding(".PadLeft", (text, width, filler) => text.PadLeft(width, filler)),
        .. Padding(".PadRight", (text, width, filler) => text.PadRight(width, filler)),

        // Unlike the other searches, Contains knows no culture.
        new(".Contains", [Text, Text], Bool, call => call.Results.Add(call.Bytes(0).IndexOf(call.Bytes(1)) >= 0))
        {
            IsTotal = true,
        },
        Compared(".Contains", Bool, (text, sought, how, results) => results.Add(text.Contains(sought, how))),
        .. Search(
            ".StartsWith",
            Bool,
            (text, sought, results) => results.Add(text.StartsWith(sought)),
            (text, sought, how, results) => results.Add(text.StartsWith(sought, how))),
        .. Search(
            ".EndsWith",
            Bool,
            (text, sought, results) => results.Add(text.EndsWith(sought)),
            (text, sought, how, results) => results.Add(text.EndsWith(sought, how))),
        .. Search(
            ".IndexOf",
            Sort.Number,
            (text, sought, results) => results.Add(text.IndexOf(sought)),
            (text, sought, how, results) => results.Add(text.IndexOf(sought, how))),
        .. Search(
            ".LastIndexOf",
            Sort.Number,
            (text, sought, results) => results.Add(text.LastIndexOf(sought)),
            (text, sought, how, results) => results.Add(text.LastIndexOf(sought, how))),

        Total("[string]::IsNullOrEmpty", Bool, call => call.Results.Add(call.Bytes(0).IsEmpty))
            with { TakesNull = true },
        Total("[string]::IsNullOrWhiteSpace", Bool, call => call.Results.Add(TrimStart(call.Bytes(0)).IsEmpty))
            with { TakesNull = true },

        .. PatternOperators(Text),
        .. PatternOperators(Sort.Number),
    ];

    private static ScriptFunction Total(string name, Sort result, Func<Invocation, bool> run) =>
        new(name, [Text], result, run) { IsTotal = true };

    private static ScriptFunction Casing(
        string name, AsciiChange ofAscii, Func<string, string> ofText, bool goesByCulture)
    {
        return Total(name, Text, Run) with { RunOnColumn = RunOnColumn };

        bool Run(Invocation call) =>
            ((call.HasAsciiCasing || !goesByCulture) && TryChange(call, ofAscii))
            || call.Results.Add(ofText(call.Text(0)));

        Column? RunOnColumn(Column texts)
        {
            bool staysAscii = !goesByCulture || ScriptText.HasAsciiCasing(CultureInfo.CurrentCulture);
            if (!staysAscii || !Ascii.IsValid(texts.Data.Span))
            {
                return null;
            }

            byte[] changed = GC.AllocateUninitializedArray<byte>(texts.Data.Length);
            ofAscii(texts.Data.Span, changed, out _);
            return new Column(texts.Type, texts.Length, texts.NullCount, texts.Validity, texts.OffsetBytes, changed);
        }
    }

    private static IEnumerable<ScriptFunction> Padding(string name, Func<string, int, char, string> pad)
    {
        yield return new(name, [Text, Sort.Number], Text, call => Pad(call, ' '));
        yield return new(name, [Text, Sort.Number, Text], Text, call => call.Text(2) is [var only] && Pad(call, only));

        bool Pad(Invocation call, char filler) =>
            call.Whole(1) is >= 0 and <= WidestPadding and int width
            && call.Results.Add(pad(call.Text(0), width, filler));
    }

    private static IEnumerable<ScriptFunction> Search(string name, Sort result, BytesSearch ofBytes, TextSearch ofText)
    {
        yield return new(name, [Text, Text], result, Run) { IsTotal = true };
        yield return Compared(name, result, ofText);

        bool Run(Invocation call) =>
            call.SearchesByBytes && ScriptText.IsPlain(call.Bytes(0)) && ScriptText.IsPlain(call.Bytes(1))
                ? ofBytes(call.Bytes(0), call.Bytes(1), call.Results)
                : ofText(call.Text(0), call.Text(1), StringComparison.CurrentCulture, call.Results);
    }

    private static ScriptFunction Compared(string name, Sort result, TextSearch search)
    {
        return new(name, [Text, Text], result, Run) { Option = typeof(StringComparison), IsTotal = true };

        bool Run(Invocation call) =>
            search(call.Text(0), call.Text(1), (StringComparison)call.Call.Option!, call.Results);
    }

    // These operators make text of their left side, and empty text of null.
    private static IEnumerable<ScriptFunction> PatternOperators(Sort left)
    {
        foreach (string prefix in (string[])["-", "-c"])
        {
            yield return Operator($"{prefix}replace", [left, Text], call => Substitute(call, ""));
            yield return Operator($"{prefix}replace", [left, Text, Text], call => Substitute(call, call.Text(2)));
            yield return Operator($"{prefix}split[]", [left, Text, Sort.Number], SplitAtPattern);
        }

        static ScriptFunction Operator(string name, Sort[] parameters, Func<Invocation, bool> run) =>
            new(name, parameters, Text, run) { Option = typeof(Regex), TakesNull = true };
    }

    private static bool Substitute(Invocation call, string replacement) =>
        call.Results.Add(((Regex)call.Call.Option!).Replace(call.Text(0), replacement));

    private static bool SplitAtPattern(Invocation call)
    {
        if (call.Whole(2) is not { } index)
        {
            return false;
        }

        string[] parts = ((Regex)call.Call.Option!).Split(call.Text(0));
        index += index < 0 ? parts.Length : 0;
        return index >= 0 && index < parts.Length ? call.Results.Add(parts[index]) : call.AddMissingItem();
    }

    [MethodImpl(Compile.Inline)]
    private static ReadOnlySpan<byte> TrimStart(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty && MayBeSpace(text[0])
            && Rune.DecodeFromUtf8(text, out Rune first, out int length) == OperationStatus.Done
            && Rune.IsWhiteSpace(first))
        {
            text = text[length..];
        }

        return text;
    }

    [MethodImpl(Compile.Inline)]
    private static ReadOnlySpan<byte> TrimEnd(ReadOnlySpan<byte> text)
    {
        while (!text.IsEmpty && MayBeSpace(text[^1])
            && Rune.DecodeLastFromUtf8(text, out Rune last, out int length) == OperationStatus.Done
            && Rune.IsWhiteSpace(last))
        {
            text = text[..^length];
        }

        return text;
    }

    private static bool MayBeSpace(byte part) => part is <= (byte)' ' or > (byte)'~';

    /// <summary>False unless all of the text is ASCII.</summary>
    private static bool TryChange(Invocation call, AsciiChange change)
    {
        ReadOnlySpan<byte> text = call.Bytes(0);
        if (change(text, call.Results.Pending.GetSpan(text.Length), out int length) != OperationStatus.Done)
        {
            return false;
        }

        call.Results.Pending.Advance(length);
        return call.Results.AddPending();
    }

    /// <param name="count">Null for all the rest.</param>
    private static bool Substring(Invocation call, int? count)
    {
        ReadOnlySpan<byte> text = call.Bytes(0);
        string? decoded = Ascii.IsValid(text) ? null : call.Text(0);
        int start = call.Whole(1) ?? -1;
        int rest = (decoded?.Length ?? text.Length) - start;
        int length = count ?? rest;
        if (start < 0 || length < 0 || length > rest)
        {
            return false;
        }

        return decoded is null
            ? call.Results.Add(text.Slice(start, length))
            : call.Results.Add(decoded.AsSpan(start, length));
    }

    private static bool Replace(Invocation call)
    {
        ReadOnlySpan<byte> rest = call.Bytes(0);
        ReadOnlySpan<byte> old = call.Bytes(1);
        if (old.IsEmpty)
        {
            return false;
        }

        for (int at; (at = rest.IndexOf(old)) >= 0; rest = rest[(at + old.Length)..])
        {
            call.Results.Pending.Append(rest[..at]);
            call.Results.Pending.Append(call.Bytes(2));
        }

        call.Results.Pending.Append(rest);
        return call.Results.AddPending();
    }

    private static bool Split(Invocation call)
    {
        ReadOnlySpan<byte> rest = call.Bytes(0);
        ReadOnlySpan<byte> separator = call.Bytes(1);
        if (separator.IsEmpty || call.Whole(2) is not { } index)
        {
            return false;
        }

        index += index < 0 ? rest.Count(separator) + 1 : 0;
        int end = rest.IndexOf(separator);
        for (; index > 0 && end >= 0; index--)
        {
            rest = rest[(end + separator.Length)..];
            end = rest.IndexOf(separator);
        }

        return index == 0 ? call.Results.Add(end < 0 ? rest : rest[..end]) : call.AddMissingItem();
    }
}
