using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Storage.Accounts;

/// <param name="Address">A folder's address ends in a slash.</param>
public sealed record AddressSuggestion(string Address, string Name);

/// <summary>
/// What could follow a partly typed address. A slow listing is not waited for: it goes on in the background, and the
/// next request gets what it has found. Only connected accounts are asked.
/// </summary>
public sealed class AddressSuggestions
{
    private const int MostListed = 20_000;
    private const int MostShown = 500;
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(750);
    private static readonly TimeSpan LongestListing = TimeSpan.FromSeconds(15);

    // The last request had to leave this listing unfinished.
    private (string Folder, Task Work, List<AddressSuggestion> Found, long Started)? _pending;

    public IReadOnlyList<AddressSuggestion> For(string typed, LakeAccounts accounts)
    {
        string folder = typed[..(typed.LastIndexOf('/') + 1)];
        if (_pending is not { } listing
            || listing.Folder != folder
            || Environment.TickCount64 - listing.Started > 2 * LongestListing.TotalMilliseconds)
        {
            var found = new List<AddressSuggestion>();
            listing = (folder, Task.Run(() => Collect(folder, accounts, found)), found, Environment.TickCount64);
        }

        _pending = Task.WaitAny([listing.Work], LongestWait) < 0 ? listing : null;
        lock (listing.Found)
        {
            return [.. listing.Found
                .Where(item => item.Address.StartsWith(typed, StringComparison.OrdinalIgnoreCase))
                .OrderBy(item => item.Address, StringComparer.Ordinal)
                .Take(MostShown)];
        }
    }

    private static void Collect(string folder, LakeAccounts accounts, List<AddressSuggestion> found)
    {
        using var limit = new CancellationTokenSource(LongestListing);
        IEnumerable<IEnumerable<AddressSuggestion>> sources = folder.EndsWith("://", StringComparison.Ordinal)
            ? accounts.Connections
                .Where(connection => connection.AccountName is not null)
                .Select(connection => FileSystems(folder, accounts.AccountOf(connection), limit.Token))
            : [Children(folder, accounts, limit.Token)];
        ConcurrentWork.ForEach(sources.ToList(), (source, _) =>
        {
            try
            {
                // A control character in a name would steer the terminal.
                foreach (AddressSuggestion suggestion in source
                    .Take(MostListed)
                    .Where(item => item.Name.Length > 0 && !item.Name.Any(char.IsControl)))
                {
                    lock (found)
                    {
                        found.Add(suggestion);
                    }
                }
            }
            catch (Exception error) when (error is LakeException or OperationCanceledException)
            {
                // The prompt is no place for an error. Running the command will show it.
            }
        }, CancellationToken.None);
    }

    private static IEnumerable<AddressSuggestion> FileSystems(
        string scheme, StorageAccount account, CancellationToken cancellation)
    {
        string host = StorageHost.WithService(
            account.Host.Name, scheme.StartsWith("wasb", StringComparison.OrdinalIgnoreCase) ? "blob" : "dfs");
        foreach (string name in account.FileSystems(cancellation))
        {
            yield return new(
                scheme.StartsWith("http", StringComparison.OrdinalIgnoreCase)
                    ? $"{scheme}{host}/{name}/"
                    : $"{scheme}{name}@{host}/",
                $"{name}@{account.Name}");
        }
    }

    private static IEnumerable<AddressSuggestion> Children(
        string folder, LakeAccounts accounts, CancellationToken cancellation)
    {
        LakePath path = accounts.Resolve(folder);
        bool isSignedIn = path.Storage is AzureStorage { Account.Connection.IsAnonymous: false };
        foreach (LakeEntry entry in isSignedIn ? path.Storage.List(path.Key, recursive: false, cancellation) : [])
        {
            yield return new(entry.Path.Address + (entry.IsDirectory ? "/" : ""), entry.Path.Name);
        }
    }
}
