# Connect-SynapsePool, Test-SynapsePool and the three load methods, against the test servers.

BeforeDiscovery {
    . "$PSScriptRoot/../../Support/Common.ps1"
}

BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    $servers = @{ Sql = Start-TdsServer }
    $staging = Initialize-TestStaging $servers
    $dfs = Start-DfsServer
    $principal = New-TestPrincipal $dfs

    function New-Database([string] $Engine = 'Dedicated') {
        $database = New-TdsDatabase $servers.Sql -Engine $Engine
        $database | Add-Member Address @{ Server = $database.Server; Database = $database.Name; TrustServerCertificate = $true } -PassThru
    }

    function Get-FailedCheck {
        (Test-SynapsePool @args | Where-Object Passed -Not).Check -join ' '
    }
}

AfterAll {
    Stop-TestServer $servers
    Stop-StorageServer $dfs
}

Describe 'The tutorial' {
    BeforeAll {
        $lake = 'abfss://raw@contoso.dfs.core.windows.net'
        Connect-LakeAccount -Endpoint $dfs.Endpoint -AuthorityHost $dfs.AuthorityHost -TenantId $dfs.TenantId -Credential $principal.Credential
        New-LakeFileSystem $lake

        # Returns the grid's lines.
        function Invoke-Tutorial([string] $File, [string] $Method) {
            $database = New-Database
            $address = $database.Address
            Set-TdsDatabase $database -HasUnlistedCatalog ($Method -eq 'BulkCopy')
            Invoke-TdsQuery $database 'CREATE MASTER KEY'
            Connect-SynapsePool @address -Credential $database.Credential
            Copy-LakeFile $File "$lake/" -Force
            $result = Import-LakeJson "$lake/$(Split-Path $File -Leaf)" |
                Select-LakeColumn firstname, lastname, gender, location, level |
                Rename-LakeColumn level subscription_type |
                Export-SynapseTable SampleTable -Mode Overwrite -StagingPath $staging -LoadMethod $Method
            "$($result.Method) $($result.RowsWritten)" | Should -Be "$($Method -replace 'Auto', 'Copy') 25"
            (Invoke-TdsQuery $database 'SELECT name FROM sys.objects').name | Should -Be SampleTable
            Get-LakeItem ($staging -replace '/staging$') -Recurse | Should -BeNullOrEmpty
            Import-SynapseTable SampleTable | Show-LakeTable
        }
    }

    It 'loads a dedicated pool by <_>' -ForEach Auto, PolyBase, BulkCopy {
        $file = New-RadioSample "$TestDrive/radio.json"
        $expected = Import-LakeJson $file | Select-LakeColumn firstname, lastname, gender, location, level | Rename-LakeColumn level subscription_type | Show-LakeTable
        Invoke-Tutorial $file $_ | Should -BeExactly $expected
    }

    It "reads back the tutorial's own grid by <_>" -ForEach Copy, PolyBase, BulkCopy -Tag 'needs the public samples in ../shared/samples' -Skip:(-not (Test-Path "$SamplesFolder/small_radio_json.json")) {
        (Invoke-Tutorial "$SamplesFolder/small_radio_json.json" $_) -match '^[+|]' | Should -BeExactly ((Get-Content "$SamplesFolder/small_radio_show.txt") -match '^[+|]')
    }

    It 'loads no DuckDB for any method, and does for the embedded warehouse' {
        $database = New-Database
        Invoke-TdsQuery $database 'CREATE MASTER KEY'
        $lines = Invoke-PowerShellProcess @"
Import-Module $(ConvertTo-Literal $ModulePath)
function Test-DuckDb { [bool](@([AppDomain]::CurrentDomain.GetAssemblies().FullName) + [Diagnostics.Process]::GetCurrentProcess().Modules.ModuleName -match 'duckdb') }
Connect-LakeAccount -ConnectionString $(ConvertTo-Literal $servers.Blob.ConnectionString)
Connect-SynapsePool -ConnectionString $(ConvertTo-Literal $database.ConnectionString) -StagingPath $(ConvertTo-Literal $staging)
'Copy', 'PolyBase', 'BulkCopy' | ForEach-Object { `$null = Import-LakeJson $(ConvertTo-Literal (New-TestFile one.json '{"a":1}')) | Export-SynapseTable t -Mode Append -LoadMethod `$_ }
@(Import-SynapseTable t).Count
Test-DuckDb
Connect-SynapsePool -Path $(ConvertTo-Literal "$TestDrive/dw.duckdb")
Test-DuckDb
"@
        $lines | Should -Be 3, False, True
    }
}

Describe 'Connect-SynapsePool' {
    It 'detects <Engine> as <Expected>' -ForEach @(
        @{ Engine = 'SqlServer'; Expected = 'SqlServer' }, @{ Engine = 'AzureSql'; Expected = 'AzureSql' }, @{ Engine = 'Dedicated'; Expected = 'DedicatedPool' }
        @{ Engine = 'Fabric'; Expected = 'FabricWarehouse' }, @{ Engine = 'Serverless'; Expected = 'ServerlessPool' }
    ) {
        $database = New-Database $Engine
        $address = $database.Address
        (Connect-SynapsePool @address -AccessToken $database.AccessToken -PassThru).Engine | Should -Be $Expected
        (Connect-SynapsePool @address -AccessToken $database.AccessToken -Engine SqlServer -PassThru).Engine | Should -Be SqlServer
    }

    It "takes the tutorial's JDBC address, with the login in it or beside it" {
        $database = New-Database
        $url = "jdbc:sqlserver://$($database.Server -replace ',', ':');database=$($database.Name);encrypt=true;trustServerCertificate=true;loginTimeout=30;"
        (Connect-SynapsePool -ConnectionString "${url}user=$($database.UserName);password=$($database.Password)" -PassThru).Database | Should -Be $database.Name
        Connect-SynapsePool -ConnectionString $url -Credential $database.Credential | Should -BeNullOrEmpty
        { Connect-SynapsePool -ConnectionString "${url}user=me" -Credential $database.Credential } | Should -Throw -ErrorId 'InvalidSignIn,*'
    }

    It 'signs in as a service principal, given as parameters or in the string' {
        $database = New-Database Fabric
        $address = $database.Address
        $tenant = @{ TenantId = $dfs.TenantId; AuthorityHost = $dfs.AuthorityHost }
        Invoke-TdsQuery $database 'CREATE TABLE t (a int); INSERT INTO t VALUES (1)'
        Connect-SynapsePool @address @tenant -Credential $principal.Credential
        (Import-SynapseTable t).a | Should -Be 1

        $string = "$($database.ConnectionString);Authentication=Active Directory Service Principal;User ID=$($principal.ClientId);Password=$($principal.Secret)"
        Connect-SynapsePool -ConnectionString $string @tenant
        (Import-SynapseTable t).a | Should -Be 1
        { Connect-SynapsePool -ConnectionString $string -AuthorityHost $dfs.AuthorityHost } | Should -Throw -ErrorId 'InvalidSignIn,*' -ExpectedMessage '*-TenantId*'

        Invoke-PowerShellProcess -Environment @{ AZURE_AUTHORITY_HOST = $dfs.AuthorityHost } @"
Import-Module $(ConvertTo-Literal $ModulePath)
Connect-SynapsePool -ConnectionString $(ConvertTo-Literal $string) -TenantId $($dfs.TenantId)
(Import-SynapseTable t).a
"@ | Should -Be 1
    }

    It 'signs in as a managed identity' {
        $database = New-Database
        $identity = New-TestPrincipal $dfs -Kind ManagedIdentity
        $string = "Server=$($database.Server);Database=$($database.Name);TrustServerCertificate=True;Authentication=Active Directory Managed Identity;User ID=$($identity.ClientId)"
        $script = "Import-Module $(ConvertTo-Literal $ModulePath); (Connect-SynapsePool -ConnectionString '$string' -AuthorityHost '$($dfs.AuthorityHost)' -PassThru).Engine"
        Invoke-PowerShellProcess $script @{ IDENTITY_ENDPOINT = $dfs.IdentityEndpoint; IDENTITY_HEADER = $dfs.IdentityHeader } | Should -Be DedicatedPool
    }

    It 'trusts no self-signed certificate unless told to' {
        $database = New-Database
        { Connect-SynapsePool $database.Server $database.Name -Credential $database.Credential } | Should -Throw -ErrorId 'ServerUnreachable,*' -ExpectedMessage '*-TrustServerCertificate*'
    }

    It 'says why it could not connect, and keeps the connection that it had' {
        $database = New-Database
        $address = $database.Address
        $before = Connect-SynapsePool -Path "$TestDrive/kept.duckdb" -PassThru
        { Connect-SynapsePool -ConnectionString "$($database.ConnectionString);Password=wrong" } | Should -Throw -ErrorId 'LoginFailed,*'
        Set-TdsDatabase $database -Paused $true
        { Connect-SynapsePool @address -Credential $database.Credential } | Should -Throw -ErrorId 'PoolPaused,*' -ExpectedMessage '*Resume-AzSynapseSqlPool*'
        Set-TdsDatabase $database -Firewalled $true
        { Connect-SynapsePool @address -Credential $database.Credential } | Should -Throw -ErrorId 'BlockedByFirewall,*' -ExpectedMessage '*127.0.0.1*'
        Get-SynapsePool | Where-Object IsDefault | Should -Be $before
    }
}

Describe 'A password, key or SAS' {
    It 'is in no stream, error or -WhatIf text' {
        $database = New-Database
        Invoke-TdsQuery $database 'CREATE MASTER KEY'
        Add-TdsFault $database -Action Fail -Pattern 'SECRET =' -Nth 5 -Count 4

        # In a process of its own, because -WhatIf writes to the host.
        $script = {
            Connect-LakeAccount -ConnectionString $env:STORAGE
            Connect-SynapsePool -ConnectionString $env:SQL -StagingPath $env:STAGING -PassThru -Verbose | Format-List * -Force
            foreach ($options in @{ WhatIf = $true }, @{ Verbose = $true }, @{}) {
                foreach ($method in 'Copy', 'PolyBase') {
                    foreach ($credential in 'Sas', 'AccountKey') {
                        try { @{ a = 1 } | Export-SynapseTable t -Mode Append -LoadMethod $method -StagingCredential $credential @options } catch { $_ | Get-Error }
                    }
                }
            }
            try { Invoke-SynapseQuery "CREATE MASTER KEY ENCRYPTION BY PASSWORD = '$env:PASSWORD'" -Verbose } catch { $_.Exception.Message }
            try { Connect-SynapsePool -ConnectionString "$env:SQL;Database=none" } catch { $_ | Get-Error }
        }
        $variables = @{ STORAGE = $servers.Blob.ConnectionString; SQL = $database.ConnectionString; STAGING = $staging; PASSWORD = $database.Password }
        $shown = Invoke-PowerShellProcess "Import-Module $(ConvertTo-Literal $ModulePath); & { $script } *>&1 | Out-String -Width 4000" $variables

        $shown -match "SECRET = '\??\*\*\*'" | Should -HaveCount 8
        $shown -match 'FullyQualifiedErrorId.*(LoadFailed|LoginFailed)' | Should -HaveCount 5
        (Get-TdsStatement $database).Text -match 'sig=' | Should -HaveCount 4
        foreach ($secret in $database.Password, $servers.Blob.AccountKey, 'sig=') {
            "$shown".Contains($secret) | Should -BeFalse
        }
    }
}

Describe 'Test-SynapsePool' {
    It 'gives a statement for each missing right, and the load works once they have been run' {
        $database = New-Database
        Set-TdsDatabase $database -HasUnlistedCatalog $true
        $login = Add-TdsLogin $database -Name "new]user"
        Connect-SynapsePool -ConnectionString $login.ConnectionString -StagingPath $staging
        { @{ a = 1 } | Export-SynapseTable t } | Should -Throw -ErrorId 'LoadFailed,*' -ExpectedMessage '*Test-SynapsePool*'

        $failed = Test-SynapsePool | Where-Object Passed -Not
        $failed.Check | Should -Be CreateTable, SchemaRights, BulkOperations, Control, MasterKey, DbExporter
        $failed | Where-Object NeededFor -In 'Every load', Copy | ForEach-Object { Invoke-TdsQuery $database $_.Fix }
        (@{ a = 1 } | Export-SynapseTable t -LoadId one).RowsWritten | Should -Be 1

        $failed | Where-Object NeededFor -NotIn 'Every load', Copy | ForEach-Object { Invoke-TdsQuery $database $_.Fix }
        (@{ a = 1 } | Export-SynapseTable t -Mode Overwrite -LoadMethod PolyBase).RowsWritten | Should -Be 1
        Get-FailedCheck | Should -Be ''
        (Test-SynapsePool).Check | Should -Contain StagingPath
    }

    It 'says which rights it could not check on a server without HAS_PERMS_BY_NAME, and their fixes still run' {
        $database = New-Database
        $login = Add-TdsLogin $database -Name loader
        Connect-SynapsePool -ConnectionString $login.ConnectionString -StagingPath $staging

        $unknown = Test-SynapsePool | Where-Object Passed -EQ $null
        $unknown.Check | Should -Be CreateTable, SchemaRights, BulkOperations, Control, DbExporter
        $unknown.Fix -like '*Could not check*' | Should -HaveCount 5
        $unknown | Where-Object NeededFor -In 'Every load', Copy | ForEach-Object { Invoke-TdsQuery $database $_.Fix }
        $null = @{ a = 1 } | Export-SynapseTable t
        (@{ a = 2 } | Export-SynapseTable t -Mode Append).RowsWritten | Should -Be 1
    }

    It 'finds what stops a connection' {
        $database = New-Database
        Get-FailedCheck -ConnectionString "$($database.ConnectionString);Password=wrong" | Should -Be Login
        Set-TdsDatabase $database -Paused $true
        Get-FailedCheck -ConnectionString $database.ConnectionString | Should -Be PoolOnline
        Set-TdsDatabase $database -Firewalled $true
        Get-FailedCheck -ConnectionString $database.ConnectionString | Should -Be Firewall

        # Bound but not listening, so that the port is ours and refuses.
        $closed = [Net.Sockets.Socket]::new('InterNetwork', 'Stream', 'Tcp')
        $closed.Bind([Net.IPEndPoint]::new([ipaddress]::Loopback, 0))
        Get-FailedCheck -ConnectionString "$($database.ConnectionString);Server=127.0.0.1,$($closed.LocalEndPoint.Port);Connect Timeout=1" | Should -Be Firewall
        $closed.Dispose()
    }

    It 'finds a staging path that is local or missing, and an endpoint that only reads' {
        Connect-SynapsePool -ConnectionString (New-Database SqlServer).ConnectionString
        Get-FailedCheck -StagingPath $TestDrive | Should -Be StagingPath
        Get-FailedCheck -StagingPath ($staging -replace 'tmp@', 'missing@') | Should -Be StagingPath
        Get-FailedCheck -ConnectionString (New-Database Serverless).ConnectionString | Should -Be Writable
        (Connect-SynapsePool -Path "$TestDrive/checked.duckdb" -PassThru | ForEach-Object { Test-SynapsePool -Pool $_ }).Passed | Should -BeTrue
    }
}

Describe 'A load into a dedicated pool' {
    It 'removes its work tables and staged files on Ctrl+C' {
        $database = New-Database
        Add-TdsFault $database -Action Stall -Pattern '^COPY'
        $shell = [powershell]::Create().AddScript("Import-Module $(ConvertTo-Literal $ModulePath)
            Connect-LakeAccount -ConnectionString $(ConvertTo-Literal $servers.Blob.ConnectionString)
            Connect-SynapsePool -ConnectionString $(ConvertTo-Literal $database.ConnectionString)
            @{ a = 1 } | Export-SynapseTable t -StagingPath $(ConvertTo-Literal $staging) -Verbose")
        $running = $shell.BeginInvoke()
        while (-not $running.IsCompleted -and (Get-TdsStatement $database).State -notcontains 'Stalled') { Start-Sleep -Milliseconds 50 }
        Get-LakeItem $staging -Recurse -File | Should -HaveCount 1

        $shell.Stop()

        $shell.InvocationStateInfo.State | Should -Be Stopped
        $shell.Dispose()
        Invoke-TdsQuery $database 'SELECT name FROM sys.objects' | Should -BeNullOrEmpty
        Get-LakeItem ($staging -replace '/staging$') -Recurse | Should -BeNullOrEmpty
    }

    It 'makes an external table whose files other readers can use' {
        $database = New-Database
        $curated = $staging -replace 'tmp@(.*)/staging$', 'curated@$1'
        New-LakeFileSystem $curated
        Connect-SynapsePool -ConnectionString $database.ConnectionString
        Invoke-TdsQuery $database "CREATE MASTER KEY; CREATE DATABASE SCOPED CREDENTIAL k WITH IDENTITY = 'key', SECRET = '$($servers.Blob.AccountKey)';
            CREATE EXTERNAL DATA SOURCE lake WITH (TYPE = HADOOP, LOCATION = '$curated', CREDENTIAL = k); CREATE EXTERNAL FILE FORMAT pq WITH (FORMAT_TYPE = PARQUET)"
        1, 2 | ForEach-Object { $null = New-Row 'id,name' "$_,a" | Export-SynapseTable t -Mode Append -TableType External -DataSource lake -FileFormat pq -Location sales }
        Get-TableText t | Should -BeExactly '1,a 2,a'
        (Import-LakeParquet "$curated/sales").id | Sort-Object | Should -Be 1, 2
    }
}
