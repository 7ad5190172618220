using LakeEtl.Engine.Storage.Containers;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class knows how a pool gets into a folder: with which credential, and through the host that this needs.
/// </summary>
internal sealed class StagingAccess
{
    // A COPY can wait in the pool's queue and then run for hours. The files go away when it ends.
    private static readonly TimeSpan SasLifetime = TimeSpan.FromHours(6);

    private readonly AzureLocation _folder;
    private readonly OneLakeAddresses _oneLake;
    private readonly Lazy<string?> _sas;
    private readonly StagingCredential _kind;
    private readonly CopyRules _rules;
    private readonly bool _hasEntra;
    private readonly bool _isHierarchical;

    public StagingAccess(LoadScope scope, LakePath folder, LoadMethod method, OneLakeAddresses oneLake)
    {
        CancellationToken cancellation = scope.Context.Cancellation;
        _folder = AzureLocation.Of(folder) ?? throw TransferErrors.NotInAzure(folder);
        _oneLake = oneLake;
        _rules = scope.Dialect.Copy!;
        _hasEntra = scope.Database.Endpoint.SignIn is not null;
        _isHierarchical = _folder.IsHierarchical(cancellation);
        _sas =
            new(() => _folder.IsOneLake ? null : _folder.CreateReadSas(SasLifetime, cancellation) ?? _folder.SasToken);
        _kind = Choose(scope.Request.Synapse.StagingCredential, method);
        if (FindProblem() is { } problem)
        {
            throw SqlErrors.StagingUnusable.With(
                $"The pool can't read {folder.Parent} with -StagingCredential {_kind}: {problem}.");
        }
    }

    /// <summary>Only a Hadoop data source takes a key, and only a native one takes a SAS.</summary>
    public bool IsHadoop => _kind != StagingCredential.Sas;

    /// <summary>A data source uses this address.</summary>
    public string ContainerAddress => (IsHadoop, _isHierarchical) switch
    {
        (false, _) => $"https://{new Uri(_folder.BlobAddress).Host}/{_folder.Container}",
        (true, true) => $"abfss://{_folder.Container}@{new Uri(_folder.DfsAddress).Host}",
        (true, false) => $"wasbs://{_folder.Container}@{new Uri(_folder.BlobAddress).Host}",
    };

    private bool IsIdentity => _kind is StagingCredential.ManagedIdentity or StagingCredential.Caller;

    private string Secret => _kind == StagingCredential.Sas ? _sas.Value! : _folder.AccountKey!;

    public string HttpsAddressOf(LakePath path)
    {
        AzureLocation location = AzureLocation.Of(path)!;
        if (location.IsOneLake)
        {
            return _oneLake.Of(location);
        }

        return _kind == StagingCredential.ManagedIdentity && _isHierarchical
            ? location.DfsAddress
            : location.BlobAddress;
    }

    /// <summary>COPY INTO takes this clause, which is null for the caller's own identity.</summary>
    public string? CopyCredential(SqlSession session) => _kind switch
    {
        StagingCredential.Sas => WithSecret(session, "Shared Access Signature", "?"),
        StagingCredential.AccountKey => WithSecret(session, "Storage Account Key"),
        StagingCredential.ManagedIdentity => $"IDENTITY = '{_rules.OwnIdentity}'",
        _ => null,
    };

    /// <summary>A database scoped credential takes this clause, which is null for the caller's own identity.</summary>
    public string? ScopedCredential(SqlSession session) => _kind switch
    {
        StagingCredential.Sas => WithSecret(session, "SHARED ACCESS SIGNATURE"),
        StagingCredential.AccountKey => WithSecret(session, "lakeetl"),
        StagingCredential.ManagedIdentity => "IDENTITY = 'Managed Service Identity'",
        _ => null,
    };

    /// <summary>It runs statements that read the folder. A pool's words for a refusal rarely say what to do.</summary>
    /// <param name="advice">It names another likely cause.</param>
    public void Explaining(Action read, string? advice = null)
    {
        try
        {
            read();
        }
        catch (SqlFailure failure) when (!failure.IsTransient)
        {
            string message = $"{failure.Message} The pool read from {_folder.AccountName} with -StagingCredential {_kind}. "
                + $"If it could not get in: {AccessHint()}. {advice}";
            throw failure.Id.With(message.TrimEnd());
        }
    }

    private StagingCredential Choose(StagingCredential asked, LoadMethod method) => asked switch
    {
        not StagingCredential.Auto => asked,
        _ when method == LoadMethod.PolyBase && _folder.AccountKey is not null => StagingCredential.AccountKey,
        _ when _sas.Value is not null => StagingCredential.Sas,
        _ when _hasEntra || _rules.TrustsCaller => StagingCredential.Caller,
        _ => StagingCredential.ManagedIdentity,
    };

    private string? FindProblem() => _kind switch
    {
        _ when _folder.IsOneLake && !(_rules.ReadsOneLake && IsIdentity) =>
            "only Fabric loads from OneLake, and only with Caller or ManagedIdentity",
        StagingCredential.Sas when _sas.Value is null =>
            "making one takes the account's key, or a sign-in that has a Storage Blob Data role on the whole account",
        StagingCredential.AccountKey when _folder.AccountKey is null =>
            $"{_folder.AccountName} was not connected with Connect-LakeAccount -AccountKey",
        StagingCredential.Caller when !_hasEntra =>
            "the warehouse was connected with a SQL login, which storage doesn't know",
        _ when IsIdentity && !_rules.IdentityReadsFlatAccounts && !_isHierarchical =>
            "a dedicated pool reads Parquet from plain Blob storage only with a key or a SAS; "
            + "connect the account with one, or stage in a Data Lake account",
        _ => null,
    };

    private string AccessHint()
    {
        string role = _folder.IsOneLake
            ? "the role Contributor in the lakehouse's workspace"
            : "the role Storage Blob Data Contributor there";
        return _kind switch
        {
            StagingCredential.Caller => $"your identity needs {role}",
            StagingCredential.ManagedIdentity =>
                _rules.OwnIdentityAdvice.Replace("{role}", role, StringComparison.Ordinal),
            _ =>
                "an account behind a firewall needs -StagingCredential "
                + $"ManagedIdentity{(_rules.TrustsCaller ? " or Caller" : "")}",
        };
    }

    private string WithSecret(SqlSession session, string identity, string prefix = "")
    {
        // A server may quote the signature without the rest of its token.
        const string Signature = "sig=";
        session.Hide(Secret);
        foreach (string part in Secret.Split('&'))
        {
            if (part.Length > Signature.Length && part.StartsWith(Signature, StringComparison.Ordinal))
            {
                session.Hide(part[Signature.Length..]);
            }
        }

        return $"IDENTITY = '{identity}', SECRET = {SqlText.Option(prefix + Secret)}";
    }
}
