using System.Data.Common;
using Microsoft.Data.SqlClient;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>A connection string's <c>Authentication</c> asks for one of these Entra sign-ins.</summary>
public enum SqlSignInChoice
{
    None,
    Ambient,
    ManagedIdentity,
    ServicePrincipal,
    DeviceCode,
}

/// <summary>
/// The settings name a database and any SQL login. They are no record, whose text would show the password.
/// </summary>
public sealed class SqlSettings
{
    private static readonly string[] FabricHosts =
        [".datawarehouse.fabric.microsoft.com", ".pbidedicated.microsoft.com", ".pbidedicated.windows.net"];

    private readonly SqlConnectionStringBuilder _builder =
        new() { ApplicationName = "LakeEtl", CommandTimeout = 0, ConnectTimeout = 30, Encrypt = true };

    private SqlSettings()
    {
    }

    public string Server => _builder.DataSource;

    /// <summary>It is the server's name without protocol, instance or port.</summary>
    public string Host =>
        Server[(Server.StartsWith("tcp:", StringComparison.OrdinalIgnoreCase) ? 4 : 0)..].Split(',', '\\')[0].Trim();

    public bool IsFabricHost => FabricHosts.Any(suffix => Host.EndsWith(suffix, StringComparison.OrdinalIgnoreCase));

    public string Database => _builder.InitialCatalog;

    /// <summary>
    /// It is the SQL login, or under <see cref="SignIn"/> the client id. It is empty if there is none.
    /// </summary>
    public string User => _builder.UserID;

    public string Password => _builder.Password;

    public bool UsesIntegratedSecurity => _builder.IntegratedSecurity;

    public SqlSignInChoice SignIn { get; private set; }

    public static SqlSettings For(string server, string database) => Of([("Server", server), ("Database", database)]);

    /// <summary>It reads an ADO.NET string or a JDBC address.</summary>
    public static SqlSettings Parse(string connectionString) =>
        Of(JdbcUrl.Matches(connectionString) ? JdbcUrl.Read(connectionString) : Pairs(connectionString));

    public void UseLogin(string user, string password) => (_builder.UserID, _builder.Password) = (user, password);

    public void TrustServerCertificate() => _builder.TrustServerCertificate = true;

    /// <summary>The result holds the password, so only the driver may get it.</summary>
    public string ToConnectionString(string database, bool withLogin)
    {
        // The driver's pools belong to the whole process, and leave a broken-off transaction open. Retries are ours.
        var builder = new SqlConnectionStringBuilder(_builder.ConnectionString)
        {
            InitialCatalog = database,
            Pooling = false,
            ConnectRetryCount = 0,
            MultipleActiveResultSets = false,
            PersistSecurityInfo = false,
            Enlist = false,
        };
        if (!withLogin)
        {
            builder.Remove("User ID");
            builder.Remove("Password");
        }

        return builder.ConnectionString;
    }

    private static SqlSettings Of(List<(string Key, string Value)> pairs)
    {
        var settings = new SqlSettings();
        foreach ((string key, string value) in pairs)
        {
            settings.Set(key, value);
        }

        return settings.Host.Length > 0
            ? settings
            : throw SqlErrors.InvalidConnectionString.With("The connection string names no server. Add Server=<host>.");
    }

    private static List<(string, string)> Pairs(string connectionString)
    {
        try
        {
            var parsed = new DbConnectionStringBuilder { ConnectionString = connectionString };
            return [.. parsed.Keys.Cast<string>().Select(key => (key, (string)parsed[key]))];
        }
        catch (ArgumentException)
        {
            throw SettingErrors.Malformed();
        }
    }

    private static SqlSignInChoice ChoiceOf(string authentication) => authentication
        .Replace(" ", "", StringComparison.Ordinal)
        .ToUpperInvariant() switch
    {
        "SQLPASSWORD" or "NOTSPECIFIED" => SqlSignInChoice.None,
        "ACTIVEDIRECTORYDEFAULT" or "ACTIVEDIRECTORYWORKLOADIDENTITY" => SqlSignInChoice.Ambient,
        "ACTIVEDIRECTORYMANAGEDIDENTITY" or "ACTIVEDIRECTORYMSI" => SqlSignInChoice.ManagedIdentity,
        "ACTIVEDIRECTORYSERVICEPRINCIPAL" => SqlSignInChoice.ServicePrincipal,
        "ACTIVEDIRECTORYDEVICECODEFLOW" => SqlSignInChoice.DeviceCode,
        _ => throw SettingErrors.UnknownSignIn(),
    };

    private void Set(string key, string value)
    {
        if (key.Equals("Authentication", StringComparison.OrdinalIgnoreCase))
        {
            SignIn = ChoiceOf(value);
            return;
        }

        if (!_builder.ContainsKey(key))
        {
            // After a password, an unknown name may be the rest of that password.
            throw SettingErrors.UnknownSetting(key, followsPassword: Password.Length > 0);
        }

        try
        {
            _builder[key] = value;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
        {
            throw SqlErrors.InvalidConnectionString.With(
                $"The connection string's value for '{key}' is not one that this setting takes.");
        }
    }
}
