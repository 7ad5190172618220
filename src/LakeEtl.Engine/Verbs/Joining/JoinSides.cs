using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Verbs;

/// <summary>Opens a join's two inputs, each with its share of what was asked of the result.</summary>
internal sealed class JoinSides : IDisposable
{
    // Nobody joins a hundred tables that all have a column of one name.
    private const int MostSuffixes = 99;

    private readonly JoinOptions _options;
    private readonly ReadRequest _request;

    // The left keys that are read as their file spells them only to meet text, as they would otherwise be.
    private readonly Dictionary<string, LakeField> _textToMatch = new(ColumnNames.Comparer);

    // It is null where the left's names can't be known before the right is read.
    private HashSet<string>? _leftNames;
    private BatchStream? _left;
    private BatchStream? _right;

    private JoinSides(JoinOptions options, ReadRequest request)
    {
        (_options, _request) = (options, request);

        // A key column that also takes the right's keys has a type of its own.
        var keys = ColumnChoice.Of(options.On.Select(key => key.Left));
        Spelled = new SpelledKeys(keys, options.KeepsUnmatchedRight ? request.Plus(keys).Text : request.Text);
    }

    /// <summary>The left's numbers that are text only for the target's sake.</summary>
    public SpelledKeys Spelled { get; }

    public BatchStream Left => _left!;

    public BatchStream Right => _right!;

    public static JoinSides Open(Frame left, Frame right, JoinOptions options, ReadRequest request, RunContext context)
    {
        var sides = new JoinSides(options, request);
        try
        {
            sides.OpenBoth(left, right, context);
            return sides;
        }
        catch
        {
            sides.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The result's name for each of the right's columns. It doesn't depend on which columns were read.
    /// </summary>
    public string NameInResult(string rightName)
    {
        string name = _options.Prefix + rightName;
        if (_leftNames?.Contains(name) != true)
        {
            return name;
        }

        return Enumerable.Range(2, int.MaxValue - 2)
            .Select(suffix => $"{name}_{suffix}")
            .First(free => !_leftNames.Contains(free) && !IsPrefixedRightName(free));
    }

    /// <summary>
    /// A left column as the result has it. A number that was read as text to be matched is a number again.
    /// </summary>
    public LakeField InResult(LakeField left) =>
        left.Type.Kind == LakeKind.String
            && _textToMatch.GetValueOrDefault(left.Name) is { } own
            && SpelledKeys.IsPlainNumber(own)
            ? own
            : left;

    public void Dispose()
    {
        _left?.Dispose();
        _right?.Dispose();
    }

    private static HashSet<string> NamesOf(BatchStream rows) =>
        new(rows.Schema.Names.Concat(rows.OmittedColumns), ColumnNames.Comparer);

    private static bool AreSame(string one, string other) => ColumnNames.Comparer.Equals(one, other);

    private static LakeField? FieldIn(BatchStream? rows, string path) =>
        rows is null ? null : ColumnPath.Find(rows.Schema, path)?.Field;

    /// <summary>The name without an ending such as <c>_2</c>.</summary>
    private static string StemOf(string name) =>
        name.AsSpan().TrimEnd("0123456789") is [.., '_'] stem && stem.Length < name.Length
            ? stem[..^1].ToString()
            : name;

    private void OpenBoth(Frame left, Frame right, RunContext context)
    {
        if (_request.Condition is not null && left.IsCheapToPreview)
        {
            using BatchStream preview = left.Open(new ReadRequest(Limit: 0) { IsPreview = true }, context);
            _leftNames = NamesOf(preview);
        }

        _right = right.Open(RightRequest(), context);
        TextUse[] usesAtFirst = [.. Right.Schema.Select(RightTextUse)];
        _left = left.Open(LeftRequest(), context);
        _leftNames = NamesOf(Left);
        foreach (LakeField key in _textToMatch.Values.Where(key => !SpelledKeys.IsPlainNumber(key)))
        {
            context.Warn(VerbErrors.KeyStaysText(key));
        }

        // Only now is it known which right keys meet text, and which right columns get another name.
        if (Right.Schema.Zip(usesAtFirst).Any(column => IsReadWrongly(column.First, column.Second)))
        {
            Right.Dispose();
            _right = right.Open(RightRequest(), context);
        }
    }

    private bool IsReadWrongly(LakeField column, TextUse use) => use == TextUse.None
        ? column.HasLostSpelling && RightTextUse(column) != use
        : NameInResult(column.Name) != _options.Prefix + column.Name && RightTextUse(column) != use;

    private ReadRequest LeftRequest()
    {
        return new ReadRequest(_request.Plus(Spelled.Keys).Wants, _request.Limit == 0 ? 0 : null)
        {
            Text = TextDemand.By(LeftTextUse),

            // A left row that is dropped could leave a right row unmatched.
            Condition = _options.KeepsUnmatchedRight
                ? null
                : _request.ConditionOn(name => IsSurelyLeft(name) ? name : null),
        };
    }

    /// <summary>What is text on the other side is matched as its file spells it.</summary>
    private TextUse LeftTextUse(LakeField column)
    {
        bool meetsText = _options.On.Any(key =>
            AreSame(key.Left, column.Name) && SpellingGuard.TakesText(FieldIn(_right, key.Right)?.Type));
        if (!meetsText || column.LostSpelling is null)
        {
            return Spelled.Of(column);
        }

        if (_request.Text.Of(column) != TextUse.Whole && !_options.KeepsUnmatchedRight)
        {
            _textToMatch[column.Name] = column;
        }

        return TextUse.Whole;
    }

    private ReadRequest RightRequest()
    {
        var keys = ColumnChoice.Of(_options.On.Select(key => key.Right));
        ColumnChoice? wants = _options.OnlyFilters ? keys
            : _request.Wants is null ? null
            : keys.Or(new ColumnChoice([new NamePattern("", MayBeWanted)]));
        bool mayDropRows = _options is { Kind: JoinKind.Inner or JoinKind.Right, IsRightUnique: false };
        return new ReadRequest(wants, _request.Limit == 0 ? 0 : null)
        {
            Text = TextDemand.By(RightTextUse),
            Condition = mayDropRows ? _request.ConditionOn(RightColumnOf) : null,
        };
    }

    private TextUse RightTextUse(LakeField column) =>
        _options.On.FirstOrDefault(key => AreSame(key.Right, column.Name)) is { } key
            ? TextUse.When(
                column.LostSpelling is not null
                && FieldIn(_left, key.Left) is { } left
                && SpellingGuard.TakesText(Spelled.Compared(left).Type))
            : _request.Text.Of(
                column.WithName(_left is null ? _options.Prefix + column.Name : NameInResult(column.Name)));

    private bool MayBeWanted(string rightName)
    {
        string name = _options.Prefix + rightName;
        return _request.Includes(name)
            || Enumerable.Range(2, MostSuffixes).Any(suffix => _request.Includes($"{name}_{suffix}"));
    }

    private bool IsPrefixedRightName(string name) =>
        Right.Schema.Names.Concat(Right.OmittedColumns).Any(right => AreSame(_options.Prefix + right, name));

    private bool IsSurelyLeft(string name) =>
        _options.OnlyFilters
        || _options.On.Any(key => AreSame(key.Left, name) && !name.Contains('.', StringComparison.Ordinal))
        || (_leftNames?.Contains(name) ?? !(IsPrefixedRightName(name) || IsPrefixedRightName(StemOf(name))));

    /// <summary>Returns null unless the result's column is surely the right's of that name, or none at all.</summary>
    private string? RightColumnOf(string name)
    {
        bool isRight = _leftNames is { Count: > 0 } && !_leftNames.Contains(name) && !_leftNames.Contains(StemOf(name))
            && name.StartsWith(_options.Prefix, StringComparison.OrdinalIgnoreCase);
        string? own = isRight ? name[_options.Prefix.Length..] : null;
        return own is null || _options.On.Any(key => AreSame(key.Right, own)) ? null : own;
    }
}
