BeforeDiscovery {
    . "$PSScriptRoot/../../Support/DeltaTables.ps1"
}

BeforeAll {
    . "$PSScriptRoot/../../Support/Runbook.ps1"
    Set-Alias Export-TestTable Export-LakeDelta
    Set-Alias Import-TestTable Import-LakeDelta
    $servers = @{}
}

AfterAll {
    Stop-DeltaServer $servers
}

Describe 'The Delta cmdlets' {
    BeforeEach {
        $table = Join-Path $TestDrive "t$(Get-Random)"
    }

    It 'create a table, and by default refuse to touch it again' {
        $result = New-Row 'id,name' '1,a' '2,b' | Export-LakeDelta $table
        "$($result.Table) $($result.Method) $($result | Get-CountText)" | Should -BeExactly "$table Delta +2 ~0 -0"
        { New-Row 'id' 3 | Export-LakeDelta $table } | Should -Throw -ErrorId 'TableExists,*'
        (New-Row 'id' 3 | Export-LakeDelta $table -Mode Ignore).Skipped | Should -BeTrue
        $null = New-Row 'NAME,Id' 'c,3' | Export-LakeDelta $table -Mode Append
        Get-TableText $table | Should -BeExactly '1,a 2,b 3,c'
    }

    It 'make no table of no rows, and empty one only when asked' {
        (@() | Export-LakeDelta $table -Mode Append).RowsWritten | Should -Be 0
        $table | Should -Not -Exist
        $null = Import-LakeCsv (New-TestFile header.csv 'id,name') | Export-LakeDelta $table
        (Import-LakeDelta $table | Get-LakeSchema).Name | Should -Be id, name
        $null = New-Row 'id' 1 | Export-LakeDelta $table -Mode Append
        { @() | Export-LakeDelta $table -Mode Overwrite } | Should -Throw -ErrorId 'EmptyOverwrite,*'
        @() | Export-LakeDelta $table -Mode Overwrite -AllowEmpty | Get-CountText | Should -Be '+0 ~0 -1'
        Import-LakeDelta $table | Should -BeNullOrEmpty
    }

    It 'leave no trace of a load that fails, is stopped or is only a dry run' {
        $file = New-TestFile many.json (1..9000).ForEach{ "{`"id`":$_,`"p`":$($_ % 3)}" }
        { Import-LakeJson $file | Add-LakeColumn n { if ($_.id -eq 8999) { throw 'halfway' } 1 } | Export-LakeDelta "$table/a/b" -PartitionBy p } |
            Should -Throw '*halfway*'
        Stop-Halfway "1..9 | ForEach-Object { if (`$_ -eq 5) { `$Halfway.Set(); Start-Sleep 60 } @{ id = `$_ } } | Export-LakeDelta $(ConvertTo-Literal $table)" |
            Should -Be Stopped
        Import-LakeJson $file | Export-LakeDelta $table -WhatIf | Should -BeNullOrEmpty
        $table | Should -Not -Exist
    }

    It 'travel in time, and restore a version' {
        $null = New-Row 'id' 1 2 | Export-LakeDelta $table -LoadId first
        $null = New-Row 'id' 3 | Export-LakeDelta $table -Mode Sync -Key id -MaxDeletePercent 100
        $history = Get-LakeDeltaHistory $table
        $history.ForEach{ "$($_.Version) $($_.Operation) $($_.LoadId)" } | Should -Be '1 MERGE ', '0 WRITE first'
        (Get-Item $table | Get-LakeDeltaHistory -First 1).Version | Should -Be 1
        foreach ($moment in $history[1].Timestamp, $history[1].Timestamp.LocalDateTime, $history[1].Timestamp.ToString('o')) {
            (Import-LakeDelta $table -Timestamp $moment).id | Should -Be 1, 2
        }
        { Import-LakeDelta $table -Timestamp yesterday } | Should -Throw -ErrorId 'InvalidArgument,*'
        $null = Import-LakeDelta $table -Version 0 | Export-LakeDelta $table -Mode Overwrite
        Get-TableText $table | Should -Be '1 2'
    }

    It 'lose no row that arrives while a pipeline rewrites the table from itself' {
        $null = New-Row 'id' 1 | Export-LakeDelta $table
        { Import-LakeDelta $table | ForEach-Object { $null = New-Row 'id' 2 | Export-LakeDelta $table -Mode Append; $_ } | Export-LakeDelta $table -Mode Overwrite } |
            Should -Throw -ErrorId 'DeltaConflict,*'
        Get-TableText $table | Should -Be '1 2'
    }

    It 'take one table by a wildcard or a piped item, and never several' {
        $null = 'a[1]', 'b' | ForEach-Object { @{ name = $_ } | Export-LakeDelta "$table/$_" }
        (Import-LakeDelta "$table/b*").name | Should -Be b
        (Import-LakeDelta -LiteralPath "$table/a[1]").name | Should -Be 'a[1]'
        (Get-LakeItem $table | Select-Object -Last 1 | Import-LakeDelta).name | Should -Be b
        { Import-LakeDelta "$table/*" } | Should -Throw -ErrorId 'InvalidArgument,*'
        { Import-LakeDelta $table } | Should -Throw -ErrorId 'NotADeltaTable,*'
        { Import-LakeDelta "$table/c" } | Should -Throw -ErrorId 'PathNotFound,*'
        { Import-LakeParquet "$table/b" } | Should -Throw -ErrorId 'DeltaTable,*' -ExpectedMessage '*Import-LakeDelta*'
        { @{ name = 'c' } | Export-LakeDelta $table } | Should -Throw -ErrorId 'FolderHoldsOtherData,*'
    }

    It 'keep nested values, and text as a file spelt it where the table has text' {
        $null = Import-LakeJson (New-TestFile a.json '{"s":{"v":"x","n":1},"tags":["a"],"notes":[]}') | Export-LakeDelta $table
        $null = Import-LakeJson (New-TestFile b.json '{"s":{"v":3.10,"extra":true},"tags":[1e3],"notes":[{"n":1.50}]}') | Export-LakeDelta $table -Mode Append -SchemaChange Evolve
        Get-TableText $table | Should -BeExactly '{"v":"3.10","n":null,"extra":true},["1e3"],[{"n":1.5}] {"v":"x","n":1,"extra":null},["a"],[]'
    }

    It 'cut off a seventh decimal, with a warning unless -TruncateTime is given' {
        $row = @{ at = [datetime]'2024-01-01T00:00:00.1234567' }
        $null = $row, $row | Export-LakeDelta $table -WarningVariable unasked -WarningAction SilentlyContinue
        $null = $row | Export-LakeDelta $table -Mode Append -TruncateTime -WarningVariable asked
        $unasked.Count, $asked.Count | Should -Be 1, 0
        Get-TableText $table | Should -BeExactly (, '2024-01-01T00:00:00.123456' * 3 -join ' ')
    }

    It 'name a fix for a seventh decimal in a key that works' {
        $rows = @{ 'Seen-At' = [datetime]'2024-01-01T00:00:00.1234567' }
        $failure = { $rows | Export-LakeDelta $table -Mode Upsert -Key Seen-At } | Should -Throw -ErrorId 'ValueDoesNotFit,*' -PassThru
        $failure.Exception.Message -match 'use (Add-LakeColumn .* -Force)\.' | Should -BeTrue
        $null = & ([scriptblock]::Create("`$rows | $($Matches[1]) | Export-LakeDelta `$table"))
        Get-TableText $table | Should -BeExactly '2024-01-01T00:00:00.123456'
    }

    It 'refuse a nested column for -Latest' {
        { @{ id = 1; v = @{ a = 1 } } | Export-LakeDelta $table -Mode Upsert -Key id -Latest v } | Should -Throw -ErrorId 'LatestHasNoOrder,*'
    }

    It 'load without DuckDB' {
        $script = "Import-Module $(ConvertTo-Literal $ModulePath); 1, 2 | ForEach-Object { `$null = @{ id = 1; v = `$_ } | " +
        "Export-LakeDelta $(ConvertTo-Literal $table) -Mode Sync -Key id -Latest v }; (Get-Process -Id `$PID).Modules.ModuleName -match 'duckdb'"
        Invoke-PowerShellProcess $script | Should -BeNullOrEmpty
        Get-TableText $table | Should -BeIn '1,2', '2,1'
    }
}

Describe 'A Delta table on <_>' -ForEach $DeltaStorages {
    BeforeEach {
        $place = New-DeltaPlace $_ $TestDrive $servers
        $table = $place.DeltaPath
    }

    It 'takes every step of its life' {
        $null = New-Row 'id,p' '1,a b' '2,50%' '3,NULL' | Export-LakeDelta $table -PartitionBy p
        $null = New-Row 'id,p' '2,a/b' '4,a b' | Export-LakeDelta $table -Mode Upsert -Key id
        { New-Row 'id,p' 'x,new' | Export-LakeDelta $table -Mode Append } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        Optimize-LakeDelta $table -Vacuum -RetainDays 0 -WhatIf | Should -BeNullOrEmpty
        (Import-LakeDelta $table -Version 0).Count | Should -Be 3
        $upkeep = Optimize-LakeDelta $table -Vacuum -RetainDays 0
        "$($upkeep.Version) $($upkeep.FilesMerged) $($upkeep.FilesWritten) $($upkeep.FilesRemoved)" | Should -Be '2 2 1 3'
        Get-TableText $table | Should -BeExactly '1,a b 2,a/b 3,NULL 4,a b'
        { Import-LakeDelta $table -Version 0 } | Should -Throw -ErrorId 'DeltaFileMissing,*'
    }

    It 'loses nothing when four processes append at once' -Tag OneVersion {
        $landing = New-Landing "$TestDrive/start$(Get-Random)"
        $processes = 1..4 | ForEach-Object {
            Start-PowerShellProcess @"
Import-Module $(ConvertTo-Literal $ModulePath); $($place.Connect)
$(Get-PauseScript $landing)
1..6 | ForEach-Object { `$null = @{ id = $_ * 10 + `$_ } | Export-LakeDelta $(ConvertTo-Literal $table) -Mode Append }
'done'
"@
        }
        Resume-Runbook $processes $landing
        $processes | ForEach-Object { Receive-Runbook $_ } | Should -Be done, done, done, done
        (Import-LakeDelta $table).id | Sort-Object | Should -Be (11..16 + 21..26 + 31..36 + 41..46)
        (Get-LakeItem "$table/*.parquet").Count | Should -Be 24
    }
}

Describe 'The incremental runbook on a Delta table' {
    It 'ends with every row once after 10 kills' -Tag OneVersion {
        (Invoke-KillTrial (New-DeltaPlace Disk $TestDrive $servers) "$TestDrive/killed" -Kills 10 -Seed 6).Kills | Should -Be 10
    }
}

Describe 'A commit whose reply is lost' {
    It 'is made once, on <_>' -ForEach 'Azurite', 'DataLake' {
        $null = New-DeltaPlace DataLake $TestDrive $servers
        $table = (New-DeltaPlace $_ $TestDrive $servers).DeltaPath
        $proxy = Start-FaultProxy $servers.DataLake $servers[$_]
        Connect-LakeAccount -ConnectionString $proxy.ConnectionString
        try {
            Set-ProxyFault $proxy @{ Kind = 'LoseResponse'; Match = '^PUT .*0000\.json'; Count = 1 }
            $null = New-Row 'id' 1 | Export-LakeDelta $table -Mode Append
            (Get-ProxyRequest $proxy).Where{ $_.Fault }.Count | Should -Be 1
        }
        finally {
            Connect-LakeAccount -ConnectionString $servers[$_].ConnectionString
        }
        "$((Get-LakeDeltaHistory $table).Version): $(Get-TableText $table)" | Should -Be '0: 1'
    }
}
