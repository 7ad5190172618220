using LakeEtl.Engine.Checks;

namespace LakeEtl.Engine.Verbs;

/// <summary>
/// The key columns of a join's two sides. Keys of two types match as they do in a comparison of rows.
/// </summary>
internal sealed class JoinKeys
{
    public JoinKeys(JoinSides sides, JoinOptions options)
    {
        ColumnPath[]? left = Find(sides.Left, options.On.Select(key => key.Left), "left");
        ColumnPath[]? right = Find(sides.Right, options.On.Select(key => key.Right), "right");

        // A side without columns has no rows either, and stands for one whose keys are like the other's.
        LakeField[] leftFields = [.. left?.Select(path => path.Field)
            ?? right!.Zip(options.On, (path, key) => path.Field.WithName(key.Left))];
        LakeField[] rightFields = [.. right?.Select(path => path.Field) ?? leftFields];
        Columns =
            [.. rightFields.Zip(leftFields, (one, other) => new ComparedColumn(one, sides.Spelled.Compared(other)))];
        Left = new SideKeys(left ?? [], leftFields, Columns, options.IgnoresCase) { Spelled = sides.Spelled };
        Right = new SideKeys(right ?? [], rightFields, Columns, options.IgnoresCase);
    }

    public IReadOnlyList<ComparedColumn> Columns { get; }

    public SideKeys Left { get; }

    public SideKeys Right { get; }

    private static ColumnPath[]? Find(BatchStream side, IEnumerable<string> names, string which)
    {
        ColumnPath[]? paths = side.HasNoColumns ? null : [.. names.Select(Require)];
        Array.ForEach(paths ?? [], path => VerbErrors.RequireEquality(path.Field));
        return paths;

        ColumnPath Require(string name) =>
            ColumnPath.Find(side.Schema, name)
            ?? throw VerbErrors.UnknownKey(which, name, side.Schema.Names.Concat(side.OmittedColumns));
    }
}
