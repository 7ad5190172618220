using System.Collections.Concurrent;
using System.Data.Common;

namespace LakeEtl.TdsServer;

/// <summary>A database that plays one engine, and a test's controls over it.</summary>
public sealed class TestDatabase
{
    private readonly ConcurrentQueue<LoggedStatement> log = new();
    private int lastStatement;

    internal TestDatabase(TdsTestServer server, SqlEngine engine, string name, string? collation)
    {
        (Host, Engine, Name) = (server, engine, name);
        Rules = new(engine);
        Collation = collation is not null ? Collation.Named(collation) : Rules.IsFabric ? Collation.BinaryUtf8 : Collation.Default;
        Store = new([
            new Schema("dbo") { Id = Schema.Dbo },
            new Principal("public", IsRole: true) { Id = Principal.PublicId },
            new Principal("dbo", IsRole: false) { Id = Principal.DboId },
            .. Rights.FixedRoles.Where(role => role != "db_exporter" || Rules.IsDedicated).Select(role => new Principal(role, IsRole: true) { IsFixed = true }),
        ]);
    }

    public string Name { get; }
    public SqlEngine Engine { get; }
    public string Server => $"127.0.0.1,{Host.Port}";
    public string UserName { get; } = "sqladmin";
    public string Password { get; } = $"pw{Guid.NewGuid():N}";
    public string ConnectionString => Rules.IsFabric ? ConnectionStringFor(null, null) : ConnectionStringFor(UserName, Password);
    public string AccessToken => TokenFor("dbo");
    public bool Paused { get; set; }
    public bool Firewalled { get; set; }

    /// <summary>Whether it also answers those parts of the catalog that its engine's documents don't list.</summary>
    public bool HasUnlistedCatalog { get; set; }

    public IReadOnlyList<LoggedStatement> Log => [.. log];

    internal TdsTestServer Host { get; }
    internal EngineRules Rules { get; }
    internal Collation Collation { get; }
    internal Store Store { get; }
    internal LockTable Locks { get; } = new();
    internal FaultPlan Faults { get; } = new();

#pragma warning disable CA1822 // It belongs beside AccessToken.
    public string TokenFor(string user, bool isApplication = false) => AccessTokens.Create(user, isApplication);
#pragma warning restore CA1822

    public void AddFault(Fault fault) => Faults.Add(fault);

    public void ClearFaults() => Faults.Clear();

    public void ClearLog()
    {
        log.Clear();
        lastStatement = 0;
    }

    /// <summary>Adds a user with no rights, and returns its connection string.</summary>
    public string AddLogin(string name, string password)
    {
        var transaction = Store.Begin();
        var user = new Principal(name, IsRole: false) { Password = password };
        transaction.Changes = transaction.Changes.Add(user.Id, user);
        Store.Commit(transaction);
        return Rules.IsFabric ? ConnectionStringFor(null, null) : ConnectionStringFor(name, password);
    }

    public void AgeObjects(TimeSpan age)
    {
        DateTime Earlier(DateTime date) => (DateTime)Temporal.Narrow(Temporal.Widen(date - age), SqlType.DateTime);
        Store.Rewrite(entry => entry with { Created = Earlier(entry.Created), Modified = Earlier(entry.Modified ?? entry.Created) });
    }

    /// <summary>Returns whether, in time, no statement ran and no transaction was open.</summary>
    public bool WaitUntilIdle(TimeSpan timeout) => SpinWait.SpinUntil(() => Store.IsIdle, timeout);

    /// <summary>Runs T-SQL as dbo, outside the log and the faults, and returns the rows of its last result.</summary>
    public IReadOnlyList<OrderedDictionary<string, object?>> Query(string sql)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var result = new CollectedReply();
        var session = new Session(this, (Principal)Store.Committed[Principal.DboId], result) { IsControl = true, Cancellation = limit.Token };
        try
        {
            new Interpreter(session).RunBatch(sql);
            return result.FirstError is null ? result.Rows : throw result.FirstError;
        }
        finally
        {
            session.Reset();
        }
    }

    internal LoggedStatement Record(Session session, string text, IReadOnlyDictionary<string, object?> parameters)
    {
        var statement = new LoggedStatement(Interlocked.Increment(ref lastStatement), session.Id, text, parameters, session.TransactionCount > 0);
        log.Enqueue(statement);
        return statement;
    }

    internal Principal SignIn(string user, string password, string? token)
    {
        if (Firewalled)
        {
            throw new TsqlException(40615, "Cannot open server 'tds' requested by the login. Client with IP address '127.0.0.1' is not allowed to access the server.") { Severity = 14 };
        }

        var fault = Faults.Match(user, isLogin: true);
        Faults.Before(fault, CancellationToken.None);
        FaultPlan.After(fault);
        var users = Store.Committed.Values.OfType<Principal>().Where(principal => !principal.IsRole);
        var dbo = (Principal)Store.Committed[Principal.DboId];
        var signedIn = token is not null ? AccessTokens.UserOf(token) is { } name ? users.FirstOrDefault(known => Collation.Same(known.Name, name)) ?? dbo : null
            : Rules.IsFabric ? null
            : user == UserName && password == Password ? dbo
            : users.FirstOrDefault(known => Collation.Same(known.Name, user) && known.Password == password);
        return signedIn is null ? throw new TsqlException(18456, $"Login failed for user '{(token is null ? user : "<token-identified principal>")}'.") { Severity = 14 }
            : Paused ? throw new TsqlException(40892, "Cannot connect to database when it is paused.")
            : signedIn;
    }

    private string ConnectionStringFor(string? user, string? password) => new DbConnectionStringBuilder
    {
        ["Server"] = Server,
        ["Database"] = Name,
        ["User ID"] = user,
        ["Password"] = password,
        ["TrustServerCertificate"] = true,
    }.ConnectionString;
}
