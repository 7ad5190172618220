using System.Dynamic;
using System.Linq.Expressions;
using System.Management.Automation;
using System.Management.Automation.Runspaces;

namespace LakeEtl;

/// <summary>A plan for rows that has not run yet. Pipe it to a LakeEtl command, as often as you like.</summary>
/// <remarks>
/// It can't be a list of its rows, or PowerShell would unroll it wherever a script returns or collects one. So it only
/// warns when a script asks it for a column.
/// </remarks>
public sealed class LakeFrame : IDynamicMetaObjectProvider, IDisposable
{
    private readonly IDisposable? _rows;
    private bool _hasWarned;

    internal LakeFrame(object engineFrame, IDisposable? rows = null) => (EngineFrame, _rows) = (engineFrame, rows);

    public string Plan => EngineFrame.ToString()!;

    internal object EngineFrame { get; }

    public override string ToString() => Plan;

    /// <summary>Deletes the rows that Checkpoint-LakeRow kept for this frame. Any other frame has none.</summary>
    public void Dispose() => _rows?.Dispose();

    DynamicMetaObject IDynamicMetaObjectProvider.GetMetaObject(Expression parameter) =>
        new MemberBinder(parameter, this);

    internal static string AdviceFor(string user) =>
        $"{user} was given a frame, which is one object to it, so it never saw the rows. "
        + "Use Select-LakeRow or Invoke-LakeQuery on a frame. "
        + "For its rows, pipe it to Select-LakeColumn *, or leave -AsFrame out.";

    private void WarnOfColumn(string name)
    {
        if (!_hasWarned && Runspace.DefaultRunspace is not null && PSObject.AsPSObject(this).Members[name] is null)
        {
            _hasWarned = true;
            ScriptBlock
                .Create(@"Microsoft.PowerShell.Utility\Write-Warning $args[0]")
                .Invoke(AdviceFor($"The code that reads '{name}'"));
        }
    }

    private sealed class MemberBinder(Expression parameter, LakeFrame frame)
        : DynamicMetaObject(parameter, BindingRestrictions.Empty, frame)
    {
        private static readonly Action<object, string> Warn = (frame, name) =>
            ((LakeFrame)PSObject.AsPSObject(frame).BaseObject).WarnOfColumn(name);

        public override DynamicMetaObject BindGetMember(GetMemberBinder binder)
        {
            // A script counts frames as it does any objects, and PowerShell's own names start with PS.
            DynamicMetaObject usual = base.BindGetMember(binder);
            if (binder.Name.ToUpperInvariant() is "COUNT" or "LENGTH" or ['P', 'S', ..])
            {
                return usual;
            }

            Expression warning = Expression.Invoke(
                Expression.Constant(Warn),
                Expression.Convert(Expression, typeof(object)),
                Expression.Constant(binder.Name));
            BindingRestrictions onlyFrames = BindingRestrictions.GetTypeRestriction(Expression, typeof(LakeFrame));
            return new DynamicMetaObject(
                Expression.Block(warning, usual.Expression), onlyFrames.Merge(usual.Restrictions));
        }
    }
}
