using System.Collections;
using System.Collections.ObjectModel;
using System.Collections.Specialized;
using System.Management.Automation.Language;
using LakeEtl.Commands.Effects;

namespace LakeEtl.Commands.Expressions;

/// <summary>Works out the parts of a script block that are the same for every row, without running any of it.</summary>
internal sealed class OuterValues(SessionState? session, BlockSetting setting, bool isStrict)
{
    private const int LongestRange = 100_000;

    /// <summary>PowerShell itself sets these as it runs.</summary>
    private static readonly HashSet<string> Automatic = new(StringComparer.OrdinalIgnoreCase)
    {
        "_", "PSItem", "?", "args", "input", "this", "foreach", "switch", "Matches", "Error", "StackTrace",
        "LASTEXITCODE", "PSCmdlet", "MyInvocation", "PSBoundParameters", "PSScriptRoot", "PSCommandPath",
    };

    /// <summary>The value, or null if it is not known beforehand.</summary>
    public Known? Of(Ast? node) => node switch
    {
        ConstantExpressionAst constant => new Known(constant.Value),
        VariableExpressionAst { Splatted: false } variable => OfVariable(variable),
        ParenExpressionAst group => Of(ScriptSyntax.ExpressionIn(group.Pipeline)),
        ArrayLiteralAst list => OfItems(list.Elements),
        ArrayExpressionAst { SubExpression.Traps: null } list => OfStatements(list.SubExpression.Statements),
        BinaryExpressionAst { Operator: TokenKind.DotDot } range => OfRange(Of(range.Left), Of(range.Right)),
        ConvertExpressionAst cast => OfCast(cast.Type.TypeName.GetReflectionType(), Of(cast.Child)),
        InvokeMemberExpressionAst { Static: false } call => OfTimeMethod(call),
        InvokeMemberExpressionAst => null,
        MemberExpressionAst { Static: false } member =>
            OfEntry(Of(member.Expression), Of(member.Member), isIndex: false),
        IndexExpressionAst index => OfEntry(Of(index.Target), Of(index.Index), isIndex: true),
        _ => null,
    };

    /// <summary>The member's name, or null if it is not known beforehand.</summary>
    public string? NameOf(MemberExpressionAst member) => Arguments.Unwrap(Of(member.Member)?.Value) as string;

    private static Known? OfRange(Known? first, Known? last) =>
        first?.Value is int from && last?.Value is int to && from <= to && (long)to - from < LongestRange
            ? new Known(Enumerable.Range(from, to - from + 1).ToArray())
            : null;

    private static Known? OfCast(Type? type, Known? operand) =>
        ScriptConstants.IsConstantType(type)
        && ScriptConstants.IsConstantType(Arguments.Unwrap(operand?.Value)?.GetType())
        && ScriptConstants.Convert(operand!.Value!, type!) is { } converted
            ? new Known(converted)
            : null;

    // Other kinds of property run code, and a synchronized table is there for other threads to change.
    private static Known? OfEntry(Known? record, Known? key, bool isIndex) =>
        (Arguments.Unwrap(record?.Value), key?.Value) switch
        {
            (IDictionary { IsSynchronized: false } entries and (Hashtable or OrderedDictionary), string name)
                when entries.Contains(name) => new Known(entries[name]),
            (PSObject custom, string name) when !isIndex && custom.Properties[name] is PSNoteProperty note =>
                new Known(note.Value),
            (DateTime time, string name) when !isIndex && name.Equals("Date", StringComparison.OrdinalIgnoreCase) =>
                new Known(time.Date),
            _ => null,
        };

    /// <summary>
    /// Such as <c>$day.AddDays(1)</c>. A time's own methods have no effect, so they may run beforehand.
    /// </summary>
    private Known? OfTimeMethod(InvokeMemberExpressionAst call)
    {
        object? time = Arguments.Unwrap(Of(call.Expression)?.Value);
        if (time is not (DateTime or DateTimeOffset)
            || Of(call.Member)?.Value is not string name
            || OfItems(call.Arguments ?? (IEnumerable<ExpressionAst>)[])?.Value is not object?[] arguments
            || !arguments.All(argument => ScriptConstants.IsConstantType(Arguments.Unwrap(argument)?.GetType())))
        {
            return null;
        }

        try
        {
            return PSObject.AsPSObject(time).Methods[name] is PSMethod method
                ? new Known(method.Invoke(arguments))
                : null;
        }
        catch (MethodException)
        {
            return null;
        }
    }

    private Known? OfItems(IEnumerable<ExpressionAst> items)
    {
        Known?[] values = [.. items.Select(Of)];
        return values.Contains(null) ? null : new Known(Array.ConvertAll(values, item => item!.Value));
    }

    // Whether @($x) is empty for a null depends on where that null came from.
    private Known? OfStatements(ReadOnlyCollection<StatementAst> statements)
    {
        if (statements is not [var only])
        {
            return statements.Count == 0 ? new Known(Array.Empty<object>()) : null;
        }

        Known? content = Of(ScriptSyntax.ExpressionIn(only));
        return Arguments.Unwrap(content?.Value) switch
        {
            Array => content,
            string or ValueType => new Known(new[] { content!.Value }),
            _ => null,
        };
    }

    private Known? OfVariable(VariableExpressionAst node)
    {
        VariablePath path = node.VariablePath;
        string name = VariableSyntax.NameOf(node);
        switch (path.UserPath.ToUpperInvariant())
        {
            case "NULL":
                return new Known(null);
            case "TRUE" or "FALSE":
                return new Known(bool.Parse(name));
        }

        if (session is null
            || Automatic.Contains(name)
            || !setting.IsSteady(new WatchedVariable(session, path.UserPath)))
        {
            return null;
        }

        if (path.IsDriveQualified)
        {
            bool isEnvironment = path.DriveName.Equals("env", StringComparison.OrdinalIgnoreCase);
            return isEnvironment ? new Known(Environment.GetEnvironmentVariable(name)) : null;
        }

        PSVariable? kept =
            setting.Kept.FirstOrDefault(each => each.Name.Equals(path.UserPath, StringComparison.OrdinalIgnoreCase));
        if ((kept ?? session.PSVariable.Get(path.UserPath)) is not { } variable)
        {
            return isStrict ? null : new Known(null);
        }

        // A variable of somebody's own class computes its value each time.
        return variable.GetType().Assembly == typeof(PSVariable).Assembly ? new Known(variable.Value) : null;
    }

    public sealed record Known(object? Value);
}
