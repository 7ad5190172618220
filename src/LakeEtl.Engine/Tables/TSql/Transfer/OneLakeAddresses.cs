using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>OneLake takes names or GUIDs for a workspace and an item, but COPY INTO takes only GUIDs.</summary>
internal sealed class OneLakeAddresses(FabricApi api, RunContext context)
{
    // These addresses serve one load only, since a name can pass to another item.
    private readonly Dictionary<(string Workspace, string Item), string> _roots = [];

    public string Of(AzureLocation location)
    {
        string[] names = location.Key.Split('/');
        (string Workspace, string Item) key = (location.Container, names[0]);
        if (!_roots.TryGetValue(key, out string? root))
        {
            _roots[key] = root = Resolve(key.Workspace, key.Item);
        }

        string host = new Uri(location.DfsAddress).Host;
        return string.Join('/', names.Skip(1).Select(Uri.EscapeDataString).Prepend($"https://{host}/{root}"));
    }

    private string Resolve(string workspaceName, string itemName)
    {
        try
        {
            if (!Guid.TryParseExact(workspaceName, "D", out Guid workspace))
            {
                workspace = api.FindWorkspace(workspaceName, context);
            }

            if (!Guid.TryParseExact(itemName, "D", out Guid item))
            {
                item = api.FindItem(workspace, itemName, context);
            }

            return $"{workspace}/{item}";
        }
        catch (LakeException error)
        {
            throw TransferErrors.NoOneLakeGuids(workspaceName, itemName, error);
        }
    }
}
