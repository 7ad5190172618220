using System.Text.Json;
using LakeEtl.Engine.SignIn;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>This class calls Fabric's REST API as the identity that signs in to the warehouse.</summary>
internal sealed class FabricApi(Uri? address, EntraSignIn? signIn)
{
    private const string Scope = "https://api.fabric.microsoft.com/.default";

    private static readonly Uri PublicAddress = new("https://api.fabric.microsoft.com/");

    // Fabric remembers an application for 30 days.
    private static readonly TimeSpan IntroductionInterval = TimeSpan.FromDays(1);

    private long _introductionDueTicks;

    /// <summary>The result is null for a server that is not under one of Fabric's own hosts.</summary>
    public static Uri? AddressFor(SqlSettings settings) => settings.IsFabricHost ? PublicAddress : null;

    public bool IsApplication(CancellationToken cancellation) =>
        signIn is not null && signIn.GetToken(signIn.Cloud.SqlScope, cancellation).IsOfApplication;

    /// <summary>
    /// COPY can't reach storage for an application until that has called the API. It returns why the call failed, which
    /// doesn't end a load: another program may have made one.
    /// </summary>
    public string? Introduce(DateTimeOffset now, RunContext context)
    {
        if (now.UtcTicks < Volatile.Read(ref _introductionDueTicks) || !IsApplication(context.Cancellation))
        {
            return null;
        }

        try
        {
            Get("v1/workspaces", context);
            Volatile.Write(ref _introductionDueTicks, (now + IntroductionInterval).UtcTicks);
            return null;
        }
        catch (LakeException error)
        {
            return error.Message;
        }
    }

    public Guid FindWorkspace(string name, RunContext context) =>
        Find("workspace", name, "v1/workspaces", workspace => JsonReply.TextOf(workspace, "displayName"), context);

    /// <param name="name">The name includes the item's type, as in <c>main.Lakehouse</c>.</param>
    public Guid FindItem(Guid workspace, string name, RunContext context) => Find(
        "item",
        name,
        $"v1/workspaces/{workspace}/items",
        item => $"{JsonReply.TextOf(item, "displayName")}.{JsonReply.TextOf(item, "type")}",
        context);

    private Guid Find(string kind, string name, string path, Func<JsonElement, string?> nameOf, RunContext context)
    {
        string?[] ids =
        [
            .. List(path, context)
                .Where(entry => name.Equals(nameOf(entry), StringComparison.OrdinalIgnoreCase))
                .Select(entry => JsonReply.TextOf(entry, "id")),
        ];
        return ids is [string only] && Guid.TryParse(only, out Guid id)
            ? id
            : throw Unusable(
                $"Fabric lists {(ids.Length == 0 ? "no" : "more than one")} {kind} '{name}' for {signIn}.");
    }

    private IEnumerable<JsonElement> List(string path, RunContext context)
    {
        string? next = null;
        do
        {
            // The reply also has the next page's address, but the token goes to no address that a reply names.
            string query = next is null
                ? ""
                : $"?continuationToken={Uri.EscapeDataString(Uri.UnescapeDataString(next))}";
            JsonElement page = Get(path + query, context);
            if (page.ValueKind != JsonValueKind.Object
                || !page.TryGetProperty("value", out JsonElement entries)
                || entries.ValueKind != JsonValueKind.Array)
            {
                throw Unusable($"{address} did not answer as Fabric's REST API does.");
            }

            foreach (JsonElement entry in entries.EnumerateArray())
            {
                yield return entry;
            }

            next = JsonReply.TextOf(page, "continuationToken");
        }
        while (!string.IsNullOrEmpty(next));
    }

    private JsonElement Get(string path, RunContext context)
    {
        if (address is null || signIn is null)
        {
            throw Unusable("Fabric's REST API was not called, because the server's name is not one of Fabric's own. "
                + "Give the API's address in Connect-SynapsePool -FabricApi.");
        }

        EntraToken token = signIn.GetToken(Scope, context.Cancellation);
        EntraToken sqlToken = signIn.GetToken(signIn.Cloud.SqlScope, context.Cancellation);
        if (token.Value == sqlToken.Value || (token.Audience is not null && token.Audience == sqlToken.Audience))
        {
            throw Unusable(
                "Fabric's REST API was not called, because Connect-SynapsePool -AccessToken gives a token for "
                + "the database only.");
        }

        var target = new Uri($"{address.AbsoluteUri.TrimEnd('/')}/{path}");
        JsonReply reply =
            context.Wait(JsonService.SendAsync(HttpMethod.Get, target, token.Value, context.Cancellation));
        return reply.Problem is null ? reply.Body : throw Unusable(
            $"Fabric's REST API could not be used: {reply.Problem}. "
            + "An application needs the tenant setting 'Service principals can use Fabric APIs'.");
    }

    private static LakeException Unusable(string message) => SqlErrors.StagingUnusable.With(message);
}
