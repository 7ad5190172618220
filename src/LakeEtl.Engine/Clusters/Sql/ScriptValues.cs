using LakeEtl.Engine.Clusters.Api;
using static LakeEtl.Engine.Clusters.Sql.SparkSql;

namespace LakeEtl.Engine.Clusters.Sql;

/// <summary>Brings a script's values, each a column of one row, into one statement.</summary>
internal sealed class ScriptValues(ClusterFrame source)
{
    private int _parameterCount;

    public string AsLiteral(string name, Column value, RunContext context) =>
        Value(InMicroseconds(name, value, context), 0);

    public (string Expression, StatementParameter Parameter) AsParameter(string name, Column value, RunContext context)
    {
        string marker = $"p{Number(_parameterCount++)}";
        if (value.Type.Kind == LakeKind.Binary)
        {
            string? hex = value.IsNull(0) ? null : Convert.ToHexString(value.GetBytes(0));
            return ($"unhex(:{marker})", new StatementParameter(marker, hex));
        }

        string? text = ValueText.Format(InMicroseconds(name, value, context), 0);
        return ($"CAST(:{marker} AS {Type(value.Type)})", new StatementParameter(marker, text));
    }

    // Get-Date gives seven decimals, and downloading every row for the sake of the last would help nobody.
    private Column InMicroseconds(string name, Column value, RunContext context)
    {
        if (value.Type.Kind is not (LakeKind.Timestamp or LakeKind.TimestampTz))
        {
            return value;
        }

        // The ticks count from the year 1, so that a time before 1970 is cut down too.
        long ticks = value.Values<long>()[0];
        long excess = (ticks + ClrValues.EpochTicks) % TicksPerStep;
        if (excess == 0)
        {
            return value;
        }

        var builder = new ColumnBuilder(value.Type, 1);
        builder.Append(ticks - excess);
        Column cut = builder.Build();
        string warning = "Spark keeps six decimals of a second, " +
            $"so '{name}' is {ValueText.Format(cut, 0)} there, not {ValueText.Format(value, 0)}.";
        return source.Once(warning, WarnOfCut, context);

        Column WarnOfCut()
        {
            context.Warn(warning);
            return cut;
        }
    }
}
