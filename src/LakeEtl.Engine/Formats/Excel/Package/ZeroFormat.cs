using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LakeEtl.Engine.Formats.Excel.Package;

/// <summary>A number format that shows leading zeros, such as <c>00000</c> or <c>0#" "##" "##</c>.</summary>
internal sealed partial class ZeroFormat
{
    /// <summary>Excel has the same limit.</summary>
    private const int LongestCode = 255;

    private readonly List<Section> _sections = [new()];

    private ZeroFormat(string code)
    {
        foreach (Match token in Token().Matches(code))
        {
            if (token.Value == ";")
            {
                _sections.Add(new Section());
            }
            else
            {
                _sections[^1].Add(token);
            }
        }

        // Without conditions, the later sections are for negative numbers, zero and text.
        int used = _sections.TakeWhile(section => section.Condition is not null).Count() + 1;
        _sections = [.. _sections.Take(used)];
        IsForQuantities = _sections.Exists(section => section.IsForQuantities);
    }

    /// <summary>
    /// True if it has decimals, digit groups or a unit, so its numbers are more likely measures than codes.
    /// </summary>
    public bool IsForQuantities { get; }

    /// <summary>The result is null for a format that shows no leading zeros.</summary>
    public static ZeroFormat? Of(string code)
    {
        ZeroFormat? format = code.Length <= LongestCode ? new ZeroFormat(code) : null;
        return format is not null && format._sections.Exists(section => section.Pads) ? format : null;
    }

    /// <summary>The number as Excel shows it. Null if that would drop a sign or a digit.</summary>
    public string? Show(double number) => number is >= 0 and <= NumberShape.LargestSafeInteger
        ? _sections.Find(section => section.Condition?.Invoke(number) ?? true)?.Show(number)
        : null;

    [GeneratedRegex(
        """
        "(?<text>[^"]*)" | \\(?<text>.) | [_*]. | \[(?<test>[<>=]{1,2})(?<limit>-?[0-9]+(\.[0-9]+)?)\]
        | \[\$(?<text>[^\]-]*)[^\]]*\] | \[[^\]]*\] | (?<digit>[0\#?]|General) | (?<scale>%|E[-+]) | (?<sign>.)
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Token();

    /// <param name="Digit">The placeholder 0, # or ?, or nothing for text.</param>
    /// <param name="IsBare">True if it was neither quoted nor escaped, so a point or a comma has its meaning.</param>
    private readonly record struct Piece(char? Digit, string Text, bool IsBare = false);

    private sealed class Section
    {
        private readonly List<Piece> _pieces = [];
        private bool _isScaled;
        private (int Point, int FirstDigit, int Decimals, bool IsShowable)? _shape;

        public Func<double, bool>? Condition { get; private set; }

        public bool Pads
        {
            get
            {
                Piece[] digits = [.. _pieces.Take(Point).Where(IsDigit)];
                IEnumerable<Piece> prefix = _pieces.TakeWhile(piece => !IsDigit(piece));
                bool hasWrittenZero = prefix.Any(piece => piece.Text.Contains('0'));
                return IsShowable && (hasWrittenZero || digits.SkipLast(1).Any(piece => piece.Digit == '0'));
            }
        }

        public bool IsForQuantities => Point < _pieces.Count
            || _pieces.Exists(piece => piece is { IsBare: true, Text: "," } || piece.Text.Any(IsCurrency))
            || _pieces.Skip(_pieces.FindLastIndex(IsDigit) + 1).Any(piece => piece.Text.Any(char.IsLetter));

        // A percentage, an exponent, a fraction and a comma at the end all show other digits than the number's.
        private bool IsShowable => !_isScaled
            && _pieces.Exists(IsDigit)
            && !(_pieces.Exists(piece => piece.Digit == '?') && _pieces.Contains(new Piece(null, "/", IsBare: true)))
            && !_pieces.Skip(_pieces.FindLastIndex(IsDigit)).Contains(new Piece(null, ",", IsBare: true));

        /// <summary>Where the whole part ends. Several points only separate digits.</summary>
        private int Point
        {
            get
            {
                var point = new Piece(null, ".", IsBare: true);
                int first = _pieces.IndexOf(point);
                return first >= 0 && first == _pieces.LastIndexOf(point) ? first : _pieces.Count;
            }
        }

        public void Add(Match token)
        {
            GroupCollection groups = token.Groups;
            _isScaled |= groups["scale"].Success;
            if (groups["digit"].Success)
            {
                _pieces.Add(new Piece(token.Length == 1 ? token.Value[0] : '#', ""));
            }
            else if (groups["text"].Success || groups["sign"].Success)
            {
                _pieces.Add(new Piece(null, groups["text"].Value + groups["sign"].Value, groups["sign"].Success));
            }
            else if (groups["test"].Success)
            {
                string test = groups["test"].Value;
                double limit = double.Parse(groups["limit"].Value, CultureInfo.InvariantCulture);
                Condition = number => test.Contains(number < limit ? '<' : number > limit ? '>' : '=');
            }
        }

        public string? Show(double number)
        {
            _shape ??= (Point, _pieces.FindIndex(IsDigit), _pieces.Skip(Point).Count(IsDigit), IsShowable);
            (int point, int firstDigit, int decimals, bool isShowable) = _shape.Value;
            string exact = number.ToString($"F{decimals}", CultureInfo.InvariantCulture);
            if (!isShowable || firstDigit > point || double.Parse(exact, CultureInfo.InvariantCulture) != number)
            {
                return null;
            }

            // The digits fill the placeholders from the right, and the first placeholder takes all that remain.
            string digits = exact.Replace(".", null, StringComparison.Ordinal);
            var shown = new StringBuilder();
            int left = digits.Length;
            for (int i = _pieces.Count - 1; i >= 0; i--)
            {
                int taken = IsDigit(_pieces[i]) ? Math.Min(i == firstDigit ? left : 1, left) : 0;
                left -= taken;
                string filler = _pieces[i].Digit == '0' ? "0" : _pieces[i].Text;
                shown.Insert(0, taken > 0 ? digits.AsSpan(left, taken) : filler);
            }

            return shown.ToString().Trim().TrimStart(',');
        }

        private static bool IsDigit(Piece piece) => piece.Digit is not null;

        private static bool IsCurrency(char sign) => char.GetUnicodeCategory(sign) == UnicodeCategory.CurrencySymbol;
    }
}
