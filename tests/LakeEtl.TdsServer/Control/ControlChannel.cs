using System.Text.Json;
using System.Text.Json.Serialization;

namespace LakeEtl.TdsServer;

/// <summary>The control interface as JSON lines: one request in, one answer out.</summary>
internal sealed class ControlChannel(TdsTestServer server)
{
    private static readonly JsonSerializerOptions Json = new() { Converters = { new JsonStringEnumConverter() }, UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

    public void Serve(TextReader input, TextWriter output)
    {
        output.WriteLine(JsonSerializer.Serialize(new { server.Port }));
        while (input.ReadLine() is { } line)
        {
            try
            {
                output.WriteLine(JsonSerializer.Serialize(new { Result = Run(JsonSerializer.Deserialize<Command>(line, Json)!) }, Json));
            }
            catch (Exception error) when (error is TsqlException or ArgumentException or JsonException or OperationCanceledException or UriFormatException)
            {
                output.WriteLine(JsonSerializer.Serialize(new { Error = error is TsqlException sql ? $"Error {sql.Number}: {sql.Message}" : error.Message }));
            }
        }
    }

    private static object Describe(TestDatabase database, string user, string password, string connectionString, string token) =>
        new { database.Name, database.Engine, database.Server, UserName = user, Password = password, ConnectionString = connectionString, AccessToken = token };

    private object? Run(Command command)
    {
        switch (command.Action)
        {
            case "CreateDatabase":
                var created = server.CreateDatabase(command.Engine, command.Name, command.Collation);
                return Describe(created, created.UserName, created.Password, created.ConnectionString, created.AccessToken);
            case "AddStorageAccount":
                server.AddStorageAccount(command.Account!);
                return null;
        }

        var database = server.Find(command.Database ?? "") ?? throw new ArgumentException($"There is no database '{command.Database}'.");
        switch (command.Action)
        {
            case "Query": return database.Query(command.Sql!);
            case "Log": return database.Log;
            case "WaitUntilIdle": return database.WaitUntilIdle(TimeSpan.FromSeconds(command.Seconds));
            case "AddLogin": return Describe(database, command.Name!, database.Password, database.AddLogin(command.Name!, database.Password), database.TokenFor(command.Name!));
            case "ClearLog": database.ClearLog(); break;
            case "AddFault": database.AddFault(command.Fault!); break;
            case "ClearFaults": database.ClearFaults(); break;
            case "Set":
                database.Paused = command.Paused ?? database.Paused;
                database.Firewalled = command.Firewalled ?? database.Firewalled;
                database.HasUnlistedCatalog = command.HasUnlistedCatalog ?? database.HasUnlistedCatalog;
                database.AgeObjects(TimeSpan.FromSeconds(command.Seconds));
                break;
            default: throw new ArgumentException($"There is no action '{command.Action}'.");
        }

        return null;
    }

    internal sealed record Command(
        string Action, string? Database, string? Name, SqlEngine Engine, string? Collation, string? Sql, Fault? Fault,
        StorageAccount? Account, bool? Paused, bool? Firewalled, bool? HasUnlistedCatalog, double Seconds);
}
