using LakeEtl.Engine.SignIn;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>An endpoint has all that is needed to open connections to one database.</summary>
/// <param name="signIn">It is null for a SQL login or integrated security.</param>
/// <param name="fabricApi">
/// It is the address of fabric's REST API, where the server's name doesn't tell its address.
/// </param>
public sealed class SqlEndpoint(SqlSettings settings, EntraSignIn? signIn, Uri? fabricApi = null)
{
    public const int DefaultRetries = 7;

    public SqlSettings Settings => settings;

    public EntraSignIn? SignIn => signIn;

    /// <summary>It is empty for the login's default database.</summary>
    public string Database { get; private init; } = settings.Database;

    /// <summary>A step is tried again this often after a passing fault.</summary>
    public int MaxRetries { get; init; } = DefaultRetries;

    /// <summary>
    /// The clock times the pauses between tries, a load's signs of life, and the age of staged files.
    /// </summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>
    /// Until a first connection succeeds, a server that doesn't answer is taken for a mistake, not for a passing fault.
    /// </summary>
    internal bool HasConnected { get; set; }

    internal FabricApi Fabric { get; private init; } = new(fabricApi ?? FabricApi.AddressFor(settings), signIn);

    public override string ToString() => Database.Length == 0 ? settings.Server : $"{settings.Server}/{Database}";

    /// <summary>
    /// It gives another database of the same server. Only some engines reach it by a three-part name, but all by a
    /// connection of its own.
    /// </summary>
    internal SqlEndpoint ForDatabase(string database) => With(database, MaxRetries);

    internal SqlEndpoint WithoutRetries() => With(Database, maxRetries: 0);

    internal SqlConnection CreateConnection(CancellationToken cancellation)
    {
        var connection = new SqlConnection(settings.ToConnectionString(Database, withLogin: signIn is null));
        if (signIn is not null)
        {
            // The token is fetched before the driver asks, so that a failed sign-in is reported as one.
            EntraToken token = signIn.GetToken(signIn.Cloud.SqlScope, cancellation);
            connection.AccessTokenCallback =
                (_, _) => Task.FromResult(new SqlAuthenticationToken(token.Value, token.ExpiresOn));
        }

        return connection;
    }

    private SqlEndpoint With(string database, int maxRetries) =>
        new(settings, signIn) { Database = database, MaxRetries = maxRetries, Clock = Clock, Fabric = Fabric };
}
