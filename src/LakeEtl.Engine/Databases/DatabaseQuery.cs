using System.Data.Common;

namespace LakeEtl.Engine.Databases;

/// <summary>A query on a connection that the user made, with a driver of their own.</summary>
public sealed record DatabaseQuery(DbConnection Connection, string Text)
{
    /// <summary>Either all have a name, or none has.</summary>
    public IReadOnlyList<DatabaseParameter> Parameters { get; init; } = [];

    public DbTransaction? Transaction { get; init; }
}

/// <param name="Name">
/// The name has no mark such as <c>@</c>. It is null for a parameter that goes by its position.
/// </param>
public sealed record DatabaseParameter(string? Name, object? Value);
