# Each test provokes a message from shared code, and then does what it says.
BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"

    function Get-Failure([scriptblock] $Script) {
        ($Script | Should -Throw -PassThru).Exception.Message
    }
}

Describe 'The advice of a load into <Kind>' -ForEach @(
    @{ Kind = 'a warehouse'; Export = 'Export-SynapseTable'; Import = 'Import-SynapseTable' }
    @{ Kind = 'a Delta table'; Export = 'Export-LakeDelta'; Import = 'Import-LakeDelta' }
) {
    BeforeAll {
        Push-Location $TestDrive
        Connect-SynapsePool -Path ./advice.duckdb
    }
    AfterAll {
        Disconnect-SynapsePool
        Pop-Location
    }
    BeforeEach {
        $table = "t$(Get-Random)"
        $null = @{ n = 1; day = [dateonly]'2026-01-01' } | & $Export $table
    }

    It 'reads a number or date of another spelling with Convert-LakeColumn' {
        Get-Failure { @{ n = '2,0' } | & $Export $table -Mode Append } | Should -BeLike '*filter such rows out.* Convert-LakeColumn -Culture.'
        Get-Failure { @{ day = '31.12.2026' } | & $Export $table -Mode Append } | Should -BeLike '* Convert-LakeColumn -Culture or -Format.'
        $null = @{ n = '2,0'; day = '31.12.2026' } | Convert-LakeColumn n int -Culture de-DE | Convert-LakeColumn day date -Format dd.MM.yyyy |
            & $Export $table -Mode Overwrite
        $row = & $Import $table
        $row.n, $row.day | Should -Be 2, ([datetime]'2026-12-31')
    }

    It 'takes a larger number with <Advice>' -ForEach @(
        @{ Advice = '-SchemaChange Evolve'; Options = @{ Mode = 'Append'; SchemaChange = 'Evolve' } }
        @{ Advice = '-Mode Overwrite -SchemaChange Recreate'; Options = @{ Mode = 'Overwrite'; SchemaChange = 'Recreate' } }
    ) {
        Get-Failure { @{ n = 3000000000 } | & $Export $table -Mode Append } | Should -BeLike "*with $Advice*"
        $null = @{ n = 3000000000 } | & $Export $table @Options
        (& $Import $table).n | Should -Contain 3000000000
    }

    It 'takes a source file with brackets in its name as an item' {
        $file = New-TestFile "$table[1].csv" n, 7
        Get-Failure { Import-LakeCsv -LiteralPath $file | & $Export $table -Mode Append -SourceFile $file } | Should -BeLike '*the item from Get-LakeItem -LiteralPath.'
        $null = Import-LakeCsv -LiteralPath $file | & $Export $table -Mode Append -SourceFile (Get-LakeItem -LiteralPath $file)
        (& $Import $table).n | Should -Contain 7
    }

    It 'takes the day of -Where as a [datetime]' {
        $day = [dateonly]'2026-01-01'
        $load = { @{ n = 5; day = [dateonly]'2026-01-01' } | & $Export $table -Mode Overwrite -Where { $_.day -eq $day } }
        Get-Failure $load | Should -BeLike '*{ $day } holds what only PowerShell can compare. Make it *`[datetime`]*'
        $day = [datetime]'2026-01-01'
        $null = & $load
        (& $Import $table).n | Should -Be 5
    }
}

Describe 'The advice about' {
    BeforeEach { Push-Location (New-Item "$TestDrive/$(New-Guid)" -ItemType Directory) }
    AfterEach { Pop-Location }

    It 'a value that a new Fabric table has no type for is to make it text' {
        . "$PSScriptRoot/../../Support/TdsServer.ps1"
        $server = Start-TdsServer
        try {
            $database = New-TdsDatabase $server -Engine Fabric
            Connect-SynapsePool -ConnectionString $database.ConnectionString -AccessToken $database.AccessToken
            $row = @{ at = [datetime]'2026-01-01T00:00:00.1234567' }
            Get-Failure { $row | Export-SynapseTable fine -LoadMethod BulkCopy } | Should -BeLike '*make it text with Convert-LakeColumn.'
            $null = $row | Convert-LakeColumn at string | Export-SynapseTable fine -LoadMethod BulkCopy
            (Import-SynapseTable fine).at | Should -BeExactly '2026-01-01T00:00:00.1234567'
        }
        finally {
            Disconnect-SynapsePool
            Stop-TdsServer $server
        }
    }

    It 'a file of another format names -Entry only inside an archive' {
        @{ a = 1 } | Export-LakeParquet a.parquet
        @{ a = 2 } | Export-LakeCsv b.csv
        Get-Failure { Import-LakeAvro a.parquet } | Should -BeLike '*narrow the path with a wildcard.'
        Copy-Item a.parquet, b.csv (New-Item both -ItemType Directory)
        [IO.Compression.ZipFile]::CreateFromDirectory("$PWD/both", "$PWD/both.zip")
        Get-Failure { Import-LakeCsv both.zip } | Should -BeLike '*with -Entry.'
        (Import-LakeCsv both.zip -Entry *.csv).a | Should -Be 2
    }

    It 'appending CSV to <_> is for an export' -ForEach '{"a":1}', '"a"b,c' {
        Set-Content a.csv $_
        Get-Failure { @{ a = 2 } | Export-LakeCsv a.csv -Append } | Should -BeLike '*Export to another file, or use -Mode Overwrite.'
        @{ a = 2 } | Export-LakeCsv a.csv -Mode Overwrite
        Get-Content a.csv | Should -Be a, 2
    }

    It 'a Parquet file that exists does not offer to append to it' {
        @{ a = 1 } | Export-LakeParquet a.parquet
        Get-Failure { @{ a = 2 } | Export-LakeParquet a.parquet } | Should -BeLike '*use -Mode Overwrite or Ignore. -Mode Append adds to a folder*'
        1, 2 | ForEach-Object { @{ a = $_ } | Export-LakeParquet folder -Mode Append }
        Import-LakeParquet folder | Should -HaveCount 2
    }

    It 'a time that is too fine for its unit is to choose another' {
        $row = @{ at = [datetime]'2026-01-01T00:00:00.1234567' }
        Get-Failure { $row | Export-LakeParquet a.parquet -TimestampUnit Microseconds } | Should -BeLike '*another unit with Export-LakeParquet -TimestampUnit*'
        $row | Export-LakeParquet a.parquet -TimestampUnit Nanoseconds
        (Import-LakeParquet a.parquet).at | Should -Be $row.at
    }

    It 'spellings in expanded JSON text is to convert it first' {
        $rows = @{ j = '{"id":1,"code":1.10}' }, @{ j = '{"id":2,"code":1.1}' }
        $expanded = $rows | Expand-LakeColumn j -WarningVariable warning 3>$null
        "$warning" | Should -BeLike '*with Convert-LakeColumn before you expand it, in a type such as struct<id:long,code:string>*'
        Get-Failure { $expanded | Convert-LakeColumn j_code string } | Should -BeLike '*to Convert-LakeColumn before you expand it.'
        ($rows | Convert-LakeColumn j 'struct<id:long,code:string>' | Expand-LakeColumn j).j_code | Should -BeExactly '1.10', '1.1'
    }

    It 'a hashtable with too many keys is to make a row of each' {
        $byId = @{}
        1..10001 | ForEach-Object { $byId["id$_"] = $_ }
        Get-Failure { $byId | Export-LakeJson a.json } | Should -BeLike '*GetEnumerator()*'
        $byId.GetEnumerator() | Export-LakeJson a.json
        (Import-LakeJson a.json | Measure-Object Value -Sum).Sum | Should -Be 50015001
    }

    It 'text that was read, but is more or less than the type, is no other spelling' {
        $row = @{ at = '2026-12-31T10:00:00' }
        Get-Failure { $row | Convert-LakeColumn at date } | Should -BeLike '*cut it on purpose with Invoke-LakeQuery.'
        ($row | Invoke-LakeQuery 'SELECT left("at", 10) AS "at" FROM input' | Convert-LakeColumn at date).at | Should -Be ([datetime]'2026-12-31')
        Get-Failure { $row | Convert-LakeColumn at timestamptz } | Should -BeLike '*name its zone with -TimeZone.'
        ($row | Convert-LakeColumn at timestamptz -TimeZone Europe/Berlin).at | Should -Be ([datetimeoffset]'2026-12-31T09:00:00Z')
    }

    It 'a damaged Delta log names the cmdlet that has -Version' {
        $null = @{ a = 1 } | Export-LakeDelta table
        Set-Content table/_delta_log/00000000000000000001.json '{x'
        Get-Failure { @{ a = 2 } | Export-LakeDelta table -Mode Append } | Should -BeLike '*Import-LakeDelta -Version.'
        (Import-LakeDelta table -Version 0).a | Should -Be 1
    }
}
