using System.Collections.Concurrent;

namespace LakeEtl.Engine.SignIn;

/// <summary>Holds a token for each scope, and renews it early. Many workers that need one cause one request.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "No wait handle is made.")]
internal sealed class TokenCache(Func<string, CancellationToken, Task<EntraToken>> request)
{
    private static readonly TimeSpan RenewalMargin = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<string, (EntraToken Token, DateTimeOffset RenewAt)> _tokens = new();
    private readonly SemaphoreSlim _turn = new(1);

    public async Task<EntraToken> GetAsync(string scope, CancellationToken cancellation)
    {
        if (Fresh(scope) is { } token)
        {
            return token;
        }

        await _turn.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            return Fresh(scope) ?? await RenewAsync(scope, cancellation).ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Forget(string scope) => _tokens.TryRemove(scope, out _);

    private EntraToken? Fresh(string scope) =>
        _tokens.TryGetValue(scope, out var held) && DateTimeOffset.UtcNow < held.RenewAt ? held.Token : null;

    private async Task<EntraToken> RenewAsync(string scope, CancellationToken cancellation)
    {
        EntraToken token;
        try
        {
            token = await request(scope, cancellation).ConfigureAwait(false);
        }
        catch (LakeException)
            when (_tokens.TryGetValue(scope, out var held) && DateTimeOffset.UtcNow < held.Token.ExpiresOn)
        {
            // An early renewal that fails need not end the job.
            token = held.Token;
        }

        TimeSpan halfLife = (token.ExpiresOn - DateTimeOffset.UtcNow) / 2;
        _tokens[scope] = (token, token.ExpiresOn - (halfLife < RenewalMargin ? halfLife : RenewalMargin));
        return token;
    }
}
