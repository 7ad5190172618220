using System.Security.Authentication;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// A server or the driver reported this failure. The driver's exception is left behind: a server can quote a
/// statement's secret.
/// </summary>
internal sealed class SqlFailure : LakeException
{
    public const int PermissionRefused = 229;
    public const int ColumnPermissionRefused = 230;
    public const int NotAllowedInTransaction = 111212;

    private const int ShownErrors = 5;

    // These numbers are SqlClient's list less the paused pool, and Fabric's restarts (24804, 6005), write conflicts
    // (24556, 24706) and definitions that changed under a snapshot (3961).
    private static readonly HashSet<int> TransientNumbers =
    [
        233, 997, 1204, 1205, 1222, 3961, 4060, 4221, 6005, 10060, 10928, 10929, 24556, 24706, 24804,
        40020, 40143, 40166, 40197, 40501, 40540, 40613, 42109, 49918, 49919, 49920,
    ];

    private static readonly HashSet<int> PermissionNumbers =
        [PermissionRefused, ColumnPermissionRefused, 262, 297, 300, 916, 2760, 4834, 6004, 15247];

    private readonly int[] _numbers;

    private SqlFailure(ErrorId id, string message, int[] numbers, bool isTransient) : base(id, message)
    {
        _numbers = numbers;
        IsTransient = isTransient;
    }

    /// <summary>True if the same step may well succeed on a new connection.</summary>
    public bool IsTransient { get; }

    public static SqlFailure OfLogin(SqlException error, SqlEndpoint endpoint, Func<string, string> redact)
    {
        int[] numbers = NumbersOf(error);
        string said = redact(Describe(error));
        SqlFailure Failure(ErrorId id, string fix, bool isTransient = false) =>
            new(id, $"Could not connect to {endpoint}: {said} {fix}", numbers, isTransient);

        if (numbers.Any(number => number is 40892 or 42108)
            || said.Contains("when it is paused", StringComparison.OrdinalIgnoreCase))
        {
            return Failure(
                SqlErrors.PoolPaused,
                "Resume the pool in the Azure portal, or with Resume-AzSynapseSqlPool or Resume-AzSqlDatabase.");
        }

        if (numbers.Any(number => number is 40615 or 40914 or 47073))
        {
            return Failure(
                SqlErrors.BlockedByFirewall,
                "Add this machine's address under Networking in the Azure portal, "
                + "or with New-AzSynapseFirewallRule or New-AzSqlServerFirewallRule.");
        }

        if (numbers.Any(number => number is 18456 or 4060))
        {
            string login = endpoint.SignIn is null
                ? "Check the login, its password and the database's name. Fabric takes only an Entra sign-in."
                : $"Check the database's name, and that it has a user for this identity ({endpoint.SignIn}): "
                    + "CREATE USER [name] FROM EXTERNAL PROVIDER.";
            return Failure(SqlErrors.LoginFailed, login, endpoint.HasConnected && numbers.Contains(4060));
        }

        if (error.InnerException is AuthenticationException
            || said.Contains("certificate", StringComparison.OrdinalIgnoreCase))
        {
            return Failure(
                SqlErrors.ServerUnreachable,
                "If the server has a self-signed certificate and you trust the network, "
                + "connect with -TrustServerCertificate.");
        }

        bool isNetwork = error.Class >= 20 || error.Number == -2;
        bool isTransient = isNetwork && endpoint.HasConnected
            || numbers.Any(number => number != 10060 && TransientNumbers.Contains(number));
        return Failure(
            isNetwork || isTransient ? SqlErrors.ServerUnreachable : SqlErrors.LoginFailed,
            "Check the server's name, and that its port (usually 1433) is open from here.",
            isTransient);
    }

    public static SqlFailure OfStatement(
        SqlException error, ErrorId refusal, bool isConnected, string statement, Func<string, string> redact)
    {
        int[] numbers = NumbersOf(error);
        string said = redact(Describe(error));
        string oneLine =
            string.Join(' ', redact(statement).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        string shown = statement.Length == 0 ? "" : $"The statement was: {DataErrors.Excerpt(oneLine)}";
        string fix = refusal == WarehouseErrors.LoadFailed && numbers.Any(PermissionNumbers.Contains)
            ? "Test-SynapsePool lists the rights that a load needs. "
            : "";
        return !isConnected || error.Class >= 20
            ? Lost(said)
            : new(refusal, $"{said} {fix}{shown}".TrimEnd(), numbers, numbers.Any(TransientNumbers.Contains));
    }

    public static SqlFailure Lost(string detail) =>
        new(SqlErrors.ConnectionLost, $"The connection to the server was lost: {detail}", [], true);

    public bool Has(int number) => _numbers.Contains(number);

    private static int[] NumbersOf(SqlException error) =>
        [.. error.Errors.Cast<SqlError>().Select(item => item.Number)];

    private static string Describe(SqlException error) => string.Join(' ', error.Errors.Cast<SqlError>()
        .Where(item => item.Class > 10 || item.Number == error.Number)
        .Select(item => $"{item.Message.Trim().TrimEnd('.')}{(item.Number > 0 ? $" (error {item.Number})" : "")}.")
        .Distinct()
        .Take(ShownErrors));
}
