BeforeAll {
    . $PSScriptRoot/../../Support/Common.ps1
    . $PSScriptRoot/../../Support/ClusterServer.ps1
    $dfs = Start-DfsServer
    $server = Start-ClusterServer $dfs
    Connect-LakeAccount -ConnectionString $dfs.ConnectionString
    $spark = Connect-TestCluster $server
    $lake = 'abfss://raw@contoso.dfs.core.windows.net'
    $null = New-LakeFileSystem $lake
    $null = Copy-LakeFile (New-RadioSample "$TestDrive/radio.json") "$lake/radio.json"

    # The types and the exact text of the rows. The pipeline splats its argument into the import.
    function Get-Outcome([scriptblock] $Pipeline, [hashtable] $On) {
        $rows = @(& $Pipeline $On)
        $rows | Export-LakeJson "$TestDrive/rows.json" -Mode Overwrite
        ($rows | Get-LakeSchema | ForEach-Object { "$($_.Name):$($_.Type)" }) -join ', '
        Get-Content "$TestDrive/rows.json"
    }

    # The server refuses what its Spark grammar does not parse. A warning would mean that a step ran here.
    function Assert-SameOnCluster([scriptblock] $Pipeline) {
        $here = Get-Outcome $Pipeline @{} 3>$null
        Set-ClusterFault $server
        $there = Get-Outcome $Pipeline @{ Cluster = $spark } 3>&1
        $there -join "`n" | Should -BeExactly ($here -join "`n")
        @(Get-ClusterStatement $server | Where-Object Downloads).Count | Should -Be 1
    }

    function New-ValueFile([object[]] $Values) {
        $null = New-LakeTestFile "$lake/values.json" ($Values | ForEach-Object { [ordered]@{ v = $_; w = $_ } | ConvertTo-Json -Compress })
    }
}

AfterAll {
    Disconnect-LakeAccount contoso
    Stop-StorageServer $server, $dfs
}

Describe 'A step gives the same rows on a cluster' {
    It '<Name>' -ForEach @(
        @{ Name = 'select and rename'; Pipeline = { param($on) Import-LakeJson "$lake/radio.json" @on | Select-LakeColumn FIRSTNAME, last*, length, ts | Rename-LakeColumn -Map @{ ts = 'length'; length = 'ts' } } }
        @{ Name = '-First'; Pipeline = { param($on) Import-LakeJson "$lake/radio.json" -First 12 @on | Select-LakeColumn ts, song } }
        @{ Name = '-Schema'; Pipeline = { param($on) Import-LakeJson "$lake/radio.json" -Schema @{ ts = 'string'; length = 'decimal(12,6)'; status = 'int' } @on | Select-LakeColumn ts, length, status } }
        @{ Name = 'constants'; Pipeline = {
                param($on)
                Import-LakeJson "$lake/radio.json" -First 2 @on | Select-LakeColumn ts, level | Add-LakeColumn level 7 -Force | Add-LakeColumn b $true | Add-LakeColumn none $null |
                    Add-LakeColumn d 0.1 | Add-LakeColumn m 12.50d | Add-LakeColumn g ([guid]'0f8fad5b-d9cb-469f-a165-70867728950e') | Add-LakeColumn bytes ([byte[]](0, 255)) |
                    Add-LakeColumn at ([datetime]'2024-02-29T23:59:59.123456') | Add-LakeColumn instant ([datetimeoffset]'2024-07-01T12:00:00+02:00') | Add-LakeColumn t ([timeonly]'12:30:01')
            }
        }
        @{ Name = 'a query with parameters'; Pipeline = {
                param($on)
                Import-LakeJson "$lake/radio.json" @on | Invoke-LakeQuery -Parameter @{ level = 'free'; least = 1; odd = "'); --\" } @'
SELECT gender, count(*) AS plays, max(@odd) AS odd, '$level;' AS plain FROM input -- $least
WHERE level = $level GROUP BY gender HAVING count(*) >= $LEAST ORDER BY gender;
'@ | Rename-LakeColumn plays n
            }
        }
        @{ Name = 'a join of two imports'; Pipeline = {
                param($on)
                $other = Import-LakeJson "$lake/radio.json" @on | Invoke-LakeQuery 'SELECT level, min(ts) AS ts FROM input GROUP BY level' -AsFrame
                Import-LakeJson "$lake/radio.json" @on | Invoke-LakeQuery 'SELECT i.song, e.level FROM input AS i JOIN earliest AS e ON e.ts = i.ts ORDER BY 1' -Table @{ earliest = $other }
            }
        }
    ) {
        Assert-SameOnCluster $Pipeline
    }

    It 'expand' {
        $null = New-LakeTestFile "$lake/nested.json" '{"e":{"a":1,"t":[{"k":"x"},{"k":"y"}]},"t":{"e":[1,2]}}', '{"e":{"a":2,"t":[]},"t":null}', '{"e":null,"t":{"e":[3]}}'
        Assert-SameOnCluster { param($on) Import-LakeJson "$lake/nested.json" @on | Expand-LakeColumn e, e_t, e_t, t | Invoke-LakeQuery 'SELECT * FROM input ORDER BY e_a NULLS LAST, e_t_k' }
    }

    It 'selected paths, and names from a script block' {
        $null = New-LakeTestFile "$lake/paths.json" '{"e":{"a":1,"g":{"k":"x"}}}', '{"e":null}'
        Assert-SameOnCluster { param($on) Import-LakeJson "$lake/paths.json" @on | Select-LakeColumn e.g.k, e.a | Rename-LakeColumn * { "x$_" } }
    }

    It 'after the download, for <_>' -ForEach @(
        'Select-LakeColumn -Exclude e.a', 'Rename-LakeColumn e.a b', 'Rename-LakeColumn e.a { "x$_" }', 'Convert-LakeColumn e.a string'
        'Expand-LakeColumn e.p', 'Expand-LakeColumn e, e_p -NameValue', 'Convert-LakeColumn n -FillDown', 'Merge-LakeColumn n'
        'Convert-LakeColumn n timestamptz -Epoch FileTime', 'Convert-LakeColumn n timestamp -Epoch Seconds -TimeZone Asia/Tokyo'
        'Protect-LakeColumn n -Key (ConvertTo-SecureString secret -AsPlainText)'
    ) {
        $null = New-LakeTestFile "$lake/local.json" '{"e":{"a":1,"p":[{"name":"k","value":2}]},"n":5}', '{"e":null}'
        $pipeline = [scriptblock]::Create("param(`$on) Import-LakeJson `$lake/local.json @on | $_")
        $warning, $there = Get-Outcome $pipeline @{ Cluster = $spark } 3>&1
        $warning | Should -BeLike '*downloaded*'
        $there | Should -BeExactly (Get-Outcome $pipeline @{})
    }

    It 'hostile names and values' {
        $random = [Random]::new(7)
        $pieces = '`', '``', "'", '"', '\', ' ', '.', ',', ';', '--', '/*', '*/', ')', '<', '>', ':p0', '$', '{', '}', '%', "`n", 'é', '😀', 'FROM', 'read_files('
        $texts = 1..24 | ForEach-Object { "$_" + -join (1..4 | ForEach-Object { $pieces[$random.Next($pieces.Count)] }) }
        $names = @($texts[0..11]) + 'a`; DROP TABLE b--' + 't'
        $record = [ordered]@{}
        $names | ForEach-Object { $record[$_] = 1.5 }
        $record.zz = @{ $texts[12] = @($texts[13]) }
        $null = New-LakeTestFile "$lake/it's {a,b} `${x} 100%+.json" (ConvertTo-Json $record -Compress -Depth 4)
        Assert-SameOnCluster {
            param($on)
            Import-LakeJson -LiteralPath "$lake/it's {a,b} `${x} 100%+.json" -SourceColumn $texts[14] @on | Select-LakeColumn ($names + 'zz' + $texts[14]) | Expand-LakeColumn zz |
                Convert-LakeColumn $names[0..2] 'decimal(4,1)' | Rename-LakeColumn $names[3] $texts[15] | Add-LakeColumn $texts[16] ((-join $texts) + '${env:HOME} \u0041 \')
        }
    }

    It 'folders, wildcards and piped files' {
        $null = New-LakeTestFile "$lake/events/year=2024/month=01/a,b.json" '{"n":1}'
        $null = New-LakeTestFile "$lake/events/year=2025/month=02/B.json" '{"N":2,"o":true}'
        $null = New-LakeTestFile "$lake/events/year=2025/month=02/_skipped.json" '{"n":3}'
        Assert-SameOnCluster { param($on) Import-LakeJson "$lake/events/" -SourceColumn file @on }
        Assert-SameOnCluster { param($on) Import-LakeJson "$lake/events/*/*/[ab]*.JSON" @on }
        Assert-SameOnCluster { param($on) Get-LakeItem "$lake/events" -Recurse -Filter 'a*' -File | Import-LakeJson @on }
        @() | Import-LakeJson -Cluster $spark | Select-LakeColumn n | Should -BeNullOrEmpty
    }

    It 'CSV, with the types that every value keeps' {
        $null = New-LakeTestFile "$lake/types.csv" @(
            'zip;n;x;big;mixed;flag;day;at;instant;clock;text;;none'
            '007;1;1.5;12345678901234567890123;9007199254740993;true;2024-02-29;2024-02-29 23:59:59.5;2024-01-01T10:00:00+02:00;12:30:00;"a ""b"";c";x;'
            ';;;;;;;;;;;;'
            "10115; -2 ;NA;1;1.5;FALSE;;2024-03-01;2024-01-01T10:00:00Z;01:02:03.250;`"`";`"two`nlines`";"
        )
        Assert-SameOnCluster { param($on) Import-LakeCsv "$lake/types.csv" -NullValue NA @on }
        Assert-SameOnCluster { param($on) Import-LakeCsv "$lake/types.csv" -Delimiter ';' -AsText -Schema @{ zip = 'int' } @on }
        Assert-SameOnCluster { param($on) Import-LakeCsv "$lake/types.csv" -Delimiter ';' -SkipLines 1 -Header ('a'..'m') @on | Select-LakeColumn a, b, k }
    }

    It 'Parquet' {
        . $PSScriptRoot/../../Support/DuckDb.ps1
        Invoke-DuckDb ("COPY (SELECT 0.1::FLOAT AS f, 7::SMALLINT AS s, 1.50::DECIMAL(5,2) AS m, DATE '2024-02-29' AS d, TIMESTAMP '2024-02-29 01:02:03.456789' AS at, " +
            "'\x00'::BLOB AS b, {'x': [0.3::FLOAT]} AS nested, MAP {'k': 1} AS pairs) TO '$TestDrive/types.parquet'") | Out-Null
        $null = Copy-LakeFile "$TestDrive/types.parquet" "$lake/types.parquet"
        Assert-SameOnCluster { param($on) Import-LakeParquet "$lake/types.parquet" -Schema @{ s = 'string'; m = 'double' } @on }
    }
}

Describe 'A Delta table gives the same rows on a cluster' {
    BeforeAll {
        $null = Import-LakeJson "$lake/radio.json" | Export-LakeDelta "$lake/it's a table"
        $between = [datetimeoffset]::UtcNow
        $null = Import-LakeJson "$lake/radio.json" -First 3 | Export-LakeDelta "$lake/it's a table" -Mode Overwrite
    }

    It 'in its latest version, and in an earlier one' {
        Assert-SameOnCluster { param($on) Import-LakeDelta "$lake/it's a table" @on }
        Assert-SameOnCluster { param($on) Import-LakeDelta "$lake/it's a table" -Version 0 -First 12 @on | Select-LakeColumn ts, song }
    }

    It 'at a time' {
        (Import-LakeDelta "$lake/it's a table" -Timestamp $between -Cluster $spark).Count | Should -Be 25
    }
}

Describe 'Convert-LakeColumn on a cluster' {
    It 'converts <Values> to <Type> <With.Values> and back to text' -ForEach @(
        @{ Type = 'int'; Values = '007', ' -5 ', '1.0', '1e3', '2147483647', $null }
        @{ Type = 'long'; Values = 2.0, 1e15 }
        @{ Type = 'decimal(20,2)'; Values = '9007199254740993.1', '-.5', 'NA'; With = @{ NullValue = 'NA' } }
        @{ Type = 'bool'; Values = 'TRUE', '0' }
        @{ Type = 'date'; Values = '2024-02-29', '0001-01-01T00:00:00Z' }
        @{ Type = 'timestamp'; Values = '2024-03-10 02:30:00.120', '9999-12-31T23:59:59.999999', '2024-01-01' }
        @{ Type = 'timestamptz'; Values = '2024-11-03T01:30:00-03:30', '1969-12-31T23:59:59.5Z' }
        @{ Type = 'time'; Values = '12:30', '01:02:00.1234567', '10:20:30.000' }
        @{ Type = 'guid'; Values = '0F8FAD5B-D9CB-469F-A165-70867728950E' }
        @{ Type = 'timestamp'; Values = '1.2.2024 03:04:05.6', '29.02.2024 23:59:59.0'; With = @{ Format = 'd.M.yyyy HH:mm:ss.f' } }
        @{ Type = 'date'; Values = 20240229; With = @{ Format = 'yyyyMMdd' } }
        @{ Type = 'timestamp'; Values = 1409318650332, -1; With = @{ Epoch = 'Milliseconds' } }
        @{ Type = 'timestamptz'; Values = 1730608200.25, 0; With = @{ Epoch = 'Seconds' } }
    ) {
        New-ValueFile $Values
        $to = @{ Type = $Type } + ($With ?? @{})
        Assert-SameOnCluster { param($on) Import-LakeJson "$lake/values.json" @on | Convert-LakeColumn v, w @to | Convert-LakeColumn w string }
    }

    It 'refuses <Value> as <Type>, as it does here' -ForEach @(
        @{ Type = 'int'; Value = 1.6 }
        @{ Type = 'int'; Value = 2147483648 }
        @{ Type = 'long'; Value = '' }
        @{ Type = 'double'; Value = 9007199254740993 }
        @{ Type = 'decimal(5,2)'; Value = '1.005' }
        @{ Type = 'bool'; Value = 'y' }
        @{ Type = 'date'; Value = '2023-02-29' }
        @{ Type = 'date'; Value = '2024-01-01T10:00:00' }
        @{ Type = 'timestamp'; Value = '2024-01-01T10:00:00+02:00' }
        @{ Type = 'timestamptz'; Value = '2024-01-01T10:00:00' }
        @{ Type = 'date'; Value = 1; With = @{ Epoch = 'Seconds' } }
    ) {
        New-ValueFile @($Value)
        $to = @{ Type = $Type } + ($With ?? @{})
        { Import-LakeJson "$lake/values.json" | Convert-LakeColumn v @to } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        { Import-LakeJson "$lake/values.json" -Cluster $spark | Convert-LakeColumn v @to } | Should -Throw "*Column 'v': the value '$Value' is not exactly*" -ErrorId 'ValueDoesNotFit,*'
    }
}

Describe 'What a cluster cannot do' {
    It 'runs a script block here, after the steps before it ran there, with one warning' {
        $pipeline = { param($on) Import-LakeJson "$lake/radio.json" @on | Select-LakeColumn song | Add-LakeColumn n { "$($_.song)".Length } | Add-LakeColumn m { $_.n * 2 } | Rename-LakeColumn m twice }
        Set-ClusterFault $server
        $warning, $there = Get-Outcome $pipeline @{ Cluster = 'etl' } 3>&1
        $warning | Should -BeLike "The rows are being downloaded from 'etl'*script block of the column 'n'*"
        $there | Should -BeExactly (Get-Outcome $pipeline @{})
        $statements = Get-ClusterStatement $server
        $statements.Count | Should -Be 2
        $statements[1].Text | Should -BeLike 'SELECT t.?song? FROM (SELECT ?song? FROM read_files(*'
    }

    It 'expands JSON text and makes a map here' {
        New-ValueFile '{"a":1}', '{"B":2}'
        $pipeline = { param($On) Import-LakeJson "$lake/values.json" @On | Expand-LakeColumn v | Convert-LakeColumn w 'map<string,long>' }
        $warning, $there = Get-Outcome $pipeline @{ Cluster = $spark } 3>&1
        $warning | Should -BeLike '*downloaded*JSON text*'
        $there | Should -BeExactly 'v_a:long, v_B:long, w:map<string,long>', '{"v_a":1,"v_B":null,"w":{"a":1}}', '{"v_a":null,"v_B":2,"w":{"B":2}}'
    }

    It 'runs a query here if it also reads rows from here' {
        $rows = Import-LakeJson "$lake/radio.json" -Cluster $spark | Invoke-LakeQuery 'SELECT count(*) + max(n) AS n FROM input, one' -Table @{ one = @{ n = 1 } } -WarningVariable warned 3>$null
        $rows.n | Should -Be 26
        $warned | Should -BeLike "*the table 'one' is not on that cluster*"
    }

    It 'says so when it drops the seventh decimal of a constant' {
        $row = Import-LakeJson "$lake/radio.json" -First 1 -Cluster $spark | Add-LakeColumn at ([datetime]'1969-01-01T00:00:00.1234567') -WarningVariable warned 3>$null
        $row.at | Should -Be ([datetime]'1969-01-01T00:00:00.123456')
        $warned | Should -BeLike '*six decimals*'
    }

    It 'fails where Spark would round a number, and -Schema is the fix' {
        New-ValueFile 9007199254740993, 1.5
        { Import-LakeJson "$lake/values.json" -Cluster $spark } | Should -Throw "*'9007199254740993'*-Schema*" -ErrorId 'ValueDoesNotFit,*'
        Assert-SameOnCluster { param($on) Import-LakeJson "$lake/values.json" -Schema @{ v = 'decimal(17,1)' } @on | Select-LakeColumn v }
    }

    It 'warns once where Spark might round a nested number, unless that column is left out' {
        New-ValueFile @(, @(1.5, 2))
        $rows = Import-LakeJson "$lake/values.json" -Cluster $spark -WarningVariable warned 3>$null | Select-LakeColumn v | Expand-LakeColumn v
        $rows.v | Sort-Object | Should -Be 1.5, 2
        $warned.Count | Should -Be 1
        "$warned" | Should -BeLike "*nested in 'v' are read as doubles*"
    }

    It 'fails where Spark would drop a column or replace a byte' {
        $null = New-LakeTestFile "$lake/uneven/a.csv" 'a,b', '1,2'
        $null = New-LakeTestFile "$lake/uneven/b.csv" 'a,b,c', '1,2,3'
        { Import-LakeCsv "$lake/uneven" -Cluster $spark } | Should -Throw '*has no place in the columns*' -ErrorId 'ValueDoesNotFit,*'
        [IO.File]::WriteAllText("$TestDrive/legacy.csv", "name`nMüller`n", [Text.Encoding]::Latin1)
        $null = Copy-LakeFile "$TestDrive/legacy.csv" "$lake/legacy.csv"
        { Import-LakeCsv "$lake/legacy.csv" -Cluster $spark } | Should -Throw '*-Encoding*' -ErrorId 'ValueDoesNotFit,*'
        (Import-LakeCsv "$lake/legacy.csv" -Encoding latin1 -Cluster $spark).name | Should -BeExactly 'Müller'
    }

    It 'does not take the files of a Delta table for its rows' {
        [pscustomobject]@{ a = 1 } | Export-LakeParquet "$lake/delta/"
        $null = New-LakeTestFile "$lake/delta/_delta_log/00000000000000000000.json" '{}'
        { Import-LakeParquet "$lake/delta" -Cluster $spark } | Should -Throw -ErrorId 'DeltaTable,*'
    }

    It 'gives the error of the step that caused it' {
        { Import-LakeJson "$lake/radio.json" -Cluster $spark | Select-LakeColumn firstnam | Rename-LakeColumn a b } |
            Should -Throw '*nearest names are: firstName*' -ErrorId 'UnknownColumn,*.SelectLakeColumn'
    }

    It "gives Spark's message for a broken record" {
        $null = New-LakeTestFile "$lake/broken.json" '{"a":1}', '{"a":'
        { Import-LakeJson "$lake/broken.json" -Cluster $spark } | Should -Throw '*MALFORMED_RECORD_IN_PARSING*' -ErrorId 'StatementFailed,*'
    }

    It 'refuses <Name>' -ForEach @(
        @{ Name = 'a local file'; Pipeline = { Import-LakeJson "$TestDrive/radio.json" -Cluster $spark } }
        @{ Name = '-RejectPath'; Pipeline = { Import-LakeJson "$lake/radio.json" -RejectPath "$TestDrive/rejects.json" -Cluster $spark } }
        @{ Name = 'a map'; Pipeline = { Import-LakeJson "$lake/radio.json" -Schema @{ song = 'map<string,long>' } -Cluster $spark } }
        @{ Name = '-RecordPath'; Pipeline = { Import-LakeJson "$lake/radio.json" -RecordPath value -Cluster $spark } }
        @{ Name = 'a name that Spark would take for a variable'; Pipeline = { Import-LakeJson "$lake/radio.json" -Cluster $spark | Rename-LakeColumn ts '${env:HOME}' } }
    ) {
        $Pipeline | Should -Throw -ErrorId 'NotSupportedOnCluster,*'
    }
}

Describe 'A condition on a cluster' {
    BeforeAll {
        . $PSScriptRoot/../../Support/RandomConditions.ps1
        New-ConditionRow | Select-LakeColumn -Exclude t, g | Export-LakeParquet "$lake/conditions.parquet"
    }

    It 'gives the rows of Where-Object for random conditions' {
        Find-FilterMismatch 'Import-LakeParquet "$lake/conditions.parquet" -Cluster $spark' -Count 8 -Seed 9 | Should -BeNullOrEmpty
    }

    It 'becomes a WHERE with parameters' {
        Set-ClusterFault $server

        $rows = Import-LakeParquet "$lake/conditions.parquet" -Cluster $spark | Where-Object { $_.s -eq 'paid' -and $_.id -lt 10 }

        $rows.id | Sort-Object | Should -Be 7, 8, 9
        (Get-ClusterStatement $server | Where-Object Downloads).Text | Should -Match 'WHERE.*:filter0.*:filter1'
    }
}
