# Starts and controls the TDS test server. See tests/LakeEtl.TdsServer/README.md.

function Start-TdsServer {
    $assembly = Join-Path $PSScriptRoot '../../artifacts/bin/LakeEtl.TdsServer/release/LakeEtl.TdsServer.dll'
    if (-not (Test-Path -LiteralPath $assembly)) {
        throw 'The TDS test server is not built. Run: dotnet build tests/LakeEtl.TdsServer -c Release'
    }
    $start = [Diagnostics.ProcessStartInfo]::new('dotnet')
    $start.ArgumentList.Add($assembly)
    $start.RedirectStandardInput = $true
    $start.RedirectStandardOutput = $true
    $start.StandardInputEncoding = [Text.UTF8Encoding]::new($false)
    $process = [Diagnostics.Process]::Start($start)
    $greeting = $process.StandardOutput.ReadLine()
    if (-not $greeting) { throw 'The TDS test server ended before it reported its port.' }
    [pscustomobject]@{ Process = $process; Port = ($greeting | ConvertFrom-Json).Port }
}

function Stop-TdsServer([Parameter(Mandatory)] [psobject] $Server) {
    $Server.Process.StandardInput.Close()
    if (-not $Server.Process.WaitForExit(5000)) { $Server.Process.Kill() }
    $Server.Process.Dispose()
}

# The target is a server or one of its databases.
function Send-TdsCommand([psobject] $Target, [string] $Action, [hashtable] $Arguments = @{}) {
    $command = $Arguments + @{ Action = $Action }
    if ($Target.PSObject.Properties['Name']) { $command.Database = $Target.Name }
    $Target.Process.StandardInput.WriteLine((ConvertTo-Json $command -Compress))
    $line = $Target.Process.StandardOutput.ReadLine()
    if (-not $line) { throw 'The TDS test server has ended.' }
    # ConvertFrom-Json would turn text that looks like a date into one.
    $answer = [Text.Json.JsonDocument]::Parse($line).RootElement.EnumerateObject() | Select-Object -First 1
    if ($answer.Name -eq 'Error') { throw $answer.Value.GetString() }
    if ($answer.Value.ValueKind -ne 'Null') { ConvertFrom-TdsJson $answer.Value }
}

function ConvertFrom-TdsJson([Text.Json.JsonElement] $Element) {
    switch ($Element.ValueKind) {
        'String' { $Element.GetString() }
        'Number' { $whole = 0L; $Element.TryGetInt64([ref] $whole) ? $whole : $Element.GetDouble() }
        'Null' { $null }
        'Array' { foreach ($item in $Element.EnumerateArray()) { ConvertFrom-TdsJson $item } }
        'Object' {
            $members = [ordered]@{}
            foreach ($member in $Element.EnumerateObject()) { $members[$member.Name] = ConvertFrom-TdsJson $member.Value }
            [pscustomobject] $members
        }
        default { $Element.GetBoolean() }
    }
}

function Add-TdsHandle([psobject] $Database, [psobject] $Owner) {
    $password = [Net.NetworkCredential]::new('', $Database.Password).SecurePassword
    $Database | Add-Member -PassThru -NotePropertyMembers @{
        Process    = $Owner.Process
        Credential = [pscredential]::new($Database.UserName, $password)
    }
}

function New-TdsDatabase {
    param(
        [Parameter(Mandatory)] [psobject] $Server,
        [Parameter(Mandatory)] [ValidateSet('SqlServer', 'AzureSql', 'Dedicated', 'Fabric', 'FabricEndpoint', 'Serverless')] [string] $Engine,
        [string] $Name,
        [string] $Collation
    )
    $arguments = @{ Engine = $Engine }
    if ($Name) { $arguments.Name = $Name }
    if ($Collation) { $arguments.Collation = $Collation }
    Add-TdsHandle (Send-TdsCommand $Server CreateDatabase $arguments) $Server
}

function Add-TdsLogin([Parameter(Mandatory)] [psobject] $Database, [Parameter(Mandatory)] [string] $Name) {
    Add-TdsHandle (Send-TdsCommand $Database AddLogin @{ Name = $Name }) $Database
}

function Add-TdsStorageAccount {
    param(
        [Parameter(Mandatory)] [psobject] $Server,
        [Parameter(Mandatory)] [string] $Name,
        [Parameter(Mandatory)] [string] $BlobEndpoint,
        [Parameter(Mandatory)] [string] $Key,
        [switch] $Hierarchical,
        [switch] $Firewalled,
        [switch] $DenyManagedIdentity,
        [switch] $DenyCaller
    )
    Send-TdsCommand $Server AddStorageAccount @{
        Account = @{
            Name = $Name; BlobEndpoint = $BlobEndpoint; Key = $Key
            Hierarchical = [bool] $Hierarchical; Firewalled = [bool] $Firewalled
            DenyManagedIdentity = [bool] $DenyManagedIdentity; DenyCaller = [bool] $DenyCaller
        }
    }
}

function Invoke-TdsQuery([Parameter(Mandatory)] [psobject] $Database, [Parameter(Mandatory)] [string] $Sql) {
    Send-TdsCommand $Database Query @{ Sql = $Sql }
}

function Add-TdsFault {
    param(
        [Parameter(Mandatory)] [psobject] $Database,
        [Parameter(Mandatory)] [ValidateSet('Fail', 'DropBefore', 'DropAfter', 'Stall')] [string] $Action,
        [string] $Pattern,
        [int] $Nth = 1,
        [int] $Count = 1,
        [int] $ErrorNumber = 50000,
        [string] $Message,
        [switch] $OnLogin
    )
    $fault = @{ Action = $Action; Pattern = $Pattern; Nth = $Nth; Count = $Count; ErrorNumber = $ErrorNumber; OnLogin = [bool] $OnLogin }
    if ($Message) { $fault.Message = $Message }
    Send-TdsCommand $Database AddFault @{ Fault = $fault }
}

function Clear-TdsFault([Parameter(Mandatory)] [psobject] $Database) {
    Send-TdsCommand $Database ClearFaults
}

function Get-TdsStatement([Parameter(Mandatory)] [psobject] $Database) {
    Send-TdsCommand $Database Log
}

function Clear-TdsStatement([Parameter(Mandatory)] [psobject] $Database) {
    Send-TdsCommand $Database ClearLog
}

function Set-TdsDatabase {
    param(
        [Parameter(Mandatory)] [psobject] $Database,
        [Nullable[bool]] $Paused,
        [Nullable[bool]] $Firewalled,
        [Nullable[bool]] $HasUnlistedCatalog,
        [timespan] $AgeObjectsBy = [timespan]::Zero
    )
    Send-TdsCommand $Database Set @{
        Paused = $Paused; Firewalled = $Firewalled; HasUnlistedCatalog = $HasUnlistedCatalog
        Seconds = $AgeObjectsBy.TotalSeconds
    }
}

function Wait-TdsIdle([Parameter(Mandatory)] [psobject] $Database, [int] $TimeoutSeconds = 30) {
    if (-not (Send-TdsCommand $Database WaitUntilIdle @{ Seconds = $TimeoutSeconds })) {
        throw "A statement or transaction is still open in $($Database.Name) after $TimeoutSeconds seconds."
    }
}
