using Azure.Core.Pipeline;
using Azure.Identity;

namespace LakeEtl.Engine.SignIn;

/// <summary>Where tokens come from: a cloud's own sign-in host, or another one.</summary>
public sealed class Authority
{
    private readonly Uri _host;

    public Authority(AzureCloud cloud, string? host = null)
    {
        Cloud = cloud;
        _host = Uri.TryCreate(host ?? cloud.AuthorityHost, UriKind.Absolute, out Uri? address)
            && IsPrivateRoute(address)
            ? address
            : throw SignInErrors.InvalidSignIn.With(
                $"The authority host must be an https address, such as {cloud.AuthorityHost}. "
                + "Plain http is accepted only on this machine.");
    }

    public AzureCloud Cloud { get; }

    /// <summary>Microsoft's discovery service knows only its own hosts, and would refuse any other.</summary>
    internal bool IsCustom => !AzureCloud.All.Any(cloud => new Uri(cloud.AuthorityHost).Host == _host.Host);

    /// <summary>True if a secret or token sent to the address stays off the network, or is encrypted on it.</summary>
    public static bool IsPrivateRoute(Uri address) =>
        address.Scheme == Uri.UriSchemeHttps || (address.Scheme == Uri.UriSchemeHttp && address.IsLoopback);

    public override string ToString() => _host.Authority;

    internal TOptions Configure<TOptions>(TOptions options) where TOptions : TokenCredentialOptions
    {
        options.AuthorityHost = new UriBuilder(_host) { Scheme = Uri.UriSchemeHttps }.Uri;
        if (_host.Scheme == Uri.UriSchemeHttp)
        {
            options.Transport = new HttpClientTransport(new PlainHttpHandler(_host));
        }

        return options;
    }

    /// <summary>
    /// MSAL accepts only https authorities, so the scheme of a loopback one is put back on the way out. Such a sign-in
    /// stays on the machine.
    /// </summary>
    private sealed class PlainHttpHandler(Uri host)
        : DelegatingHandler(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false })
    {
        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request, CancellationToken cancellationToken)
        {
            request.RequestUri = request.RequestUri is { IsLoopback: true } address
                ? new UriBuilder(address)
                {
                    Scheme = address.Port == host.Port ? Uri.UriSchemeHttp : address.Scheme,
                }.Uri
                : throw SignInErrors.SignInFailed.With(
                    $"The sign-in at {host.Authority} tried to go on to {request.RequestUri?.Host}, "
                    + "which is not on this machine.");
            return base.SendAsync(request, cancellationToken);
        }
    }
}
