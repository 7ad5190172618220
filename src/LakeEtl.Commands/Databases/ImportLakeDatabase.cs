using System.Collections;
using System.Data.Common;
using LakeEtl.Commands.Rows;
using LakeEtl.Engine.Databases;

namespace LakeEtl.Commands.Databases;

[Cmdlet(VerbsData.Import, "LakeDatabase")]
[OutputType(typeof(LakeRow), typeof(LakeFrame))]
public sealed class ImportLakeDatabase : ImportCmdlet
{
    // The parameter has no type, because PowerShell's error for a connection string would show its password.
    [Parameter(Mandatory = true, Position = 0)]
    public object? Connection { get; set; }

    [Parameter(Mandatory = true, Position = 1)]
    public string Query { get; set; } = "";

    [Parameter]
    public object? Parameter { get; set; }

    [Parameter]
    public DbTransaction? Transaction { get; set; }

    private protected override Frame CreateFrame()
    {
        if (Arguments.Unwrap(Connection) is not DbConnection connection)
        {
            throw CommandErrors.InvalidArgument.With(
                "-Connection takes a connection object of an ADO.NET driver, "
                + "such as [System.Data.Odbc.OdbcConnection]::new($connectionString).");
        }

        var query = new DatabaseQuery(connection, Query) { Parameters = [.. Parameters()], Transaction = Transaction };
        return new DatabaseFrame(query, First);
    }

    /// <summary>A script's list is an array of objects, which no driver takes.</summary>
    private static object? ToDriverValue(object? value)
    {
        if (Arguments.Unwrap(value) is not object?[] items)
        {
            return Arguments.Unwrap(value);
        }

        object?[] plain = Array.ConvertAll(items, Arguments.Unwrap);
        if (plain.Select(item => item?.GetType()).Distinct().ToArray() is not [{ } type])
        {
            return plain;
        }

        var typed = Array.CreateInstance(type, plain.Length);
        plain.CopyTo(typed, 0);
        return typed;
    }

    private IEnumerable<DatabaseParameter> Parameters() => Arguments.Unwrap(Parameter) switch
    {
        null => [],
        IDictionary named => Arguments.Entries(named)
            .Select(entry => new DatabaseParameter(entry.Key.TrimStart('@', ':', '$'), ToDriverValue(entry.Value))),
        IList values and not byte[] => values.Cast<object?>()
            .Select(value => new DatabaseParameter(null, ToDriverValue(value))),
        object only => [new DatabaseParameter(null, only)],
    };
}
