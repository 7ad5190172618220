BeforeDiscovery {
    . "$PSScriptRoot/../../Support/Common.ps1"
}

BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"
    function Get-SchemaText { ($input | Get-LakeSchema | ForEach-Object { "$($_.Name):$($_.Type)" }) -join ',' }
}

Describe 'Import-LakeCsv' {
    It 'gives typed rows from a file as a German spreadsheet saves it, and says what it chose' {
        $path = New-TestFile prices.csv 'Preisliste;;', '', 'Tag;Preis;PLZ', '14.04.2026;1.234,56;01067', '02.04.2026;7;10115'
        $output = Import-LakeCsv $path -Verbose 4>&1
        $rows = $output | Where-Object { $_ -isnot [Management.Automation.VerboseRecord] }
        $rows | Get-SchemaText | Should -BeExactly 'Tag:date,Preis:double,PLZ:string'
        $rows.Preis | Should -Be 1234.56, 7
        $rows[1].Tag.Month | Should -Be 4
        "$output" | Should -BeLike "*separator ';', header on line 3*day first*decimal comma*"
    }

    It 'takes -Entry and -RowDelimiter, and adds no rows to an archive' {
        $null = New-TestFile packed/a.csv 'id,note~1,x', 'y~'
        $null = New-TestFile packed/b.json '{}'
        [IO.Compression.ZipFile]::CreateFromDirectory("$TestDrive/packed", "$TestDrive/packed.zip")
        $row = Import-LakeCsv TestDrive:/packed.zip -Entry *.CSV -RowDelimiter '~' -SourceColumn file
        $row.note | Should -BeExactly "x`ny"
        $row.file | Should -BeLike '*packed.zip/a.csv'
        { $row | Export-LakeCsv TestDrive:/packed.zip -Mode Append 3>$null } | Should -Throw -ErrorId 'WrongFormat,*'
    }

    It 'writes a new .tsv with tabs, and adds to an old one with its own separator' {
        $row = [pscustomobject]@{ a = 1; b = 2 }
        $row | Export-LakeCsv TestDrive:/new.tsv
        Get-Content TestDrive:/new.tsv | Should -Be "a`tb", "1`t2"
        $row | Export-LakeCsv (New-TestFile old.tsv 'a,b') -Mode Append
        Get-Content TestDrive:/old.tsv | Should -Be 'a,b', '1,2'
    }

    It 'reads what Export-Csv writes' {
        [pscustomobject]@{ n = 1; text = "a,`"b`"`nc"; none = $null; empty = '' } | Export-Csv TestDrive:/own.csv -IncludeTypeInformation -Encoding unicode
        Import-LakeCsv TestDrive:/own.csv | ConvertTo-Json -Compress | Should -BeExactly '{"n":1,"text":"a,\"b\"\nc","none":null,"empty":""}'
    }

    It 'takes <Name>' -ForEach @(
        @{ Name = '-Delimiter'; Lines = "a`tb,c", "1`t2"; Given = @{ Delimiter = 'tab' }; Json = '{"a":1,"b,c":2}' }
        @{ Name = '-Culture'; Lines = 'a;b', '1,234;x'; Given = @{ Culture = [cultureinfo]'de-DE' }; Json = '{"a":1.234,"b":"x"}' }
        @{ Name = '-Header'; Lines = , 'x,y'; Given = @{ Header = 'a', 'b' }; Json = '{"a":"x","b":"y"}' }
        @{ Name = '-NoHeader'; Lines = , 'x,y'; Given = @{ NoHeader = $true }; Json = '{"column1":"x","column2":"y"}' }
        @{ Name = '-HasHeader'; Lines = '1,2', '3,4'; Given = @{ HasHeader = $true }; Json = '{"1":3,"2":4}' }
        @{ Name = '-SkipLines'; Lines = 'x,y', 'a,b', '1,2'; Given = @{ SkipLines = 1 }; Json = '{"a":1,"b":2}' }
        @{ Name = '-NullValue'; Lines = 'a,b', 'NULL,""'; Given = @{ NullValue = 'NULL', '' }; Json = '{"a":null,"b":null}' }
        @{ Name = '-AsText and -Schema'; Lines = 'a,b', '1.50,007'; Given = @{ AsText = $true; Schema = @{ B = 'int' } }; Json = '{"a":"1.50","b":7}' }
        @{ Name = '-Quoting'; Lines = 'a,b', '"x\"y",1'; Given = @{ Quoting = 'Backslash' }; Json = '{"a":"x\"y","b":1}' }
        @{ Name = '-KeepEmptyRows'; Lines = 'a,b', ','; Given = @{ KeepEmptyRows = $true }; Json = '{"a":null,"b":null}' }
        @{ Name = '-First'; Lines = 'a,b', '1,2', 'x,y'; Given = @{ First = 1 }; Json = '{"a":1,"b":2}' }
    ) {
        Import-LakeCsv (New-TestFile given.csv $Lines) @Given -WarningAction Stop | ConvertTo-Json -Compress | Should -BeExactly $Json
    }

    It 'keeps a date that can be read in two ways as text, until -DateFormat settles it' {
        $path = New-TestFile days.csv 'day', '02.04.2026'
        (Import-LakeCsv $path -WarningVariable warnings -WarningAction SilentlyContinue).day | Should -BeExactly '02.04.2026'
        $warnings | Should -BeLike '*-DateFormat*'
        (Import-LakeCsv $path -DateFormat dd.MM.yyyy).day.Month | Should -Be 4
    }

    It 'fails on a row that is too wide, or sets it aside' {
        $path = New-TestFile wide.csv 'a,b', '1,2', '3,4,5'
        { Import-LakeCsv $path } | Should -Throw -ErrorId 'InvalidCsv,*' -ExpectedMessage '*wide.csv, line 3*'
        $rows = Import-LakeCsv $path -RejectPath TestDrive:/rejects.json -SourceColumn file -WarningAction SilentlyContinue
        $rows.file | Should -BeLike '*wide.csv'
        $reject = Get-Content TestDrive:/rejects.json | ConvertFrom-Json
        $reject.line, $reject.record | Should -Be 3, '3,4,5'
    }

    It 'refuses <Id>' -ForEach @(
        @{ Id = 'InvalidDelimiter'; Given = @{ Delimiter = '"' } }
        @{ Id = 'UnknownCulture'; Given = @{ Culture = 'Klingon' } }
        @{ Id = 'InvalidDateFormat'; Given = @{ DateFormat = 'yyyy-mm-dd' } }
        @{ Id = 'UnknownColumn'; Given = @{ Schema = @{ c = 'int' } } }
        @{ Id = 'InvalidArgument'; Given = @{ NoHeader = $true; HasHeader = $true } }
    ) {
        { Import-LakeCsv (New-TestFile plain.csv 'a,b', '1,2') @Given } | Should -Throw -ErrorId "$Id,*"
    }

    It 'can be mocked' {
        Mock Import-LakeCsv { "$Path with $Quoting" }
        Import-LakeCsv in.csv -Quoting None | Should -Be 'in.csv with None'
    }

    It 'reads SearchLog.tsv as a row per line and 7 columns' -Tag 'needs the public samples in ../shared/samples' -Skip:(-not (Test-Path "$SamplesFolder/SearchLog.tsv")) {
        $rows = Import-LakeCsv "$SamplesFolder/SearchLog.tsv" -NoHeader -WarningAction Stop
        $rows.Count | Should -Be @(Get-Content "$SamplesFolder/SearchLog.tsv").Count
        $rows | Get-SchemaText | Should -BeExactly 'column1:long,column2:timestamp,column3:string,column4:string,column5:long,column6:string,column7:string'
        $rows[0].column2 | Should -Be ([datetime]'2012-02-15T11:53:16')
    }
}

Describe 'Export-LakeCsv and Export-LakeJson' {
    BeforeAll {
        $rows = [pscustomobject]@{ id = 1L; text = '=1+1'; kind = 'a' }, [pscustomobject]@{ id = -2L; text = $null; kind = 'b' }
    }

    It 'writes values exactly, and guards formulas only for a spreadsheet' {
        $rows | Export-LakeCsv TestDrive:/exact.csv
        Get-Content TestDrive:/exact.csv | Should -BeExactly 'id,text,kind', '1,=1+1,a', '-2,,b'
        $rows | Export-LakeCsv TestDrive:/sheet.csv -ForSpreadsheet -Delimiter ';' -NoHeader
        Get-Content TestDrive:/sheet.csv | Should -BeExactly "1;`"'=1+1`";a", '-2;;b'
    }

    It 'writes JSON that ConvertFrom-Json reads' {
        $rows | Export-LakeJson TestDrive:/array.json -AsArray
        Get-Content TestDrive:/array.json -Raw | ConvertFrom-Json | ConvertTo-Json | Should -BeExactly ($rows | ConvertTo-Json)
    }

    Context '<_>' -ForEach 'Csv', 'Json' {
        BeforeAll {
            $export, $import, $extension = "Export-Lake$_", "Import-Lake$_", $_.ToLowerInvariant()
        }

        It 'compresses a file whose name ends in .gz, appends to it, and overwrites its own source' {
            $path = "TestDrive:/rows.$extension.gz"
            $rows | & $export $path
            { $rows | & $export $path } | Should -Throw -ErrorId 'PathExists,*'
            $rows | & $export $path -Mode Append
            & $import $path | Select-LakeColumn id | & $export $path -Mode Overwrite
            Get-Content $path -AsByteStream -TotalCount 2 | Should -Be 0x1F, 0x8B
            & $import $path | ConvertTo-Json -Compress | Should -BeExactly '[{"id":1},{"id":-2},{"id":1},{"id":-2}]'
        }

        It 'appends in place of the Ctrl-Z that copy leaves at the end' {
            $path = Join-Path $TestDrive "joined.$extension"
            $rows | Select-LakeColumn id | & $export $path
            [IO.File]::AppendAllText($path, "`u{1A}")
            $rows | Select-LakeColumn id | & $export $path -Mode Append
            & $import $path | ConvertTo-Json -Compress | Should -BeExactly '[{"id":1},{"id":-2},{"id":1},{"id":-2}]'
        }

        It 'writes compressed parts into key=value folders' {
            $rows | & $export "TestDrive:/$extension" -PartitionBy kind -Compression Gzip
            (Get-ChildItem "TestDrive:/$extension/kind=b").Name | Should -BeLike "*.$extension.gz"
            & $import "TestDrive:/$extension" | ConvertTo-Json | Should -BeExactly ($rows | ConvertTo-Json)
        }

        It 'warns where the name hides the compression' {
            $rows | & $export "TestDrive:/hidden.$extension" -Compression Gzip -WarningVariable warnings -WarningAction SilentlyContinue
            $warnings | Should -BeLike '*.gz*'
        }
    }
}
