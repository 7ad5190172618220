# A warehouse of each kind for the tests that all must pass. Dot-source this file.
#
# LAKEETL_TEST_SQL, a connection string, adds that server as the engine 'Live'. LAKEETL_TEST_STAGING is its staging
# path, and LAKEETL_TEST_STORAGE a connection string for that account where the ambient sign-in won't do.
# LAKEETL_TEST_ENGINES, such as 'Embedded,Live', leaves the others out. While the live check runs, its target is
# 'Live' and the only engine; see tests/Live.

. "$PSScriptRoot/Common.ps1"
. "$PSScriptRoot/TdsServer.ps1"
. "$PSScriptRoot/StorageServers.ps1"

# The contract's tests reach a table through these two aliases and three functions. Another kind of table defines its own.
Set-Alias Export-TestTable Export-SynapseTable
Set-Alias Import-TestTable Import-SynapseTable

function New-TestTable([string] $Table, [string] $Columns) {
    Invoke-SynapseQuery "CREATE TABLE $Table ($Columns)"
}

function Remove-TestTable([string] $Table) {
    Invoke-SynapseQuery "DROP TABLE $Table"
}

function Get-TestLoadId([string] $Table) {
    (Get-SynapseLoad $Table).LoadId
}

function Get-LiveTarget {
    [AppDomain]::CurrentDomain.GetData('LakeEtl.LiveCheck')
}

function Get-TestEngine([string[]] $Among = ('Embedded', 'SqlServer', 'Dedicated', 'Fabric', 'Live')) {
    if (Get-LiveTarget) {
        return 'Live'
    }
    $Among |
        Where-Object { $_ -ne 'Live' -or $env:LAKEETL_TEST_SQL } |
        Where-Object { -not $env:LAKEETL_TEST_ENGINES -or $_ -in $env:LAKEETL_TEST_ENGINES.Split(',') }
}

<#
Connects to a new warehouse. Connect is the script that does so, for other processes. Dialect is the connection's
Engine. Schema, if set, is where every object must go. Servers is a hashtable that keeps the test servers
from one call to the next; pass it to Stop-TestServer.
#>
function Connect-TestWarehouse([string] $Engine, [string] $Folder, [hashtable] $Servers) {
    $database = $null
    if ($Engine -eq 'Embedded') {
        $connect = "Connect-SynapsePool -Path $(ConvertTo-Literal (Join-Path $Folder "dw$(Get-Random).duckdb"))"
    }
    elseif (Get-LiveTarget) {
        $connect = "& $(ConvertTo-Literal "$RepositoryRoot/tests/Live/Connect-Target.ps1")"
    }
    elseif ($Engine -eq 'Live') {
        $connect = 'Connect-SynapsePool -ConnectionString $env:LAKEETL_TEST_SQL'
        if ($env:LAKEETL_TEST_STAGING) {
            $account = $env:LAKEETL_TEST_STORAGE ? '-ConnectionString $env:LAKEETL_TEST_STORAGE' : ''
            $connect = "Connect-LakeAccount $account; $connect -StagingPath `$env:LAKEETL_TEST_STAGING"
        }
    }
    else {
        $Servers.Sql ??= Start-TdsServer
        $database = New-TdsDatabase $Servers.Sql -Engine $Engine
        $connect = "Connect-SynapsePool -ConnectionString $(ConvertTo-Literal $database.ConnectionString)"
        if ($Engine -eq 'Fabric') {
            $connect += " -AccessToken $(ConvertTo-Literal $database.AccessToken)"
        }
        if ($Engine -ne 'SqlServer') {
            $staging = Initialize-TestStaging $Servers
            $connect = "Connect-LakeAccount -ConnectionString $(ConvertTo-Literal $Servers.Blob.ConnectionString); $connect -StagingPath $(ConvertTo-Literal $staging)"
        }
    }

    $pool = . ([scriptblock]::Create("$connect -PassThru"))

    # Babelfish accepts time(7), and keeps six decimals as Fabric does.
    $sixDecimals = $pool.Engine -match 'Fabric' -or ($Engine -eq 'Live' -and (Invoke-SynapseQuery "SELECT CAST('00:00:00.0000001' AS time(7)) AS t").t.Ticks -eq 0)
    [pscustomobject]@{
        Connect          = $connect
        Pool             = $pool
        Dialect          = $pool.Engine
        Database         = $database
        Schema           = (Get-LiveTarget).Schema
        KeepsSixDecimals = $sixDecimals
    }
}

function Initialize-TestStaging([hashtable] $Servers) {
    $container = 'wasbs://tmp@contosostage.blob.core.windows.net'
    if (-not $Servers.Blob) {
        $Servers.Blob = Start-Azurite
        Add-TdsStorageAccount $Servers.Sql -Name $Servers.Blob.AccountName -BlobEndpoint $Servers.Blob.Endpoint -Key $Servers.Blob.AccountKey
        Connect-LakeAccount -ConnectionString $Servers.Blob.ConnectionString
        $null = New-LakeFileSystem $container
    }
    "$container/staging"
}

function Stop-TestServer([hashtable] $Servers) {
    Disconnect-SynapsePool
    if ($Servers.Blob -or $env:LAKEETL_TEST_STAGING) {
        Get-LakeAccount | Disconnect-LakeAccount
    }
    Stop-StorageServer $Servers.Blob
    if ($Servers.Sql) {
        Stop-TdsServer $Servers.Sql
    }
}

# A name as the current dialect quotes it.
function Format-SqlName([string] $Name) {
    (Get-SynapsePool | Where-Object IsDefault).Engine -eq 'Embedded' ? "`"$($Name.Replace('"', '""'))`"" : "[$($Name.Replace(']', ']]'))]"
}

# A table's rows in the order of its first column, such as '1,a 2,NULL'. Text is the exact form that LakeEtl writes.
function Get-TableText([string] $Table) {
    $rows = @(Import-TestTable $Table | Convert-LakeColumn * string)
    [string[]] $lines = @($rows | ForEach-Object { $_.PSObject.Properties.ForEach{ $_.Value ?? 'NULL' } -join ',' })
    [Array]::Sort($lines, [StringComparer]::Ordinal)
    $lines -join ' '
}

# A load's inserted, updated and deleted rows, such as '+1 ~2 -0'.
function Get-CountText([Parameter(ValueFromPipeline)] [LakeEtl.SynapseLoadResult] $Result) {
    "+$($Result.RowsInserted) ~$($Result.RowsUpdated) -$($Result.RowsDeleted)"
}

# Rows from short text: New-Row 'id,name' '1,a' '2,NULL'. Digits become a number.
function New-Row([string] $Header) {
    $names = $Header.Split(',')
    foreach ($line in $args) {
        $row = [ordered]@{}
        $values = "$line".Split(',')
        for ($i = 0; $i -lt $names.Count; $i++) {
            $row[$names[$i]] = $values[$i] -ceq 'NULL' ? $null : $values[$i] -match '^\d+$' ? [long]$values[$i] : $values[$i]
        }
        $row
    }
}

# Starts a script in a runspace of its own, and stops it as Ctrl+C would once it calls $Halfway.Set().
function Stop-Halfway([string] $Script) {
    $halfway = [Threading.ManualResetEventSlim]::new()
    $shell = [powershell]::Create().AddScript("param(`$Halfway) `$ErrorActionPreference = 'Stop'; Import-Module $(ConvertTo-Literal $ModulePath); $Script").AddArgument($halfway)
    try {
        $running = $shell.BeginInvoke()
        while (-not $halfway.Wait(50)) {
            if ($running.IsCompleted) {
                $shell.EndInvoke($running)
                throw 'The script ended before it was halfway.'
            }
        }
        $shell.Stop()
        $shell.InvocationStateInfo.State
    }
    finally {
        $shell.Dispose()
    }
}
