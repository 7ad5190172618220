using LakeEtl.Engine.Checks;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Engine.Tests.Plans;

public sealed class PlanDataTests
{
    private readonly ListeningSource source = new();

    [Fact]
    public void A_plan_knows_the_sources_of_all_its_branches()
    {
        var other = new ListeningSource();
        var compared = new CompareFrame(Plan(source), new CheckedFrame(other, () => { }), [], []);

        Assert.Equal([source, other], Plan(compared).Sources());
        Assert.Same(compared, Plan(compared).Start);
        Assert.Same(source, Plan(source).Start);
    }

    [Fact]
    public void A_step_can_be_moved_to_another_input()
    {
        StepFrame plan = Plan(source);

        StepFrame shorter = plan.Over(source);

        Assert.Equal("source | select(c, b)", shorter.ToString());
        Assert.Equal("source | rename(a to c) | select(c, b)", plan.ToString());
    }

    [Fact]
    public void A_request_reaches_the_source_in_its_own_names()
    {
        Expression condition = new Conjunction(IsFive("c"), IsFive("a"));

        Plan(source).Open(new() { Condition = condition }, Unobserved.Context).Dispose();

        // After the steps, no column is named a.
        var gone = new Comparison(Relation.Equal, new Unknown("$_.a"), new Constant(5), IgnoresCase: true);
        Assert.Equal(new Conjunction(IsFive("a"), gone), source.Request.Condition);
        Assert.Equal("abc", string.Concat("abcd".Where(name => source.Request.Includes($"{name}"))));
    }

    [Fact]
    public void A_conversion_sees_every_row()
    {
        Convert(source).Open(new() { Condition = IsFive("b") }, Unobserved.Context).Dispose();

        Assert.Null(source.Request.Condition);
    }

    private static Comparison IsFive(string column) =>
        new(Relation.Equal, new ColumnValue(column), new Constant(5), IgnoresCase: true);

    private static SelectFrame Plan(Frame input) =>
        new(new RenameFrame(input, new Dictionary<string, string> { ["a"] = "c" }), [new("c"), new("b")], []);

    private static ConvertFrame Convert(Frame input) => new(input, [new("a")], LakeType.String);

    private sealed class ListeningSource : SourceFrame
    {
        public ReadRequest Request { get; private set; }

        public override string ToString() => "source";

        protected override BatchStream OpenCore(ReadRequest request, RunContext context)
        {
            Request = request;
            return new BatchStream(TestTable.SchemaOf("a:int,b:int"), []);
        }
    }
}
