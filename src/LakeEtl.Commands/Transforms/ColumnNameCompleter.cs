using System.Collections;
using System.Management.Automation.Language;

namespace LakeEtl.Commands.Transforms;

/// <summary>Completes column names from the first rows of the local file that the pipeline starts with.</summary>
public sealed class ColumnNameCompleter : IArgumentCompleter
{
    private const int BudgetMilliseconds = 700;

    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters)
    {
        string start = CompletionText.Unquote(wordToComplete);
        LakeSchema schema = TypedPipeline.FrameBefore(commandAst) is { } frame ? ReadSchema(frame) : LakeSchema.Empty;

        // A target's key or partition is a whole column.
        bool takesPaths = !commandName.StartsWith("Export-", StringComparison.OrdinalIgnoreCase);
        return (takesPaths ? WithFields(schema, "", start) : schema)
            .Where(field => field.Name.StartsWith(start, StringComparison.OrdinalIgnoreCase))
            .Select(
                field => new CompletionResult(
                    CompletionText.Quote(field.Name),
                    field.Name,
                    CompletionResultType.ParameterValue,
                    $"{field.Name} {field.Type}"));
    }

    /// <summary>The columns, and under their paths the fields of each struct whose dot has been typed.</summary>
    private static IEnumerable<LakeField> WithFields(LakeSchema schema, string prefix, string typed) => schema
        .Select(field => field.WithName(prefix + field.Name))
        .SelectMany(field => field.Type.Kind == LakeKind.Struct && ColumnPath.LeadsInto(typed, field.Name)
            ? WithFields(field.Type.Fields, $"{field.Name}.", typed)
            : [field]);

    // On another thread, because even a local file can keep a reader waiting.
    private static LakeSchema ReadSchema(Frame frame)
    {
        using var budget = new CancellationTokenSource();
        CancellationToken cancellation = budget.Token;
        Task<LakeSchema> reading = Task.Run(() =>
        {
            using BatchStream stream = frame.Open(new ReadRequest(Limit: 0), Unobserved.Until(cancellation));
            return stream.Schema;
        });
        _ = Task.WaitAny([reading], BudgetMilliseconds);
        budget.Cancel();
        return reading.IsCompletedSuccessfully ? reading.Result : LakeSchema.Empty;
    }
}
