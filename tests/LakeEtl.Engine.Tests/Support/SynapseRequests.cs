using LakeEtl.Engine.Loading;
using LakeEtl.Engine.Tables;

namespace LakeEtl.Engine.Tests;

/// <summary>Changes some of a request's Synapse options, and keeps the others.</summary>
internal static class SynapseRequests
{
    public static LoadRequest With(this LoadRequest request, Func<SynapseOptions, SynapseOptions> change) =>
        request with { Synapse = change(request.Synapse) };

    public static LoadRequest Through(this LoadRequest request, LoadMethod method) =>
        request.With(options => options with { Method = method });
}
