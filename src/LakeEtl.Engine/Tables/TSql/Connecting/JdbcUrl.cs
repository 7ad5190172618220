using System.Text;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class reads <c>jdbc:sqlserver://host\instance:port;name=value;...</c> as the settings of an ADO.NET string.
/// </summary>
internal static class JdbcUrl
{
    private const string Prefix = "jdbc:sqlserver://";

    private static readonly Dictionary<string, string> Keywords = new(StringComparer.OrdinalIgnoreCase)
    {
        ["databaseName"] = "Database",
        ["userName"] = "User",
        ["aadSecurePrincipalId"] = "User",
        ["aadSecurePrincipalSecret"] = "Password",
        ["msiClientId"] = "User",
        ["loginTimeout"] = "Connect Timeout",
        ["queryTimeout"] = "Command Timeout",
        ["applicationName"] = "Application Name",
        ["integratedSecurity"] = "Integrated Security",
        ["failoverPartner"] = "Failover Partner",
        ["workstationID"] = "Workstation ID",
        ["packetSize"] = "Packet Size",
    };

    // These tune the Java driver itself, and change neither where a connection goes nor how it is protected.
    private static readonly HashSet<string> DriverOptions = new(StringComparer.OrdinalIgnoreCase)
    {
        "sendStringParametersAsUnicode", "sendTimeAsDatetime", "responseBuffering", "selectMethod", "socketTimeout",
        "cancelQueryTimeout",
        "lastUpdateCount", "xopenStates", "disableStatementPooling", "statementPoolingCacheSize",
        "useBulkCopyForBatchInsert",
        "transparentNetworkIPResolution", "authenticationScheme",
    };

    public static bool Matches(string text) => text.TrimStart().StartsWith("jdbc:", StringComparison.OrdinalIgnoreCase);

    public static List<(string Key, string Value)> Read(string url)
    {
        url = url.Trim();
        if (!url.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase))
        {
            throw SqlErrors.InvalidConnectionString.With($"A JDBC address must start with {Prefix}.");
        }

        string[] parts = url[Prefix.Length..].Split(';', 2);
        string host = parts[0].Trim();
        string? port = null, instance = null;
        if (host.Split(':') is [string name, string number])
        {
            (host, port) = (name, number);
        }

        var settings = new List<(string, string)>();
        foreach ((string key, string value) in Options(parts.ElementAtOrDefault(1) ?? ""))
        {
            switch (key.ToUpperInvariant())
            {
                case "SERVERNAME":
                    host = value;
                    break;
                case "PORT" or "PORTNUMBER":
                    port = value;
                    break;
                case "INSTANCENAME":
                    instance = value;
                    break;

                // The portal's wildcard stands for the host's own name, which is what is checked without it.
                case "HOSTNAMEINCERTIFICATE" when value.StartsWith("*.", StringComparison.Ordinal)
                    && host.EndsWith(value[1..], StringComparison.OrdinalIgnoreCase):
                case "QUERYTIMEOUT" or "PACKETSIZE" when value is "-1" or "0":
                case var _ when DriverOptions.Contains(key):
                    break;
                default:
                    settings.Add((Keywords.GetValueOrDefault(key, key), value));
                    break;
            }
        }

        return
        [
            ("Server", host + (instance is null ? "" : $"\\{instance}") + (port is null ? "" : $",{port}")),
            .. settings,
        ];
    }

    private static IEnumerable<(string Key, string Value)> Options(string text)
    {
        while (text.TrimStart(';', ' ', '\t', '\r', '\n') is [_, ..] rest)
        {
            int equals = rest.IndexOfAny(['=', ';']);
            if (equals <= 0 || rest[equals] != '=')
            {
                throw SettingErrors.MalformedJdbc();
            }

            text = rest[(equals + 1)..].TrimStart(' ');
            yield return (rest[..equals].Trim(), text.StartsWith('{') ? TakeBraced(ref text) : TakePlain(ref text));
        }
    }

    private static string TakePlain(ref string text)
    {
        string[] parts = text.Split(';', 2);
        text = parts.ElementAtOrDefault(1) ?? "";
        return parts[0].Trim();
    }

    private static string TakeBraced(ref string text)
    {
        var value = new StringBuilder();
        for (int i = 1; i < text.Length; i++)
        {
            if (text[i] == '}' && (++i == text.Length || text[i] != '}'))
            {
                text = text[i..].TrimStart();
                return text is "" or [';', ..] ? value.ToString() : throw SettingErrors.MalformedJdbc();
            }

            value.Append(text[i]);
        }

        throw SettingErrors.MalformedJdbc();
    }
}
