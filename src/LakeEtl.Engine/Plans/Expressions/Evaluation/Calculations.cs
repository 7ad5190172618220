namespace LakeEtl.Engine.Plans.Expressions;

/// <summary>The operands that are computed from others.</summary>
internal static class Calculations
{
    public static Operand? Arithmetic(Operation sign, Operand left, Operand right) => (left.Sort, right.Sort) switch
    {
        (Sort.Text, _) when sign == Operation.Add => Join(left, right, isAddition: true),
        (Sort.Number or Sort.Null, Sort.Number or Sort.Null) or (Sort.Number, Sort.Text) =>
            OnNumbers(sign, left, right),
        _ => ScriptFunctions.Bind(new FunctionCall(ExpressionText.SignOf(sign), []), left, right),
    };

    /// <param name="isAddition">Then null on the left gives the right side as it is, which need not be text.</param>
    public static Operand Join(Operand left, Operand right, bool isAddition)
    {
        bool staysText = !isAddition || left.Constant is not null || right.Sort is Sort.Text or Sort.Null;
        return Operand.Stored(LakeType.String, Read) with { IsTotal = left.IsTotal && right.IsTotal && staysText };

        Column Read(Batch batch, Verdict[] marks)
        {
            Series first = left.Read(batch, marks);
            Series second = right.Read(batch, marks);
            var builder = new ColumnBuilder(LakeType.String, marks.Length);
            for (int row = 0; row < marks.Length; row++)
            {
                bool isRightAlone = isAddition && first.IsNull(row);
                if (isRightAlone && (!staysText || second.IsNull(row)))
                {
                    marks[row] |= second.IsNull(row) ? Verdict.None : Verdict.Undecided;
                    builder.AppendNull();
                    continue;
                }

                builder.Data.Append(first.TextAt(row));
                builder.AppendBytes(second.TextAt(row));
            }

            return builder.Build();
        }
    }

    public static Operand OfTest(Test test)
    {
        return Operand.Stored(LakeType.Bool, Read) with { IsTotal = test.IsTotal };

        Column Read(Batch batch, Verdict[] marks)
        {
            Verdict[] verdicts = test.Run(batch);
            byte[] truths = new byte[verdicts.Length];
            for (int row = 0; row < verdicts.Length; row++)
            {
                marks[row] |= verdicts[row] & Verdict.Undecided;
                truths[row] = (byte)(verdicts[row] & Verdict.Passes);
            }

            return new Column(LakeType.Bool, truths.Length, 0, default, default, truths);
        }
    }

    private static Operand OnNumbers(Operation operation, Operand left, Operand right)
    {
        bool mayGiveText = operation == Operation.Add && right.Sort == Sort.Text;
        return new Operand(Sort.Number, Read);

        Series Read(Batch batch, Verdict[] marks)
        {
            Series first = left.Read(batch, marks);
            Series second = right.Read(batch, marks);
            var results = new NumberSeries(marks.Length);
            for (int row = 0; row < marks.Length; row++)
            {
                Number result = NumberArithmetic.Apply(operation, first.NumberAt(row), second.NumberAt(row));
                if (result.Kind == NumberKind.Unknown || (mayGiveText && first.IsNull(row)))
                {
                    marks[row] |= Verdict.Undecided;
                }
                else
                {
                    results.Set(row, result);
                }
            }

            return results;
        }
    }
}
