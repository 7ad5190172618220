BeforeDiscovery {
    . "$PSScriptRoot/../../Support/Common.ps1"
}

BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    . "$PSScriptRoot/../../Support/DuckDb.ps1"
    $importModule = "Import-Module $(ConvertTo-Literal $ModulePath)"

    function Get-ColumnType([string] $Table) {
        (Invoke-SynapseQuery "DESCRIBE $Table").column_type -join ', '
    }
}

Describe 'The embedded warehouse' {
    BeforeEach {
        $folder = Join-Path $TestDrive (Get-Random)
        $file = Join-Path $folder dw.duckdb
        Connect-SynapsePool -Path $file
        $connect = "Connect-SynapsePool -Path $(ConvertTo-Literal $file)"
    }

    AfterEach {
        Disconnect-SynapsePool
    }

    It "runs the tutorial's pipeline and shows the tutorial's grid" -Tag 'needs the public samples in ../shared/samples' -Skip:(-not (Test-Path -LiteralPath $SamplesFolder)) {
        $null = Copy-LakeFile "$SamplesFolder/small_radio_json.json" "$folder/lake/raw/"
        $result = Import-LakeJson "$folder/lake/raw/small_radio_json.json" |
            Select-LakeColumn firstname, lastname, gender, location, level |
            Rename-LakeColumn level subscription_type |
            Export-SynapseTable SampleTable -Mode Overwrite
        $result.RowsWritten | Should -Be 25
        $expected = Get-Content "$SamplesFolder/small_radio_show.txt"
        Import-SynapseTable SampleTable | Show-LakeTable | Where-Object { $_ -match '^[+|]' } | Should -BeExactly ($expected -match '^[+|]')
    }

    Context 'its file' {
        It 'opens in another client while connected, and has a log only once a load asks for one' {
            $null = New-Row 'id,name' '1,é' | Export-SynapseTable t
            $null = Get-SynapseLoad; $null = Get-LakeItem $file | Select-LakeNewFile t
            (Invoke-DuckDb "SELECT (FROM (SHOW TABLES) SELECT string_agg(name)) || id || t.name AS seen FROM t" $file).seen | Should -BeExactly 't1é'
            (Get-ChildItem $folder -Force).Name | Should -Be dw.duckdb
        }

        It 'is as it was, with no temporary file, after a load that <How> while rows are going in' -ForEach @(
            @{ How = 'meets a bad value' }, @{ How = 'is stopped' }, @{ How = 'fails its -PostAction' }
        ) {
            $null = New-Row 'id' 1 | Export-SynapseTable t -ColumnType @{ id = 'int' }
            $source = "Import-SynapseTable -Query 'SELECT range * 5000 AS id, 1 AS added FROM range({0})'"
            $load = 'Export-SynapseTable t -Mode Overwrite -LoadId x'
            switch ($How) {
                'meets a bad value' {
                    { Invoke-Expression "$($source -f 500000) | Select-LakeColumn id | $load" } | Should -Throw -ErrorId 'ValueDoesNotFit,*' -ExpectedMessage 'Row 429498,*'
                }
                'fails its -PostAction' {
                    { Invoke-Expression "$($source -f 300000) | $load -SchemaChange Evolve -PostAction 'FROM missing'" } | Should -Throw -ErrorId 'LoadFailed,*'
                }
                'is stopped' {
                    # A growing file shows that rows are going in. The source would take hours.
                    Stop-Halfway @"
$connect
`$watcher = [powershell]::Create().AddScript({ param(`$File, `$Halfway) while ((Get-Item `$File).Length -le $((Get-Item $file).Length)) { Start-Sleep -Milliseconds 10 } `$Halfway.Set() })
`$null = `$watcher.AddArgument($(ConvertTo-Literal $file)).AddArgument(`$Halfway).BeginInvoke()
Import-SynapseTable -Query 'SELECT CAST(hash(range) % 1000000000 AS INTEGER) AS id FROM range(100000000000)' | $load
"@ | Should -Be Stopped
                }
            }
            Get-TableText t | Should -BeExactly '1'
            Get-SynapseLoad | Should -BeNullOrEmpty
            (Get-ChildItem $folder -Force).Name | Should -Be dw.duckdb
        }

        It 'gives a clear error while another program has it open' {
            $ready = "[Console]::WriteLine('open'); Start-Sleep 60"
            $holder = Start-PowerShellProcess ". $(ConvertTo-Literal "$RepositoryRoot/tests/Support/DuckDb.ps1"); `$db = Open-DuckDb $(ConvertTo-Literal $file); $ready"
            try {
                $holder.StandardOutput.ReadLine() | Should -Be open
                { New-Row 'id' 1 | Export-SynapseTable t } | Should -Throw -ErrorId 'DatabaseLocked,*' -ExpectedMessage '*dw.duckdb is in use by another process*'
                (TabExpansion2 'Import-SynapseTable zz').CompletionMatches | Should -BeNullOrEmpty
            }
            finally {
                $holder.Kill()
                $holder.WaitForExit()
            }
            (New-Row 'id' 1 | Export-SynapseTable t).RowsWritten | Should -Be 1
        }

        It 'lets two jobs copy between two warehouses in opposite directions' {
            $other = Join-Path $folder other.duckdb
            foreach ($path in $file, $other) {
                $null = 1..3000 | ForEach-Object { @{ id = $_ } } | Export-SynapseTable src -Pool (Connect-SynapsePool -Path $path -PassThru)
            }

            # In each copy, both jobs hold one file before either asks for the other.
            $job = {
                param($From, $To)
                $ErrorActionPreference = 'Stop'
                $source = Connect-SynapsePool -Path $From -PassThru
                $target = Connect-SynapsePool -Path $To -PassThru
                function Wait-Other($Step) {
                    Set-Content "$From.$Step" 1
                    while (-not (Test-Path "$To.$Step")) { Start-Sleep -Milliseconds 10 }
                }
                $copyFirst = { if ($_.id -eq 1) { Wait-Other $step; $null = $_ | Export-SynapseTable $step -Pool $target }; $_ }
                Wait-Other connected
                $step = 'streamed'
                @(Import-SynapseTable src -Pool $source | ForEach-Object $copyFirst).Count
                Wait-Other between
                $step = 'queried'
                @(Invoke-SynapseQuery 'FROM src' -Pool $source | ForEach-Object $copyFirst).Count
                Wait-Other last
                $slowly = 'SELECT count(*) FROM range(100000000) WHERE hash(range) = 1'
                (Import-SynapseTable src -Pool $source | Export-SynapseTable copy -Pool $target -PreAction $slowly).RowsWritten
            }
            $jobs = ($file, $other), ($other, $file) | ForEach-Object {
                Start-PowerShellProcess "$importModule; & { $job } $(ConvertTo-Literal $_[0]) $(ConvertTo-Literal $_[1]) 3>`$null"
            }
            try {
                foreach ($process in $jobs) {
                    $process.WaitForExit(120000) | Should -BeTrue
                    -split $process.StandardOutput.ReadToEnd() | Should -Be 3000, 3000, 3000
                }
            }
            finally {
                $jobs.Kill()
            }
        }

        It 'reads a file that may not be written' -Skip:([Environment]::IsPrivilegedProcess -and -not $IsWindows) {
            $null = New-Row 'id' 1 2 | Export-SynapseTable t
            (Get-Item $file).IsReadOnly = $true
            try {
                Import-SynapseTable t | ForEach-Object { (Invoke-SynapseQuery 'SELECT count(*) AS n FROM t').n } | Should -Be 2, 2
                { New-Row 'id' 3 | Export-SynapseTable t -Mode Append } | Should -Throw '*read-only*'
            }
            finally {
                (Get-Item $file).IsReadOnly = $false
            }
            (New-Row 'id' 3 | Export-SynapseTable t -Mode Append).RowsWritten | Should -Be 1
        }

        It 'takes loads from several runspaces at once' {
            $pool = Get-SynapsePool
            $results = 1..4 | ForEach-Object -Parallel {
                Import-Module $using:ModulePath
                @{ id = $_ } | Export-SynapseTable t -Mode Append -Pool $using:pool
                Connect-SynapsePool -Path $using:file
                @{ id = 0 } | Export-SynapseTable t -Mode Append -LoadId once
            }
            @($results | Where-Object Skipped).Count | Should -Be 3
            Get-TableText t | Should -BeExactly '0 1 2 3 4'
        }

        It 'can be loaded while a read of it is under way, and is free after a read that stops early' {
            $null = New-Row 'id' 1 2 | Export-SynapseTable t
            $null = Import-SynapseTable t | ForEach-Object { $_ | Export-SynapseTable copy -Mode Append }
            $null = Import-SynapseTable t | Select-Object -First 1
            $null = Invoke-SynapseQuery 'FROM t' | Select-Object -First 1
            (Get-ChildItem $folder -Force).Name | Should -Be dw.duckdb
            Get-TableText copy | Should -BeExactly '1 2'
        }

        It 'takes an empty file, and refuses one that is something else without touching it' {
            $empty = New-Item "$folder/empty.tmp"
            Connect-SynapsePool -Path $empty
            (New-Row 'id' 1 | Export-SynapseTable t).RowsWritten | Should -Be 1
            $other = New-TestFile notes.duckdb 'my notes'
            { Connect-SynapsePool -Path $other } | Should -Throw -ErrorId 'DatabaseUnreadable,*'
            Get-Content $other | Should -Be 'my notes'
        }

        It "removes a killed process's spill files, and nothing else" {
            $null = New-Item "$file.tmp/duckdb_temp_storage_S32K-0.tmp", "$file.tmp/mine.txt" -Force
            Invoke-SynapseQuery 'CHECKPOINT'
            (Get-ChildItem "$file.tmp").Name | Should -Be mine.txt
        }
    }

    Context 'its types' {
        BeforeAll {
            $clock = [datetime]::new(2026, 4, 14, 10, 20, 30)
        }

        It 'gives clock readings a type for all their digits, even when the first one happens to end in zero' {
            $null = [ordered]@{ whole = $clock; fine = $clock.AddTicks(1234560); time = [timespan]::new(1234567) } | Export-SynapseTable t
            Get-ColumnType t | Should -BeExactly 'TIMESTAMP, TIMESTAMP_NS, TIME_NS'
            $null = 1..20 | ForEach-Object { @{ at = $clock.AddTicks(10 * $_) } } | Export-SynapseTable micro
            Get-ColumnType micro | Should -BeExactly 'TIMESTAMP'
        }

        It 'keeps as text, with one warning, what no type of DuckDB holds' {
            $null = [ordered]@{ far = [datetime]::MaxValue; zoned = [datetimeoffset]::new($clock.AddTicks(1), [timespan]'02:00') } |
                Export-SynapseTable t -WarningVariable warnings -WarningAction SilentlyContinue
            $warnings.Count | Should -Be 1
            "$warnings" | Should -BeLike '*far, zoned as ISO 8601 text*'
            Get-TableText t | Should -BeExactly '9999-12-31T23:59:59.9999999,2026-04-14T08:20:30.0000001Z'
        }

        It 'refuses a seventh decimal for a column of six, unless the table may evolve' {
            $null = [ordered]@{ at = $clock; time = [timespan]'01:00'; day = [dateonly]::new(2026, 4, 14) } | Export-SynapseTable t
            $fine = [ordered]@{ at = $clock.AddTicks(1); time = [timespan]::new(1); day = $clock }
            { $fine | Export-SynapseTable t -Mode Append } | Should -Throw -ErrorId 'ValueDoesNotFit,*' -ExpectedMessage '*part of its seconds as TIMESTAMP*'
            $null = $fine | Export-SynapseTable t -Mode Append -SchemaChange Evolve
            Get-TableText t | Should -BeExactly '2026-04-14T10:20:30,01:00:00,2026-04-14T00:00:00 2026-04-14T10:20:30.0000001,00:00:00.0000001,2026-04-14T10:20:30'
        }

        It "reads T-SQL's type names in -ColumnType" {
            $types = [ordered]@{
                a = 'nvarchar(max)'; b = 'bit'; c = 'float'; d = 'money'; e = 'uniqueidentifier'; f = 'datetime2(3)'; g = 'varbinary(16)'
                h = 'datetimeoffset'; i = 'numeric(9, 2) NULL'; j = 'double precision'; k = 'INT not null'
            }
            $row = [ordered]@{}
            $types.Keys.ForEach{ $row[$_] = $_ -eq 'k' ? 1 : $null }
            $null = $row | Export-SynapseTable t -ColumnType $types
            Get-ColumnType t | Should -BeExactly 'VARCHAR, BOOLEAN, DOUBLE, DECIMAL(19,4), UUID, TIMESTAMP_MS, BLOB, TIMESTAMP WITH TIME ZONE, DECIMAL(9,2), DOUBLE, INTEGER'
            { @{ a = 'x' } | Export-SynapseTable t -Mode Append } | Should -Throw -ErrorId 'ColumnRequired,*'
            { @{ a = 1 } | Export-SynapseTable u -ColumnType @{ a = 'int primary key' } } | Should -Throw -ErrorId 'InvalidLoadOption,*'
        }

        It "loads into DuckDB's other types, and refuses those that it can't check" {
            Invoke-SynapseQuery "CREATE TABLE t (a UTINYINT, b UBIGINT, c HUGEINT, d ENUM('x', 'y'), e JSON, f TIMESTAMP_S, g DOUBLE, h INTEGER[])"
            $null = @{ a = 255; b = [uint64]::MaxValue; c = 1; d = 'y'; e = @{ k = 1 }; f = $clock; g = [double]::NaN } | Export-SynapseTable t -Mode Append
            { @{ a = -1 } | Export-SynapseTable t -Mode Append } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
            { @{ d = 'z' } | Export-SynapseTable t -Mode Append } | Should -Throw -ErrorId 'LoadFailed,*'
            { @{ h = 1.6, 2 } | Export-SynapseTable t -Mode Append } | Should -Throw -ErrorId 'ColumnNotWritable,*'
            Get-TableText t | Should -BeExactly '255,18446744073709551615,1,y,{"k":1},2026-04-14T10:20:30,NaN,NULL'
        }
    }

    Context 'its tables' {
        It 'keeps keys, indexes, sequences and generated columns through Overwrite, Upsert and Evolve' {
            Invoke-SynapseQuery "CREATE SEQUENCE s; CREATE TABLE t (id INT PRIMARY KEY, name TEXT, nr INT NOT NULL DEFAULT nextval('s'), twice AS (id * 2))"
            $null = New-Row 'id,name' '1,a' | Export-SynapseTable t -Mode Append
            $null = New-Row 'id,name' '1,b' | Export-SynapseTable t -Mode Overwrite
            $null = New-Row 'id,name,more' '1,c,x' '2,d,y' | Export-SynapseTable t -Mode Upsert -Key id -SchemaChange Evolve
            { New-Row 'id' 3 3 | Export-SynapseTable t -Mode Overwrite } | Should -Throw -ErrorId 'LoadFailed,*'
            Get-TableText t | Should -BeExactly '1,c,2,2,x 2,d,3,4,y'
        }

        It "compares upsert keys under the table's collation" {
            Invoke-SynapseQuery 'CREATE TABLE t (code TEXT COLLATE NOCASE, n INT)'
            { New-Row 'code,n' 'a,1' 'A,2' | Export-SynapseTable t -Mode Upsert -Key code } | Should -Throw -ErrorId 'DuplicateKey,*'
        }

        It 'reads a view, and refuses to load one' {
            Invoke-SynapseQuery 'CREATE VIEW v AS SELECT 1 AS id'
            (Import-SynapseTable v).id | Should -Be 1
            { New-Row 'id' 2 | Export-SynapseTable v -Mode Overwrite } | Should -Throw -ErrorId 'NotATable,*'
        }

        It 'creates a schema, and takes dbo and main for one another' {
            $null = New-Row 'id' 1 | Export-SynapseTable 'dw.[a.csv]'
            $null = New-Row 'id' 2 | Export-SynapseTable dbo.t -LoadId x
            (New-Row 'id' 3 | Export-SynapseTable T -Mode Append -LoadId x).Skipped | Should -BeTrue
            (Invoke-SynapseQuery 'SELECT t.id + a.id AS total FROM t, dw.dw."a.csv" AS a').total | Should -Be 3
            { Import-SynapseTable other.dbo.t } | Should -Throw -ErrorId 'InvalidTableName,*'
        }

        It 'does not read the columns that nobody asks for' {
            Invoke-SynapseQuery "CREATE VIEW v AS SELECT range AS id, error('was read') AS trap FROM range(3)"
            (Import-SynapseTable v | Select-LakeColumn id).id | Should -Be 0, 1, 2
        }

        It 'warns of a negative zero, whose sign DuckDB may not keep' {
            $null = 0.0, -1.5, $null | ForEach-Object { @{ v = $_ } } | Export-SynapseTable t -WarningAction Stop
            $null = 0.0, [double]::NegativeZero, [double]::NegativeZero | ForEach-Object { @{ v = $_ } } |
                Export-SynapseTable t -Mode Overwrite -WarningVariable said -WarningAction SilentlyContinue
            $said | Should -HaveCount 1
            "$said" | Should -BeLike "*-0.0 in 'v'*"
        }

        It 'refuses an action that ends the transaction' {
            $null = New-Row 'id' 1 | Export-SynapseTable t
            { New-Row 'id' 2 | Export-SynapseTable t -Mode Overwrite -PreAction COMMIT } | Should -Throw -ErrorId 'LoadFailed,*'
            Get-TableText t | Should -BeExactly '1'
        }

        It 'evolves a table whose rows a -PreAction deletes' {
            $null = New-Row 'id' 1 2 | Export-SynapseTable t
            $null = New-Row 'id,added' '2,x' | Export-SynapseTable t -Mode Append -SchemaChange Evolve -PreAction 'DELETE FROM t WHERE id = 2'
            Get-TableText t | Should -BeExactly '1,NULL 2,x'
        }

        It 'says so when a query leaves a transaction open' {
            Invoke-SynapseQuery 'BEGIN; CREATE TABLE t AS SELECT 1 AS id; COMMIT'
            { Invoke-SynapseQuery 'BEGIN; DELETE FROM t' } | Should -Throw -ErrorId 'QueryFailed,*' -ExpectedMessage '*rolled back*'
            Get-TableText t | Should -BeExactly '1'
        }

        It "ignores a server's options, so that one script runs on both" {
            $result = New-Row 'id' 1 | Export-SynapseTable t -StagingPath 'wasbs://tmp@nowhere.invalid/x' -LoadMethod Copy -DistributionColumn id -Index Heap
            $result.Method | Should -Be Embedded
        }

        It 'takes the abbreviations that it always has, and -Where before the table' {
            @{ id = 1 } | Export-SynapseTable short -M Overwrite -Al -Wh | Should -BeNullOrEmpty
            (@{ id = 1 } | Export-SynapseTable -Where { $_.id -eq 1 } short -Mode Overwrite).RowsDeleted | Should -Be 0
        }

        It 'shows the statements under -WhatIf, and leaves the file byte for byte' {
            $null = New-Row 'id' 1 | Export-SynapseTable t
            $before = (Get-FileHash $file).Hash
            $shown = Invoke-PowerShellProcess "$importModule; $connect; @{ id = 2; name = 'a' } | Export-SynapseTable t -Mode Overwrite -SchemaChange Evolve -PreAction 'DROP TABLE x' -WhatIf"
            $shown -join "`n" | Should -BeLike '*DROP TABLE x*ADD COLUMN "name" VARCHAR*DELETE FROM*INSERT INTO*<1 rows>*COMMIT*RowsInserted 1, RowsUpdated 0, RowsDeleted 1 *'
            (Get-FileHash $file).Hash | Should -Be $before
        }

        It 'completes table names' {
            $null = New-Row 'id' 1 | Export-SynapseTable Sales
            $null = New-Row 'id' 1 | Export-SynapseTable 'stage.sales 2'
            # A look-up that takes too long serves the next key press.
            for ($try = 0; $try -lt 50 -and -not ($found = (TabExpansion2 'Import-SynapseTable sa').CompletionMatches); $try++) { }
            $found.CompletionText | Should -BeExactly Sales, "'stage.sales 2'"
        }
    }
}
