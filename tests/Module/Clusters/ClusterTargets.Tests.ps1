BeforeDiscovery {
    . $PSScriptRoot/../../Support/Common.ps1
}

BeforeAll {
    . $PSScriptRoot/../../Support/Common.ps1
    . $PSScriptRoot/../../Support/ClusterServer.ps1
    . $PSScriptRoot/../../Support/TdsServer.ps1
    $dfs = Start-DfsServer
    $server = Start-ClusterServer $dfs
    $tds = Start-TdsServer
    Add-TdsStorageAccount $tds -Name contoso -BlobEndpoint $dfs.Endpoint -Key $dfs.AccountKey -Hierarchical

    # Only the module goes through the proxy, so its log is all that this machine asked of the lake.
    $proxy = Start-FaultProxy $dfs
    Connect-LakeAccount -ConnectionString $proxy.ConnectionString
    $spark = Connect-TestCluster $server
    $lake = 'abfss://raw@contoso.dfs.core.windows.net'
    $staging = "$lake/staging"
    $null = New-LakeFileSystem $lake
    $radio = New-RadioSample "$TestDrive/radio.json"
    $null = Copy-LakeFile $radio "$lake/events/radio.json"

    function Connect-TestPool([string] $Engine) {
        $database = New-TdsDatabase $tds -Engine $Engine
        $token = $Engine -eq 'Fabric' ? @{ AccessToken = $database.AccessToken } : @{}
        Connect-SynapsePool -ConnectionString $database.ConnectionString @token
        $database
    }

    function Clear-Traffic([hashtable[]] $Fault = @()) {
        Set-ProxyFault $proxy
        Set-ClusterFault $server $Fault
    }

    function Assert-NothingDownloaded {
        (Get-ClusterStatement $server | Measure-Object Downloads -Sum).Sum | Should -Be 0
        $requests = Get-ProxyRequest $proxy
        $requests.Request -like 'GET *' | Should -Not -BeNullOrEmpty
        @($requests.Request) -like 'GET *' -notmatch 'resource=filesystem|comp=list' | Should -BeNullOrEmpty
    }

    function Get-Text([Parameter(ValueFromPipeline)] $Row) {
        end { ($input | ConvertTo-Csv | Sort-Object -CaseSensitive) -join "`n" }
    }

    function Get-ColumnType($Database, [string] $Table) {
        Invoke-TdsQuery $Database "SELECT COLUMN_NAME, DATA_TYPE, CHARACTER_MAXIMUM_LENGTH, NUMERIC_PRECISION, NUMERIC_SCALE FROM INFORMATION_SCHEMA.COLUMNS WHERE TABLE_NAME = '$Table'" | Get-Text
    }

    function Get-Leftover($Database) {
        Invoke-TdsQuery $Database "SELECT name FROM sys.tables WHERE name LIKE 'lakeetl[_]2%'" | ForEach-Object name
        @((Get-LakeItem $lake -Recurse -File).Path) -match '/staging/|/_'
    }

    function Invoke-Tutorial([string] $Path, [hashtable] $Load = @{ Mode = 'Overwrite' }) {
        Import-LakeJson $Path -Cluster $spark |
            Select-LakeColumn firstname, lastname, gender, location, level |
            Rename-LakeColumn level subscription_type |
            Export-SynapseTable SampleTable -StagingPath $staging @Load
    }
}

AfterAll {
    Disconnect-LakeAccount contoso
    Stop-TdsServer $tds
    Stop-StorageServer $server, $dfs
}

Describe 'Export-SynapseTable from a cluster into <_>' -ForEach 'Dedicated', 'Fabric' {
    BeforeAll {
        $database = Connect-TestPool $_
    }

    AfterAll {
        Disconnect-SynapsePool
    }

    It 'runs the tutorial without downloading any data' {
        Clear-Traffic
        $result = Invoke-Tutorial "$lake/events/"
        Assert-NothingDownloaded
        "$($result.Method) $($result.RowsWritten)" | Should -Be 'Copy 25'
        Import-SynapseTable SampleTable | Show-LakeTable | Should -BeExactly (
            Import-LakeJson $radio | Select-LakeColumn firstname, lastname, gender, location, level | Rename-LakeColumn level subscription_type | Show-LakeTable)
        Get-Leftover $database | Should -BeNullOrEmpty
    }

    It "gives the tutorial's own grid" -Tag 'needs the public samples in ../shared/samples' -Skip:(-not (Test-Path -LiteralPath $SamplesFolder)) {
        $null = Copy-LakeFile "$SamplesFolder/small_radio_json.json" "$lake/tutorial.json" -Force
        $null = Invoke-Tutorial "$lake/tutorial.json" @{ Mode = 'Overwrite'; SchemaChange = 'Recreate' }
        (Import-SynapseTable SampleTable | Show-LakeTable)[0..23] | Should -BeExactly (Get-Content "$SamplesFolder/small_radio_show.txt")[0..23]
    }

    It 'makes the table that a load from here makes, for every type' {
        $null = New-LakeTestFile "$lake/types.json" '{"a":"😀é","b":true,"c":1.5,"d":"2024-02-29","e":"2024-03-10T02:30:00.123456","f":"2024-11-03T01:30:00-03:30","g":"0f8fad5b-d9cb-469f-a165-70867728950e","h":"01:02:03.5","i":"0.00000001","j":{"k":[1,null]}}', "{`"a`":`"$('x' * 300)`"}"
        $types = @{ d = 'date'; e = 'timestamp'; f = 'timestamptz'; g = 'guid'; h = 'time'; i = 'decimal(10,8)' }
        $null = Import-LakeJson "$lake/types.json" -Schema $types | Add-LakeColumn 'x]; y' ([byte[]](1, 2)) | Export-SynapseTable here -StagingPath $staging
        $null = Import-LakeJson "$lake/types.json" -Schema $types -Cluster $spark | Add-LakeColumn 'x]; y' ([byte[]](1, 2)) | Export-SynapseTable there -StagingPath $staging
        Get-ColumnType $database there | Should -BeExactly (Get-ColumnType $database here)
        Import-SynapseTable there | ConvertTo-Json | Should -BeExactly (Import-SynapseTable here | ConvertTo-Json)
    }

    It 'appends and upserts, and refuses what the table cannot hold' {
        Invoke-TdsQuery $database "CREATE TABLE kept (id int NOT NULL, name varchar(3))"
        $load = { param($Lines, $With) $null = New-LakeTestFile "$lake/kept.json" $Lines; $null = Import-LakeJson "$lake/kept.json" -Cluster $spark | Export-SynapseTable kept -StagingPath $staging @With }
        & $load '{"id":1,"name":"a"}', '{"id":2,"name":"b"}' @{ Mode = 'Append' }
        & $load '{"id":2,"name":"B"}', '{"id":3,"name":"c"}' @{ Mode = 'Upsert'; Key = 'id' }
        { & $load '{"id":4,"name":"long"}' @{ Mode = 'Overwrite' } } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        { & $load '{"id":4.5,"name":"d"}' @{ Mode = 'Overwrite' } } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        (Import-SynapseTable kept | Sort-Object id).name | Should -BeExactly 'a', 'B', 'c'
        Get-Leftover $database | Should -BeNullOrEmpty
    }

    It 'lets the pool read Parquet files itself, with no cluster and no staging' {
        Import-LakeJson $radio | Export-LakeParquet "$lake/parquet/" -PartitionBy gender -Mode Overwrite
        $frame = Import-LakeParquet "$lake/parquet" | Select-LakeColumn length, LEVEL, ts, song | Rename-LakeColumn level subscription_type -AsFrame
        Clear-Traffic
        ($frame | Export-SynapseTable direct -LoadMethod Copy).RowsWritten | Should -Be 25
        Get-ClusterRequest $server | Should -BeNullOrEmpty
        (Get-ProxyRequest $proxy).Request -notmatch '^(GET|HEAD) ' | Should -BeNullOrEmpty
        @((Get-ProxyRequest $proxy).Request -like 'GET *.parquet*').Count | Should -Be @(Get-LakeItem "$lake/parquet" -Recurse -File).Count -Because 'each footer is one read'
        Import-SynapseTable direct | Get-Text | Should -BeExactly ($frame | Select-LakeColumn * | Get-Text)
    }

    It 'stages Parquet files that the pool would not read exactly' {
        { Import-LakeParquet "$lake/parquet" | Export-SynapseTable staged -LoadMethod Copy } | Should -Throw "*'gender' comes from the files' paths*-StagingPath*" -ErrorId 'StagingUnusable,*'
        [pscustomobject]@{ a = 1; b = 2 } | Export-LakeParquet "$lake/swapped/1.parquet" -Mode Overwrite
        [pscustomobject]@{ b = 4; a = 3 } | Export-LakeParquet "$lake/swapped/2.parquet" -Mode Overwrite
        $null = Import-LakeParquet "$lake/swapped" | Export-SynapseTable staged -LoadMethod Copy -StagingPath $staging
        (Import-SynapseTable staged | Sort-Object a).b | Should -Be 2, 4
        @{ at = [datetime]'2024-02-29 13:45:00.1234567' } | Export-LakeParquet "$lake/int96.parquet" -TimestampUnit Int96 -Mode Overwrite
        { Import-LakeParquet "$lake/int96.parquet" | Export-SynapseTable fine -LoadMethod Copy } | Should -Throw "*'at'*read exactly*" -ErrorId 'StagingUnusable,*'
    }

    It 'stages a portable <Type>, which the pool would take for another type' -ForEach @(
        @{ Type = 'guid'; Value = '00112233-4455-6677-8899-aabbccddeeff' }
        @{ Type = 'time'; Value = '13:45:00' }
        @{ Type = 'timestamp'; Value = '2024-02-29T13:45:00' }
    ) {
        $path = "$lake/portable-$Type.parquet"
        @{ v = $Value } | Convert-LakeColumn v $Type | Export-LakeParquet $path -Portable -Mode Overwrite
        { Import-LakeParquet $path | Export-SynapseTable "portable_$Type" -LoadMethod Copy } |
            Should -Throw "*'v'*read exactly*" -ErrorId 'StagingUnusable,*'

        $null = Import-LakeParquet $path | Export-SynapseTable "portable_$Type" -LoadMethod Copy -StagingPath $staging
        (Import-SynapseTable "portable_$Type").v | Should -Be (Import-LakeParquet $path).v
    }
}

Describe 'Export-LakeParquet from a cluster' {
    It 'writes <Name> without downloading any data' -ForEach @(
        @{ Name = 'a folder'; Target = 'out/folder'; With = @{ Compression = 'Zstd' } }
        @{ Name = 'one file'; Target = 'out/one.parquet'; With = @{} }
    ) {
        Clear-Traffic
        Import-LakeJson "$lake/events" -Cluster $spark | Select-LakeColumn song, length | Rename-LakeColumn song 'a b' | Export-LakeParquet "$lake/$Target" @With
        Assert-NothingDownloaded
        Import-LakeParquet "$lake/$Target" | Get-Text | Should -BeExactly (Import-LakeJson $radio | Select-LakeColumn song, length | Rename-LakeColumn song 'a b' | Get-Text)
    }

    It 'keeps the modes' {
        $rows = Import-LakeJson "$lake/events" -Cluster $spark | Select-LakeColumn ts -AsFrame
        $rows | Export-LakeParquet "$lake/out/modes"
        Clear-Traffic
        { $rows | Export-LakeParquet "$lake/out/modes" } | Should -Throw -ErrorId 'PathExists,*'
        $rows | Export-LakeParquet "$lake/out/modes" -Mode Ignore
        Get-ClusterRequest $server | Should -BeNullOrEmpty
        $rows | Export-LakeParquet "$lake/out/modes" -Mode Append
        { $rows | Invoke-LakeQuery 'SELECT * FROM input WHERE ts < 0' | Export-LakeParquet "$lake/out/modes" -Mode Overwrite } | Should -Throw -ErrorId 'EmptyOverwrite,*'
        @(Import-LakeParquet "$lake/out/modes").Count | Should -Be 50
    }

    It 'writes and reads a portable partition of empty text' {
        $null = New-LakeTestFile "$lake/empty.json" '{"k":"","n":1}', '{"k":null,"n":2}', '{"k":"007","n":3}'
        Import-LakeJson "$lake/empty.json" -Cluster $spark |
            Export-LakeParquet "$lake/out/empty" -PartitionBy k -Portable -WarningVariable warned 3>$null

        $warned | Should -BeLike "*to Spark the empty text in column 'k'*"
        $expected = Import-LakeJson "$lake/empty.json" | Get-Text
        Import-LakeParquet "$lake/out/empty" | Select-LakeColumn k, n | Get-Text | Should -BeExactly $expected
        Import-LakeParquet "$lake/out/empty" -Cluster $spark | Select-LakeColumn k, n | Get-Text |
            Should -BeExactly $expected
    }

    It 'keeps a <Type> in a portable file, by writing it here' -ForEach @(
        @{ Type = 'guid'; Value = '00112233-4455-6677-8899-aabbccddeeff' }
        @{ Type = 'timestamp'; Value = '2024-02-29T13:45:00' }
    ) {
        $null = New-LakeTestFile "$lake/$Type.json" "{`"v`":`"$Value`"}"
        Import-LakeJson "$lake/$Type.json" -Schema @{ v = $Type } -Cluster $spark |
            Export-LakeParquet "$lake/out/$Type" -Portable -WarningVariable warned 3>$null

        $warned | Should -BeLike "*being downloaded*'v', which is $Type*"
        (Import-LakeParquet "$lake/out/$Type" | Get-LakeSchema).Type | Should -Be $Type
        (Import-LakeParquet "$lake/out/$Type" -Schema @{ v = 'string' }).v | Should -BeExactly $Value
    }

    It 'writes partitions' {
        $null = New-LakeTestFile "$lake/parts.json" '{"k":"a/b","n":1}', '{"k":null,"n":2}', '{"k":"a/b","n":3}', '{"k":"it''s","n":4}'
        Import-LakeJson "$lake/parts.json" -Cluster $spark | Export-LakeParquet "$lake/out/parts" -PartitionBy K
        Import-LakeParquet "$lake/out/parts" | Select-LakeColumn k, n | Get-Text | Should -BeExactly (Import-LakeJson "$lake/parts.json" | Get-Text)
        Import-LakeParquet "$lake/out/parts" -Cluster $spark | Select-LakeColumn k, n | Get-Text | Should -BeExactly (Import-LakeJson "$lake/parts.json" | Get-Text)
    }
}

Describe 'Text from <Format> on a cluster' -ForEach @(
    @{ Format = 'Csv'; Lines = 'v,n', '3.1,1', '3.10,2', '1e3,3' }
    @{ Format = 'Json'; Lines = '{"v":3.1,"n":1}', '{"v":3.10,"n":2}', '{"v":1e3,"n":3}' }
) {
    BeforeAll {
        $database = Connect-TestPool Dedicated
        $null = New-LakeTestFile "$lake/versions.$Format" $Lines
        $versions = & "Import-Lake$Format" "$lake/versions.$Format" -Cluster $spark -AsFrame
        $written = '3.1', '3.10', '1e3'
        Clear-Traffic
    }

    AfterAll {
        Disconnect-SynapsePool
    }

    It 'reaches a text column as written' {
        Invoke-TdsQuery $database 'CREATE TABLE texts (version varchar(9), n varchar(9))'
        $null = $versions | Rename-LakeColumn v version | Export-SynapseTable texts -Mode Append -StagingPath $staging
        (Import-SynapseTable texts | Sort-Object n).version | Should -BeExactly $written
    }

    It 'tells keys apart' {
        $null = $versions | Export-SynapseTable keyed -Mode Upsert -Key v -StagingPath $staging
        (Import-SynapseTable keyed | Sort-Object n).v | Should -BeExactly $written
    }

    It 'is refused as a key that is a double' {
        Invoke-TdsQuery $database 'CREATE TABLE floats (v float, n bigint)'
        { $versions | Export-SynapseTable floats -Mode Upsert -Key v -StagingPath $staging } |
            Should -Throw '*-Schema*' -ErrorId 'SpellingLost,*'
        Get-Leftover $database | Should -BeNullOrEmpty
    }

    It 'is converted to text as written, or refused once that is gone' {
        ($versions | Convert-LakeColumn v string | Sort-Object n).v | Should -BeExactly $written
        { $versions | Select-LakeColumn v | Where-Object v | Convert-LakeColumn v string } |
            Should -Throw '*-Schema*' -ErrorId 'SpellingLost,*'
    }
}

Describe 'Spellings on a cluster' {
    It 'knows which CSV columns lose theirs' {
        $lost = [ordered]@{
            padded = '1.0'; small = '0.00001'; spaced = ' 7'; zero = '-0'; loud = 'TRUE'; time = '10:00:00.50'
            clock = '2024-02-29 10:00:00'; instant = '2024-02-29T10:00:00+01:00'; big = '1000000000000000.5'
        }
        $kept = [ordered]@{ whole = '-70'; part = '0.0001'; flag = 'true'; day = '2024-02-29'; at = '2024-02-29T10:00:00.5Z' }
        $all = $lost + $kept
        $null = New-LakeTestFile "$lake/styles.csv" ($all.Keys -join ','), ($all.Values -join ',')
        $row = Import-LakeCsv "$lake/styles.csv" -Cluster $spark
        foreach ($name in $lost.Keys) {
            { $row | Convert-LakeColumn $name string } | Should -Throw -ErrorId 'SpellingLost,*' -Because $name
        }
        foreach ($name in $kept.Keys) {
            ($row | Convert-LakeColumn $name string).$name | Should -BeExactly $kept[$name]
        }
    }

    It 'keeps that of a nested number' {
        $null = New-LakeTestFile "$lake/nested.json" '{"a":{"v":[3.10],"n":1}}'
        $row = Import-LakeJson "$lake/nested.json" -Cluster $spark | Expand-LakeColumn a, a_v | Convert-LakeColumn a_v string
        $row | ConvertTo-Json -Compress | Should -BeExactly '{"a_n":1,"a_v":"3.10"}'
    }

    It 'names folders with them' {
        $null = New-LakeTestFile "$lake/parts.csv" 'v,n', '3.1,1', '3.10,2'
        Import-LakeCsv "$lake/parts.csv" -Cluster $spark | Export-LakeParquet "$lake/out/versions" -PartitionBy v
        (Get-LakeItem "$lake/out/versions").Name | Should -BeExactly 'v=3.1', 'v=3.10'

        $again = Import-LakeCsv "$lake/parts.csv" -Cluster $spark |
            Export-LakeParquet "$lake/out/versions" -PartitionBy v -Mode OverwritePartitions -PassThru
        (Get-LakeItem "$lake/out/versions" -Recurse -File).Path | Sort-Object | Should -Be ($again.Files | Sort-Object)
    }

    It 'leaves a point that may group thousands in doubt' {
        $null = New-LakeTestFile "$lake/german.csv" 'open;clear', '1.000;1.000', '2;2.5'
        $german = Import-LakeCsv "$lake/german.csv" -Cluster $spark -AsFrame
        $rows = $german | Select-LakeColumn -WarningAction SilentlyContinue
        $rows[0] | ConvertTo-Json -Compress | Should -BeExactly '{"open":"1.000","clear":1.0}'
        { $german | Convert-LakeColumn open double -WarningAction SilentlyContinue } | Should -Throw -ErrorId 'AmbiguousValues,*'
    }

    It 'refuses an archive, and keeps a stray file from Spark' {
        $null = 'a.json', 'a.json.bak' | ForEach-Object { New-LakeTestFile "$lake/strays/$_" '{"n":1}' }
        (Import-LakeJson "$lake/strays" -Cluster $spark -WarningAction SilentlyContinue).n | Should -Be 1
        { Import-LakeJson "$lake/strays/a.json" -Entry * -Cluster $spark } | Should -Throw '*-Entry*' -ErrorId 'NotSupportedOnCluster,*'
        $null = New-LakeTestFile "$lake/packed/a.tar.gz" 'x'
        { Import-LakeJson "$lake/packed" -Cluster $spark } | Should -Throw '*unpack*' -ErrorId 'NotSupportedOnCluster,*'
    }

    It 'refuses folders that repeat a key' {
        $null = New-LakeTestFile "$lake/logs/m=04/m=30/a.json" '{"n":1}'
        { Import-LakeJson "$lake/logs" -Cluster $spark } | Should -Throw "*named 'm'*" -ErrorId 'NotSupportedOnCluster,*'
    }
}

Describe 'The files that a cluster reads' {
    BeforeAll {
        $database = Connect-TestPool Dedicated
        Invoke-TdsQuery $database 'CREATE MASTER KEY'
        $null = 1, 2 | ForEach-Object { New-LakeTestFile "$lake/inbox/$_.json" "{""n"":$_}" }
        $quiet = @{ StagingPath = $staging; Mode = 'Append'; WarningAction = 'SilentlyContinue' }
        Clear-Traffic
    }

    AfterAll {
        Disconnect-SynapsePool
    }

    It 'count as loaded only when all their rows were' {
        $files = Get-LakeItem "$lake/inbox" -File
        { $files | Import-LakeJson -Cluster $spark -First 1 | Export-SynapseTable inbox -SourceFile $files @quiet } |
            Should -Throw -ErrorId 'SourceFileNotRead,*'
        ($files | Import-LakeJson -Cluster $spark | Export-SynapseTable inbox -SourceFile $files @quiet).RowsWritten | Should -Be 2
        Get-LakeItem "$lake/inbox" -File | Select-LakeNewFile -Table inbox | Should -BeNullOrEmpty
    }

    It 'are refused if one changed after it was listed' {
        $plan = Get-LakeItem "$lake/inbox" -File | Import-LakeJson -Cluster $spark -AsFrame
        $null = New-LakeTestFile "$lake/inbox/2.json" '{"n":3}'
        { $plan | Export-SynapseTable changed @quiet } | Should -Throw '*2.json*' -ErrorId 'FileChanged,*'
        { $plan | Export-LakeJson "$TestDrive/changed.json" } | Should -Throw '*2.json*' -ErrorId 'FileChanged,*'
        Invoke-TdsQuery $database "SELECT name FROM sys.tables WHERE name = 'changed'" | Should -BeNullOrEmpty
        Get-Leftover $database | Should -BeNullOrEmpty
    }

    It 'may hold bytes that are no text, for <_>' -ForEach 'Copy', 'PolyBase' {
        @{ n = 1; v = [byte[]] (0, 255) }, @{ n = 2; v = [byte[]] @() }, @{ n = 3; v = $null } |
            Export-LakeParquet "$lake/bytes.parquet" -Mode Overwrite
        $null = Import-LakeParquet "$lake/bytes.parquet" -Cluster $spark | Export-SynapseTable "bytes$_" -LoadMethod $_ @quiet
        Import-SynapseTable "bytes$_" | Sort-Object n | ForEach-Object { $null -eq $_.v ? 'null' : $_.v -join ',' } |
            Should -BeExactly '0,255', '', 'null'
    }

    It 'are not read under -WhatIf if that would start the warehouse' {
        $null = Stop-LakeCluster etl
        try {
            { $WhatIfPreference = $true; Import-LakeJson "$lake/inbox" -Cluster $spark } |
                Should -Throw -ErrorId 'ClusterDidNotStart,*'
            (Get-LakeCluster etl).State | Should -Be Stopped
        }
        finally {
            $null = Start-LakeCluster etl
        }
    }
}

Describe 'Dates before 1582 on a cluster' {
    BeforeAll {
        $database = Connect-TestPool Dedicated
        $null = New-LakeTestFile "$lake/old.json" '{"day":"1500-06-01"}', '{"day":"2024-02-29"}', '{"day":null}'
        $old = Import-LakeJson "$lake/old.json" -Schema @{ day = 'date' } -Cluster $spark -AsFrame
        $days = Import-LakeJson "$lake/old.json" -Schema @{ day = 'date' } | Get-Text
    }

    BeforeEach {
        Clear-Traffic
    }

    AfterAll {
        Disconnect-SynapsePool
    }

    It 'reads those that another writer stored as <_>' -ForEach 'Microseconds', 'Int96' {
        $row = [pscustomobject]@{ day = [DateOnly]::new(1500, 6, 1); at = [datetimeoffset]'1500-06-01T12:00:00Z' }
        $row | Export-LakeParquet "$lake/old.parquet" -TimestampUnit $_ -Mode Overwrite
        $read = Import-LakeParquet "$lake/old.parquet" -Cluster $spark
        $read.day, $read.at | ForEach-Object ToString yyyy-MM-dd | Should -Be '1500-06-01', '1500-06-01'
    }

    It 'exports them' {
        $old | Export-LakeParquet "$lake/out/calendar"
        Import-LakeParquet "$lake/out/calendar" | Get-Text | Should -BeExactly $days
    }

    It 'loads them' {
        $null = $old | Export-SynapseTable old -StagingPath $staging
        Import-SynapseTable old | Get-Text | Should -BeExactly $days
    }

    It 'changes no table if the cluster moves them all the same' {
        Invoke-TdsQuery $database "CREATE TABLE moved (day date); INSERT INTO moved VALUES ('2000-01-01')"
        Clear-Traffic @{ Kind = 'Julian'; Match = '^INSERT' }
        { $old | Export-SynapseTable moved -Mode Overwrite -StagingPath $staging } |
            Should -Throw "*'day'*1500-06-01*" -ErrorId 'ValueDoesNotFit,*'
        (Import-SynapseTable moved).day | Should -Be ([datetime]'2000-01-01')
        Get-Leftover $database | Should -BeNullOrEmpty
    }
}

Describe 'A statement that goes wrong' {
    BeforeAll {
        $database = Connect-TestPool Dedicated
        Clear-Traffic
        $null = Invoke-Tutorial "$lake/events"
        Invoke-TdsQuery $database "DELETE FROM SampleTable WHERE gender = 'M'"
        [pscustomobject]@{ old = 1 } | Export-LakeParquet "$lake/out/old"

        function Get-State {
            Invoke-TdsQuery $database 'SELECT * FROM SampleTable' | Get-Text
            (Get-LakeItem "$lake/out/old" -Recurse).Path
            Get-Leftover $database
        }
        $before = Get-State
    }

    AfterAll {
        Clear-Traffic
        Disconnect-SynapsePool
    }

    It 'changes no target when it is <Name>' -ForEach @(
        @{ Name = 'failed'; Fault = @{ Kind = 'Fail'; Match = '^INSERT' }; Id = 'StatementFailed'; Message = '*an executor was lost*' }
        @{ Name = 'cancelled in the workspace'; Fault = @{ Kind = 'Cancel'; Match = '^INSERT' }; Id = 'StatementCancelled'; Message = '*cancelled*' }
        @{ Name = 'throttled for good'; Fault = @{ Kind = 'Status'; Match = '^POST'; Count = 100; RetryAfter = 0 }; Id = 'ClusterThrottled'; Message = '*429*' }
    ) {
        Clear-Traffic $Fault
        { Invoke-Tutorial "$lake/events" } | Should -Throw $Message -ErrorId "$Id,*"
        Clear-Traffic $Fault
        { Import-LakeJson "$lake/events" -Cluster $spark | Export-LakeParquet "$lake/out/old" -Mode Overwrite } | Should -Throw $Message -ErrorId "$Id,*"
        Get-State | Should -BeExactly $before
    }

    It 'changes no target when its result is <Name>' -ForEach @(
        @{ Name = 'truncated'; Fault = @{ Kind = 'Truncate'; Match = 'rescued' }; Id = 'ResultTruncated' }
        @{ Name = 'short of a chunk'; Fault = @{ Kind = 'Empty'; Match = 'chunk 1' }; Id = 'ResultTruncated' }
        @{ Name = 'gone'; Fault = @{ Kind = 'Status'; Status = 404; Match = 'chunks/2' }; Id = 'ResultLost' }
        @{ Name = 'behind links that never work'; Fault = @{ Kind = 'Expire'; Match = 'chunk 2'; Count = 100 }; Id = 'ResultLost' }
    ) {
        Clear-Traffic $Fault
        $failure = { Invoke-Tutorial "$lake/events" @{ Mode = 'Overwrite'; LoadMethod = 'BulkCopy' } 3>$null } | Should -Throw -ErrorId "$Id,*" -PassThru
        $failure | Get-Error | Out-String -Width 500 | Should -Not -BeLike '*sig=*'
        Get-State | Should -BeExactly $before
    }

    It 'is cancelled by Ctrl+C when it is slow, shows progress until then, and changes no target' {
        Clear-Traffic @{ Kind = 'Slow'; Match = '^INSERT'; Seconds = 600 }
        $shell = [powershell]::Create().AddScript(@"
            Import-Module $(ConvertTo-Literal $ModulePath)
            Connect-LakeAccount -ConnectionString '$($dfs.ConnectionString)'
            Connect-SynapsePool -ConnectionString $(ConvertTo-Literal $database.ConnectionString)
            Connect-LakeCluster '$($server.Workspace)' -AccessToken '$($server.AccessToken)'
            Import-LakeJson '$lake/events' -Cluster etl | Select-LakeColumn gender | Export-SynapseTable SampleTable -Mode Overwrite -StagingPath '$staging'
"@)
        $running = $shell.BeginInvoke()
        $clock = [Diagnostics.Stopwatch]::StartNew()
        while ($shell.Streams.Progress.ReadAll().Activity -notcontains "Writing Parquet files on 'etl'") {
            $running.IsCompleted -or $clock.Elapsed.TotalSeconds -gt 60 | Should -BeFalse -Because "$($shell.Streams.Error.ReadAll())"
            Start-Sleep -Milliseconds 50
        }
        $shell.Stop()
        $shell.Dispose()
        (Get-ClusterStatement $server)[-1].State | Should -Be CANCELED
        Get-State | Should -BeExactly $before
    }

    It 'is never sent under -WhatIf' {
        Clear-Traffic
        $null = Invoke-Tutorial "$lake/events" @{ Mode = 'Overwrite'; WhatIf = $true } 6>$null
        (Get-ClusterStatement $server).Text | Should -BeLike '* WHERE false'
        Get-State | Should -BeExactly $before
    }

    It 'is cancelled when its state can no longer be asked for' {
        Clear-Traffic @{ Kind = 'Slow'; Seconds = 600 }, @{ Kind = 'Status'; Status = 400; Match = '^GET .*/statements/' }
        { Import-LakeJson "$lake/events" -Cluster $spark } | Should -Throw -ErrorId 'ClusterRequestFailed,*'
        (Get-ClusterStatement $server).State | Should -Be CANCELED
    }

    It 'gives every row in order through throttling, a dropped connection, a slow chunk and an expired link' {
        Clear-Traffic @(
            @{ Kind = 'Status'; Status = 429; Match = '^POST'; RetryAfter = 1 }
            @{ Kind = 'Status'; Status = 503; Match = '^GET .*/statements/' }
            @{ Kind = 'Drop'; Match = 'chunks/2' }
            @{ Kind = 'Slow'; Match = 'chunk 0'; Seconds = 0.3 }
            @{ Kind = 'Expire'; Match = 'chunk 1' }
        )
        (Import-LakeJson "$lake/events" -Cluster $spark).ts | Should -Be (Import-LakeJson $radio).ts
        $requests = Get-ClusterRequest $server
        $requests[1].Seconds - $requests[0].Seconds | Should -BeGreaterThan 0.9
        ($requests | Where-Object Request -eq 'GET chunk 1').Status | Should -Be 403, 200
        @(Get-ClusterStatement $server).Count | Should -Be 2
    }
}
