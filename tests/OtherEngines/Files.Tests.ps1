# One file for both directions, so that Spark starts once.

BeforeAll {
    . "$PSScriptRoot/../Support/OtherEngines.ps1"
    $engines = Start-Engines

    # Exports the columns of some sets in samples.py, and returns the path and their types.
    function Export-Sample([string[]] $Set, [hashtable] $With = @{}) {
        $name = "$TestDrive/$(New-Guid)"
        $types = @{}
        $columns = Invoke-Engines $engines samples.write @{ path = "$name.json"; sets = $Set }
        $columns.psobject.Properties.ForEach{ $types[$_.Name] = $_.Value }
        Import-LakeJson "$name.json" -Schema $types |
            Export-LakeParquet "$name.parquet" @With -WarningVariable warned -WarningAction SilentlyContinue
        [pscustomobject]@{ Path = "$name.parquet"; Source = "$name.json"; Types = $types; Warnings = $warned }
    }

    function Compare-Sample([string] $Engine, [pscustomobject] $Sample, [switch] $IgnoreZones) {
        $arguments = @{ engine = $Engine; path = $Sample.Path; names = @($Sample.Types.Keys) }
        $arguments.ignores_zones = [bool]$IgnoreZones
        (Invoke-Engines $engines our_parquet.values $arguments) -join "`n"
    }

    function Compare-Filter([string] $Engine, [string] $Path) {
        (Invoke-Engines $engines our_parquet.filters @{ engine = $Engine; path = $Path }) -join "`n"
    }

    # Exports a row for each value, partitioned by it, and returns the folder.
    function Export-Partition([string] $Type, [object[]] $Values, [hashtable] $With = @{}) {
        $folder = "$TestDrive/$(New-Guid)"
        0..($Values.Count - 1) | ForEach-Object { [pscustomobject]@{ n = $_; k = $Values[$_] } } |
            Convert-LakeColumn k $Type |
            Export-LakeParquet $folder -PartitionBy k @With -WarningAction SilentlyContinue
        $folder
    }

    function Get-Partition([string] $Engine, [string] $Path) {
        $values = Invoke-Engines $engines our_parquet.partitions @{ engine = $Engine; path = $Path; key = 'k' }
        ConvertTo-Json @($values) -Compress
    }

    # The rows as exact text, in the order of the column n.
    function Get-RowText([object] $Frame, [string[]] $Names) {
        $path = "$TestDrive/$(New-Guid).json"
        $Frame | Select-LakeColumn $Names | Export-LakeJson $path
        (Get-Content -LiteralPath $path | Sort-Object { [int]($_ -replace '^\{"n":(\d+).*', '$1') }) -join "`n"
    }

    $texts = 'New York', 'a/b', 'a=b', '100%', '%41', 'a+b,&()@;!$', '"#''*:?\{}[]^<>|', 'a.', ' a ',
        "a`tb`n", 'größe 😀', 'NULL', 'abc', 'ABC', '_x', $null
}

AfterAll { Stop-Engines $engines }

Describe 'Our Parquet, read by <Engine>' -ForEach @(
    @{ Engine = 'pyarrow'; Usual = 'PLAIN', 'PARTICULAR'; Compressions = 'None', 'Gzip', 'Zstd', 'Lz4', 'Brotli' }
    @{ Engine = 'Polars'; Usual = 'PLAIN', 'PARTICULAR'; Compressions = 'None', 'Gzip', 'Zstd', 'Lz4', 'Brotli' }
    @{ Engine = 'Spark'; Usual = 'PLAIN'; Compressions = 'None', 'Gzip', 'Zstd', 'Lz4' }
) {
    It 'has every value of the usual types, also through filters' {
        $sample = Export-Sample $Usual
        Compare-Sample $Engine $sample | Should -BeNullOrEmpty
        Compare-Filter $Engine $sample.Path | Should -BeNullOrEmpty
    }

    It 'has every value of the portable types, also through filters' {
        $sample = Export-Sample PLAIN, PARTICULAR @{ Portable = $true }
        $sample.Warnings | Should -BeNullOrEmpty
        Compare-Sample $Engine $sample -IgnoreZones | Should -BeNullOrEmpty
        Compare-Filter $Engine $sample.Path | Should -BeNullOrEmpty
    }

    It 'has every value with <_> compression' -ForEach $Compressions {
        Compare-Sample $Engine (Export-Sample PLAIN @{ Compression = $_ }) | Should -BeNullOrEmpty
    }

    It 'is filtered rightly across row groups' {
        $path = "$TestDrive/groups-$Engine.parquet"
        $columns = "i - 200000 AS id, (i - 200000)::DECIMAL(28, 2) AS amount, 'é' || md5(i::TEXT) AS name"
        Invoke-LakeQuery "SELECT $columns FROM range(400000) t(i)" | Export-LakeParquet $path

        $found = Invoke-Engines $engines our_parquet.row_group_ends @{ engine = $Engine; path = $path }
        $found.groups | Should -BeGreaterThan 1
        $found.counts | Select-Object -Unique | Should -Be 1
    }

    It 'has each partition of text, with -Portable:$<_>' -ForEach $false, $true {
        Get-Partition $Engine (Export-Partition string $texts @{ Portable = $_ }) |
            Should -BeExactly (ConvertTo-Json $texts -Compress)
    }

    # A folder's name has no type, so each engine takes its own, or text.
    It 'has each partition of the type <Type>' -ForEach @(
        @{ Type = 'long'; Values = '-1', '9007199254740993', $null }
        @{ Type = 'bool'; Values = 'true', 'false' }
        @{ Type = 'double'; Values = '0.1', '-2.5' }
        @{ Type = 'decimal(9,2)'; Values = '1.25', '-0.01' }
        @{ Type = 'date'; Values = '0001-01-01', '2024-02-29' }
        @{ Type = 'time'; Values = '13:45:00.123456', '00:00:00' }
        @{ Type = 'timestamp'; Values = '2024-02-29T13:45:00.123456', '2024-03-01T00:00:00' }
        @{ Type = 'timestamptz'; Values = '2024-02-29T13:45:00Z', '2024-03-01T00:00:00Z' }
        @{ Type = 'guid'; Values = '00112233-4455-6677-8899-aabbccddeeff', $null }
        @{ Type = 'binary'; Values = 'AP8=', '+/8=' }
    ) {
        foreach ($portable in $false, $true) {
            (Get-Partition $Engine (Export-Partition $Type $Values @{ Portable = $portable })) -replace '"' |
                Should -BeExactly ((ConvertTo-Json $Values -Compress) -replace '"')
        }
    }
}

Describe 'Our Parquet in Spark alone' {
    It 'is refused by default with a <Type>, as the warning says' -ForEach @(
        @{ Type = 'guid'; Value = '00112233-4455-6677-8899-aabbccddeeff'; Refusal = 'PARQUET_TYPE_ILLEGAL' }
        @{ Type = 'time'; Value = '13:45:00'; Refusal = 'UNSUPPORTED_TIME_TYPE' }
        @{ Type = 'timestamp'; Value = '2024-02-29T13:45:00.1234567'; Refusal = 'PARQUET_TYPE_ILLEGAL' }
    ) {
        $path = "$TestDrive/refused-$Type.parquet"
        @{ n = 1; k = $Value } | Convert-LakeColumn k $Type | Export-LakeParquet $path -WarningVariable warned 3>$null
        $warned | Should -BeLike "Spark will refuse*'k'*-Portable*"
        { Get-Partition Spark $path } | Should -Throw "*$Refusal*"
    }

    It 'needs -Portable for a partition of empty text' {
        { Get-Partition Spark (Export-Partition string ('', 'a')) } | Should -Throw '*mpty partition*'
        Get-Partition Spark (Export-Partition string ('', 'a') @{ Portable = $true }) |
            Should -BeExactly '["__LAKEETL_EMPTY__","a"]'
    }

    It 'keeps the portable partition <Value> from becoming another number' -ForEach @(
        '007', '+1', '-0', '1.50', '1e3', '7d', ' 1', 'NaN' | ForEach-Object { @{ Type = 'string'; Value = $_ } }
        @{ Type = 'decimal(38,2)'; Value = '1234567890123456789.25' }
    ) {
        Get-Partition Spark (Export-Partition $Type @($Value) @{ Portable = $true }) | Should -BeExactly "[`"$Value`"]"
    }

    It 'has a seventh decimal in any year, cut to six' {
        Compare-Sample Spark (Export-Sample PLAIN, FAR @{ Portable = $true }) -IgnoreZones | Should -BeNullOrEmpty
    }

    It 'is one table after portable appends with and without a seventh decimal' {
        foreach ($n in 0, 1) {
            @{ n = $n; k = [datetime]::new(2024, 2, 29).AddTicks(11 * $n) } |
                Export-LakeParquet "$TestDrive/appended" -Append -Portable
        }
        Get-Partition Spark "$TestDrive/appended" |
            Should -BeExactly '["2024-02-29T00:00:00Z","2024-02-29T00:00:00.000001Z"]'
    }
}

# Left out is what the engine can't write in the format, or changes as it does.
# In JSON, Polars writes NaN as null, and Spark leaves out a null.
Describe 'The default <Format> of <Engine>' -ForEach @(
    @{ Engine = 'pyarrow'; Format = 'parquet'; Sets = 'PLAIN', 'PARTICULAR'; Without = 'id', 'deep' }
    @{ Engine = 'Polars'; Format = 'parquet'; Sets = 'PLAIN', 'PARTICULAR'; Without = 'id', 'deep', 'tags' }
    @{ Engine = 'Spark'; Format = 'parquet'; Sets = 'PLAIN'; Without = @() }
    @{ Engine = 'Polars'; Format = 'json'; Sets = 'PLAIN'; Without = 'bytes', 'tags', 'odd real' }
    @{ Engine = 'Spark'; Format = 'json'; Sets = 'PLAIN'; Without = 'nothing' }
    @{ Engine = 'pyarrow'; Format = 'csv'; Sets = 'PLAIN'; Without = 'bytes', 'record', 'lists', 'tags' }
    @{ Engine = 'Polars'; Format = 'csv'; Sets = 'PLAIN'; Without = 'bytes', 'record', 'lists', 'tags' }
    @{ Engine = 'Spark'; Format = 'csv'; Sets = 'PLAIN'; Without = 'bytes', 'record', 'lists', 'tags' }
) {
    BeforeAll {
        $dialect = "$Engine $Format" -eq 'Spark csv' ? @{ Quoting = 'Backslash' } : @{}
        $sample = Export-Sample $Sets
        $names = @('n') + ($sample.Types.Keys | Where-Object { $_ -ne 'n' -and $_ -notin $Without } | Sort-Object)
        $path = "$TestDrive/theirs-$Engine.$Format"
        $copy = @{ engine = $Engine; source = $sample.Path; names = $names; file_format = $Format; path = $path }
        Invoke-Engines $engines their_files.write $copy
        $source = Import-LakeJson $sample.Source -Schema $sample.Types -AsFrame
    }

    It 'has every value' {
        # Parquet has its own types, but another writer's map is a list of entries unless it is declared.
        $declared = @{}
        $names.Where{ $Format -ne 'parquet' -or $sample.Types[$_] -like '*map<*' } |
            ForEach-Object { $declared[$_] = $sample.Types[$_] }
        $theirs = & "Import-Lake$Format" $path -Schema $declared @dialect -AsFrame
        $wrong = foreach ($name in $names | Select-Object -Skip 1) {
            $expected = Get-RowText $source n, $name
            if ($Engine -eq 'Spark' -and $Format -ne 'parquet') {
                # Spark prints only milliseconds.
                $expected = $expected -replace '(?<=T[\d:]{8}\.\d{3})\d+' -replace '(?<=T[\d:]{8})\.000'
            }
            $actual = try { Get-RowText $theirs n, $name } catch { "$_" }
            if (-not $expected.Equals($actual)) { "expected $expected but got $actual" }
        }
        $wrong -join "`n" | Should -BeNullOrEmpty
    }

    It 'has the plainest values without a declared type' {
        $plainest = 'n', 'flag', 'small', 'big', 'real', 'day'
        Get-RowText (& "Import-Lake$Format" $path @dialect -AsFrame) $plainest |
            Should -BeExactly (Get-RowText $source $plainest)
    }
}

Describe 'The partitions of <_>' -ForEach 'pyarrow', 'Polars', 'Spark' {
    It 'have every value' {
        $ours, $theirs = "$TestDrive/keys-$_.parquet", "$TestDrive/keys-$_"

        # No engine keeps these two apart on a disk that ignores case.
        $keys = $texts.Where{ $_ -cne 'ABC' }
        0..($keys.Count - 1) | ForEach-Object { [pscustomobject]@{ n = $_; k = $keys[$_] } } | Export-LakeParquet $ours
        $copy = @{ engine = $_; source = $ours; names = 'n', 'k'; file_format = 'parquet'; path = $theirs; key = 'k' }
        Invoke-Engines $engines their_files.write $copy

        # Polars keeps the column in its files too, so the folders' values get another name.
        $fromFolders = $_ -eq 'Polars' ? 'k_2' : 'k'
        $read = Import-LakeParquet $theirs -WarningAction SilentlyContinue | Sort-Object n
        ConvertTo-Json $read.$fromFolders -Compress | Should -BeExactly (ConvertTo-Json @($keys) -Compress)
    }
}
