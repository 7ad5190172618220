BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    . "$PSScriptRoot/../../Support/DuckDb.ps1"
    $radio = New-RadioSample "$TestDrive/radio.json"
    $rows = [pscustomobject]@{ id = 1; key = 'a' }, [pscustomobject]@{ id = 2; key = 'b' }
    Push-Location $TestDrive
}

AfterAll {
    Pop-Location
}

Describe 'Export-LakeParquet' {
    It 'writes what DuckDB reads as the same rows, with <_> compression' -ForEach Snappy, None, gzip, Zstd, Brotli, Lz4 {
        Import-LakeJson $radio | Export-LakeParquet "$_.parquet" -Compression $_ | Should -BeNullOrEmpty

        Get-DuckDbDigest "read_parquet('$TestDrive/$_.parquet')" | Should -Be (Get-DuckDbDigest "read_json('$radio')")
        (Invoke-DuckDb "FROM parquet_metadata('$TestDrive/$_.parquet') LIMIT 1").compression | Should -BeLike ($_ -eq 'None' ? 'UNCOMPRESSED' : "$_*")
    }

    It 'keeps the values and types of ordinary objects' {
        $row = [ordered]@{
            when = [datetime]::MaxValue; instant = [datetimeoffset]::new(638000000000000001, [timespan]::Zero); price = 1.50d
            id = [guid]::NewGuid(); bytes = [byte[]](0, 255); empty = ''; none = $null; nested = @{ list = 1, 2 }
        }
        $row | Export-LakeParquet objects.parquet -WarningAction Ignore

        $read = Import-LakeParquet objects.parquet
        foreach ($name in 'when', 'instant', 'price', 'id') {
            $read.$name.Equals($row[$name]) | Should -BeTrue -Because $name
        }
        $read.bytes | Should -Be 0, 255
        $read.empty | Should -BeExactly ''
        $null -eq $read.none | Should -BeTrue
        $read.nested.list | Should -Be 1, 2
    }

    It 'filters a portable file by the types that it had' {
        $written = 9, 10 | ForEach-Object { [pscustomobject]@{ id = New-Guid; at = [timespan]::FromHours($_) } }
        $written | Export-LakeParquet portable.parquet -Portable -WarningAction Stop

        $id, $at = $written[0].id, $written[0].at
        (Import-LakeParquet portable.parquet | Select-LakeRow { $_.id -eq $id }).at | Should -Be $at
        (Import-LakeParquet portable.parquet | Select-LakeRow { $_.at -gt $at }).id | Should -Be $written[1].id
    }

    It 'writes nothing if its warning about Spark stops it' -ForEach 'stopped.parquet', 'stopped' {
        $path = $_
        { @{ id = [guid]::NewGuid() } | Export-LakeParquet $path -WarningAction Stop 3>$null } |
            Should -Throw '*-Portable*'
        $path | Should -Not -Exist
    }

    It 'refuses -Portable with what Spark cannot read' -ForEach @(
        @{ With = @{ Compression = 'Brotli' } }
        @{ With = @{ TimestampUnit = 'Nanoseconds' } }
    ) {
        { $rows | Export-LakeParquet refused.parquet -Portable @With } | Should -Throw -ErrorId 'InvalidArgument,*'
    }

    It 'refuses a timestamp that the chosen unit would cut' {
        { @{ when = [datetime]::new(1) } | Export-LakeParquet cut.parquet -TimestampUnit Microseconds } | Should -Throw -ErrorId 'ValueDoesNotFit,*'
        'cut.parquet' | Should -Not -Exist
    }

    It 'applies the modes to a partitioned folder' {
        $rows | Export-LakeParquet modes -PartitionBy key
        { $rows | Export-LakeParquet modes -PartitionBy key } | Should -Throw -ErrorId 'PathExists,*'
        $rows | Export-LakeParquet modes -PartitionBy key -Mode Ignore
        $rows[0] | Export-LakeParquet modes -PartitionBy key -Mode append
        (Import-LakeParquet modes).id | Should -Be 1, 1, 2

        Import-LakeParquet modes | Where-Object key -EQ b | Export-LakeParquet modes -PartitionBy key -Mode Overwrite
        (Get-ChildItem modes -Force).Name | Should -Be 'key=b'
    }

    It 'takes a path that ends in a slash for a folder, and wildcard characters literally' {
        $rows | Export-LakeParquet 'slash[1].parquet/'

        (Get-ChildItem -LiteralPath 'slash[1].parquet').Name | Should -BeLike 'part-00000-*.snappy.parquet'
    }

    It 'changes nothing under -WhatIf, but still finds what would fail' {
        $rows | Export-LakeParquet whatif/new.parquet -WhatIf
        'whatif' | Should -Not -Exist
        { $rows | Export-LakeParquet . -Mode Overwrite -WhatIf } | Should -Throw -ErrorId 'FolderHoldsOtherData,*'
    }

    It 'leaves the file when the pipeline before it <Name>' -ForEach @(
        @{ Name = 'throws'; Source = { $rows[0]; throw 'Broken.' }; Id = 'Broken.' }
        @{ Name = 'gives nothing'; Source = { }; Id = 'EmptyOverwrite,*' }
    ) {
        $rows | Export-LakeParquet kept.parquet -Mode Overwrite

        { & $Source | Export-LakeParquet kept.parquet -Mode Overwrite } | Should -Throw -ErrorId $Id
        (Import-LakeParquet kept.parquet).id | Should -Be 1, 2
    }

    It 'leaves the folder when it is stopped while it writes' {
        $rows | Export-LakeParquet stopped
        $shell = [powershell]::Create().AddScript({
                param($Module, $Folder)
                Import-Module $Module
                Invoke-LakeQuery 'SELECT range AS id FROM range(1000000000000)' | Export-LakeParquet $Folder -Mode Overwrite
            }).AddArgument($ModulePath).AddArgument("$TestDrive/stopped")
        try {
            $running = $shell.BeginInvoke()
            while (-not $running.IsCompleted -and -not (Test-Path stopped/_lakeetl-*)) {
                Start-Sleep -Milliseconds 20
            }
            $shell.Stop()
            $shell.InvocationStateInfo.State | Should -Be Stopped
        }
        finally {
            $shell.Dispose()
        }

        Get-ChildItem stopped -Force | Should -HaveCount 1
        (Import-LakeParquet stopped).id | Should -Be 1, 2
    }

    It 'refuses <Name>' -ForEach @(
        @{ Name = 'two paths'; Arguments = @{ Path = 'a', 'b' }; Id = 'InvalidArgument,*' }
        @{ Name = 'Upsert'; Arguments = @{ Path = 'a'; Mode = 'Upsert' }; Id = 'ParameterArgumentValidationError,*' }
        @{ Name = 'an unknown partition column'; Arguments = @{ Path = 'a'; PartitionBy = 'kye' }; Id = 'UnknownColumn,*' }
    ) {
        { $rows | Export-LakeParquet @Arguments } | Should -Throw -ErrorId $Id
        'a' | Should -Not -Exist
    }
}

Describe 'Import-LakeParquet' {
    BeforeAll {
        $null = Invoke-DuckDb "COPY (SELECT range AS id, range % 2 AS odd, MAP {'k': range} AS tags FROM range(4)) TO '$TestDrive/duck' (FORMAT parquet, PARTITION_BY odd)"
    }

    It 'reads a folder that DuckDB wrote' {
        $read = Import-LakeParquet duck -SourceColumn file

        $read.id | Should -Be 0, 2, 1, 3
        $read.odd | Should -Be 0, 0, 1, 1
        $read[1].tags[0].value | Should -Be 2
        $read[3].file | Should -BeLike '*odd=1?data_0.parquet'
    }

    It 'takes wildcards, piped items, -First and -Schema' {
        (Import-LakeParquet duck/odd=[1] -First 1).odd | Should -Be 1
        (Get-LakeItem duck -Recurse -File | Import-LakeParquet).odd | Should -Be 0, 0, 1, 1
        (Import-LakeParquet duck -Schema @{ id = 'string'; odd = 'bool' } | Get-LakeSchema).Type | Should -Be 'string', 'list<struct<key:string,value:long>>', 'bool'
    }

    It 'names the nearest columns, also among those that it left unread' {
        { Import-LakeParquet duck | Select-LakeColumn tag } | Should -Throw -ErrorId 'UnknownColumn,*' -ExpectedMessage '*tags*'
    }

    It 'refuses other formats and Delta tables' {
        $rows | Export-LakeParquet delta
        $null = New-TestFile delta/_delta_log/00000000000000000000.json '{}'

        { Import-LakeParquet $radio } | Should -Throw -ErrorId 'WrongFormat,*'
        { Import-LakeParquet delta } | Should -Throw -ErrorId 'DeltaTable,*'
    }
}
