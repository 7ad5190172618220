using LakeEtl.Engine.Data.Spellings;

namespace LakeEtl.Engine.Verbs;

/// <summary>Opens a join's two inputs, each with its share of what was asked of the result.</summary>
internal sealed class JoinSides : IDisposable
{
    // Nobody joins a hundred tables that all have a column of one name.
    private const int MostSuffixes = 99;

    private readonly JoinOptions _options;
    private readonly ReadRequest _request;

    // It is null where the left's names can't be known before the right is read.
    private HashSet<string>? _leftNames;
    private BatchStream? _left;
    private BatchStream? _right;

    private JoinSides(JoinOptions options, ReadRequest request) => (_options, _request) = (options, request);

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

    /// <summary>The result's name for each of the right's columns. It doesn't depend on which columns were read.</summary>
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

    public void Dispose()
    {
        _left?.Dispose();
        _right?.Dispose();
    }

    private static HashSet<string> NamesOf(BatchStream rows) => new(rows.Schema.Names.Concat(rows.OmittedColumns), ColumnNames.Comparer);

    private static bool AreSame(string one, string other) => ColumnNames.Comparer.Equals(one, other);

    private static bool IsText(BatchStream? rows, string path) =>
        rows is not null && SpellingGuard.TakesText(ColumnPath.Find(rows.Schema, path)?.Field.Type);

    /// <summary>The name without an ending such as <c>_2</c>.</summary>
    private static string StemOf(string name) =>
        name.AsSpan().TrimEnd("0123456789") is [.., '_'] stem && stem.Length < name.Length ? stem[..^1].ToString() : name;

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
        ReadRequest withKeys = _request.Plus(_options.On.Select(key => key.Left));
        return new ReadRequest(withKeys.Wants, _request.Limit == 0 ? 0 : null)
        {
            Text = TextDemand.By(column => MeetsText(column) ? TextUse.Whole : withKeys.Text.Of(column)),

            // A left row that is dropped could leave a right row unmatched.
            Condition = _options.KeepsUnmatchedRight ? null : _request.ConditionOn(name => IsSurelyLeft(name) ? name : null),
        };

        // What is text on the other side is read as its file has it.
        bool MeetsText(LakeField column) => _options.On.Any(key => AreSame(key.Left, column.Name) && IsText(_right, key.Right));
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
            ? TextUse.When(IsText(_left, key.Left))
            : _request.Text.Of(column.WithName(_left is null ? _options.Prefix + column.Name : NameInResult(column.Name)));

    private bool MayBeWanted(string rightName)
    {
        string name = _options.Prefix + rightName;
        return _request.Includes(name) || Enumerable.Range(2, MostSuffixes).Any(suffix => _request.Includes($"{name}_{suffix}"));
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
