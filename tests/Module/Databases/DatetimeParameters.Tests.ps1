# A time that was read from a datetime column is not the time that the server compares.

BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    . "$PSScriptRoot/../../Support/TdsServer.ps1"

    $server = Start-TdsServer
    $database = New-TdsDatabase $server -Engine SqlServer
    Invoke-TdsQuery $database @'
CREATE TABLE t (id int, old datetime, [it's old] datetime, exact datetime2(3));
INSERT INTO t VALUES (1, '2026-01-01T10:00:00.007', '2026-01-01T10:00:00.007', '2026-01-01T10:00:00.007')
'@
    Connect-SynapsePool -ConnectionString $database.ConnectionString
    $connection = [Data.SqlClient.SqlConnection]::new(
        "Server=$($database.Server);Database=$($database.Name);UID=$($database.UserName);PWD=$($database.Password);" +
        'Encrypt=true;TrustServerCertificate=true')
    $watermark = (Import-SynapseTable t).old
}

AfterAll {
    Disconnect-SynapsePool
    Stop-TdsServer $server
}

Describe 'A watermark given to <Command>' -ForEach @(
    @{ Command = 'Import-LakeDatabase' }, @{ Command = 'Import-SynapseTable' }, @{ Command = 'Invoke-SynapseQuery' }
) {
    It 'in <Condition> finds <Rows> rows, with <Warnings> warnings' -ForEach @(
        @{ Condition = 'old >= @from'; Rows = 0; Warnings = 1 }
        @{ Condition = "t.[it's old] = @FROM"; Rows = 0; Warnings = 1 }
        @{ Condition = 'old >= CAST(@from AS datetime) AND old >= @from'; Rows = 0; Warnings = 1 }
        @{ Condition = 'old >= CAST(@from AS datetime)'; Rows = 1; Warnings = 0 }
        @{ Condition = 'old = CONVERT(datetime, @from)'; Rows = 1; Warnings = 0 }
        @{ Condition = 'exact = @from'; Rows = 1; Warnings = 0 }
        @{ Condition = 'old >= @from'; Earlier = 7; Rows = 1; Warnings = 0 }
        @{ Condition = 'exact = @from'; IsCatalogRefused = $true; Rows = 1; Warnings = 1 }
    ) {
        if ($_['IsCatalogRefused']) { Add-TdsFault $database -Action Fail -Pattern 'sys\.columns' }
        $from = $watermark.AddMilliseconds(-[int] $_['Earlier'])
        $arguments = @{ Query = "SELECT id FROM t WHERE $Condition"; Parameter = @{ from = $from } }
        if ($Command -eq 'Import-LakeDatabase') { $arguments.Connection = $connection }

        @(& $Command @arguments -WarningVariable said -WarningAction SilentlyContinue) | Should -HaveCount $Rows
        @($said) | Should -HaveCount $Warnings
        $said | ForEach-Object { $_ | Should -BeLike '*10:00:00.007*CAST(@from AS datetime)*' }
    }
}
