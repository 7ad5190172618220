using LakeEtl.Commands.Expressions;
using LakeEtl.Commands.Rows;
using LakeEtl.Commands.Timing;
using LakeEtl.Engine.Plans.Expressions;

namespace LakeEtl.Commands.Transforms;

/// <summary>
/// A column that a script block computes. Its type comes from every result, so the rows wait until all are known,
/// unless the expression or a preview of the input settles the type.
/// </summary>
internal sealed class ScriptColumnFrame(Frame input, string name, ColumnScript script, ScriptOrder order)
    : AddColumnFrame(input, name), IScriptStep
{
    private const int RowsPerProgress = 64;

    public ScriptOrder Order { get; set; } = order;

    public override bool TakesTurns => Order.Company is not null;

    /// <summary>The results for the first rows, from when those arrived. The rest are added to it.</summary>
    public GatheredFrame? EarlyResults { get; init; }

    /// <summary>How many of the input's last columns the block's row lacks.</summary>
    public int UnseenColumns { get; init; }

    protected override string Description => $"add({Name} = {Value})";

    private RowTimeline? Timeline => Order.Timeline;

    private bool IsLate => Origin is { IsListening: false };

    private Expression Value => script.ToExpression(IsLate);

    /// <summary>Those that the block reads; null for any.</summary>
    private IReadOnlyList<string>? Columns => Value.Columns() ?? ScriptSyntax.ColumnsReadBy(script.Block);

    public override bool CanTakeTurns(ISet<string> untyped)
    {
        untyped.Add(Name);
        return EarlyResults is null;
    }

    protected override BatchStream OpenInput(ReadRequest request, RunContext context) =>
        Order.OpenChecked(Input, () => base.OpenInput(request, context), context);

    // The name is read too, so that a clash is an error whatever is chosen later.
    protected override ReadRequest InputRequest(ReadRequest request) =>
        Columns is { } read
            ? request.Plus([.. read, Name]) with { Limit = null, Condition = null }
            : ReadRequest.Everything;

    protected override BatchStream Apply(BatchStream input, RunContext context)
    {
        script.RequireOwnRunspace();
        int position = PositionIn(input.Schema);
        WarnOfHiddenField(input.Schema, context);

        // A block that ran on arrival saw the objects' own types, and not those of the columns.
        if (EarlyResults is null)
        {
            LookupKeys.WarnOfMismatch(Value, input.Schema, context);
        }

        if (TakesTurns)
        {
            return ExtendInTurns(input, position, context);
        }

        BoundValue? bound = Bind(input.Schema, context);
        if (bound is not null && (bound.FixedType ?? PreviewType(context)) is { } type)
        {
            return Extend(input, position, FieldFor(bound, type), Computed(input.Batches, bound, type, context));
        }

        var held = new HeldRows(input, EarlyResults);
        try
        {
            (LakeField field, IEnumerable<(Batch, Column)> parts) = Settle(input, bound, held, context);
            var owner = new BatchStream(input.Schema, [], held) { OmittedColumns = input.OmittedColumns };
            return Extend(owner, position, field, parts);
        }
        catch
        {
            // The caller disposes the input.
            held.ReleaseOwn();
            throw;
        }
    }

    private static IEnumerable<(Batch, Column)> Computed(
        IEnumerable<Batch> batches, BoundValue bound, LakeType type, RunContext context) =>
        batches.SelectInOrder(batch => (batch, bound.Compute(batch, type)), context);

    /// <summary>Null if the script block has to run for every row.</summary>
    private BoundValue? Bind(LakeSchema schema, RunContext context)
    {
        var bound = new BoundValue(Value, schema);
        foreach (Obstacle obstacle in bound.Obstacles)
        {
            context.Verbose(obstacle.Explain(script.Subject));
        }

        return bound.Obstacles.Count == 0 && EarlyResults is null && !bound.Origins.Any(HasNotes) ? bound : null;
    }

    /// <summary>What is known of a value's spelling in its file passes on only by way of a row.</summary>
    private static bool HasNotes(LakeField field) =>
        field.HasLostSpelling || field.HasAmbiguousPoint
        || field is { IsInferred: true, Type.Kind: LakeKind.Date }
        || (field.Type.Kind == LakeKind.Struct && field.Type.Fields.Any(HasNotes));

    private LakeField FieldFor(BoundValue bound, LakeType type) => new(Name, type)
    {
        IsSometimesAbsent = MayBeAbsent(bound),
        Clocks = Value is ColumnValue or Member && bound.Origins is [var copied] ? copied.Clocks : ClockKinds.None,
    };

    private static bool MayBeAbsent(BoundValue? bound) => bound?.Origins.Any(field => field.IsSometimesAbsent) == true;

    /// <summary>Reading a few columns twice costs less than holding all of them.</summary>
    private LakeType? PreviewType(RunContext context)
    {
        if (!Input.IsCheapToPreview)
        {
            return null;
        }

        using BatchStream preview =
            Input.Open(new ReadRequest(ColumnChoice.Of(Columns!)) { IsPreview = true }, context);
        return new BoundValue(Value, preview.Schema).FindType(preview.Batches, context);
    }

    private (LakeField, IEnumerable<(Batch, Column)>) Settle(
        BatchStream input, BoundValue? bound, HeldRows held, RunContext context)
    {
        IEnumerable<Batch> rows = input.Batches.Select(held.Hold);
        if (bound is not null)
        {
            foreach (Batch _ in rows)
            {
                context.Cancellation.ThrowIfCancellationRequested();
            }

            rows = held.Batches;
            if (bound.FindType(rows, context) is { } type)
            {
                return (FieldFor(bound, type), Computed(rows, bound, type, context));
            }
        }

        Evaluate(new BatchStream(input.Schema, rows), bound, held.Results, context);
        (LakeField field, IEnumerable<(Batch, Column)> parts) =
            ColumnResults.Beside(held.Batches, held.Results, Name, context);
        return (field with { IsSometimesAbsent = field.IsSometimesAbsent || MayBeAbsent(bound) }, parts);
    }

    /// <summary>
    /// Each row goes on with its result as it is. A <see cref="SettledFrame"/> gives the column its type.
    /// </summary>
    private BatchStream ExtendInTurns(BatchStream input, int position, RunContext context)
    {
        context.Verbose(
            $"{script.Subject} runs row by row, in turns with script blocks that may share its variables or files.");
        object? current = null;
        return Extend(input, position, new LakeField(Name, LakeType.String) { CurrentValue = () => current }, Rows());

        IEnumerable<(Batch, Column)> Rows()
        {
            RowMaker maker = MakerFor(input.Schema);
            var placeholder = Column.Nulls(LakeType.String, 1);
            using VariableReplay? replay = Timeline is null ? null : new VariableReplay(Timeline);
            foreach ((Batch row, long number) in input.Batches.OneRowEach().Numbered())
            {
                context.Cancellation.ThrowIfCancellationRequested();
                replay?.ShowRow(number - 1);
                current = Arguments.Unwrap(script.ValueFor(maker.Make(row.Columns, 0), number, IsLate));
                if (number % RowsPerProgress == 0)
                {
                    ReportProgress(number, context);
                }

                yield return (row, placeholder);
            }
        }
    }

    private RowMaker MakerFor(LakeSchema schema) =>
        new(UnseenColumns == 0 ? schema : new LakeSchema(schema.SkipLast(UnseenColumns)));

    private void ReportProgress(long rows, RunContext context) =>
        context.Progress($"Computing the column '{script.Column}'", FormattableString.Invariant($"{rows:N0} rows"));

    private void Evaluate(BatchStream input, BoundValue? bound, GatheredFrame results, RunContext context)
    {
        RowMaker maker = MakerFor(input.Schema);
        using VariableReplay? replay = Timeline is null ? null : new VariableReplay(Timeline);
        long inDoubt = 0;
        foreach ((Batch batch, long firstRow) in input.Batches.Numbered())
        {
            ComputedValues? computed = bound?.Compute(batch);
            long done = results.RowCount - (firstRow - 1);
            for (int row = (int)Math.Min(done, batch.RowCount); row < batch.RowCount; row++)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                if (computed is not null && !computed.IsUndecided(row))
                {
                    results.AddRecord([new ObjectField(script.Column, computed.ValueAt(row))]);
                    continue;
                }

                inDoubt += computed is null ? 0 : 1;
                replay?.ShowRow(results.RowCount);
                script.AddResult(maker.Make(batch.Columns, row), results, IsLate);
            }

            ReportProgress(results.RowCount, context);
        }

        if (inDoubt > 0)
        {
            context.Verbose(FormattableString.Invariant(
                $"{script.Subject} ran row by row for {inDoubt:N0} of {results.RowCount:N0} rows."));
        }
    }

    private static BatchStream Extend(
        BatchStream input, int position, LakeField field, IEnumerable<(Batch Rows, Column Values)> parts)
    {
        return input.Derive(
            new LakeSchema(With(input.Schema, position, field)),
            parts.Select(part => new Batch(With(part.Rows.Columns, position, part.Values), part.Rows.RowCount)));
    }

    private sealed class HeldRows(BatchStream input, GatheredFrame? earlyResults) : IDisposable
    {
        private readonly BatchSpool _spool = new();
        private readonly List<PackedBatch> _batches = [];

        public IEnumerable<Batch> Batches => _batches.Select(_spool.Read);

        public GatheredFrame Results { get; } = earlyResults ?? new();

        public Batch Hold(Batch batch)
        {
            _batches.Add(_spool.Add(batch));
            return batch;
        }

        public void ReleaseOwn()
        {
            if (earlyResults is null)
            {
                Results.Dispose();
            }

            _spool.Dispose();
        }

        public void Dispose()
        {
            ReleaseOwn();
            input.Dispose();
        }
    }
}
