BeforeAll {
    $rows = [pscustomobject]@{ id = 1; zip = '007'; day = [datetime]'2024-02-29' },
        [pscustomobject]@{ id = 2; zip = '=1+1'; day = $null }
    Push-Location $TestDrive
    $rows | Export-LakeExcel ./book.xlsx -Sheet Jan
    $rows[0] | Export-LakeExcel ./book.xlsx -Sheet Feb -Mode Append
}

AfterAll {
    Pop-Location
}

Describe 'Import-LakeExcel' {
    It 'reads the first sheet of a piped file, and names the other' {
        $read = Get-Item ./book.xlsx | Import-LakeExcel -WarningVariable warnings -WarningAction SilentlyContinue

        $read.zip | Should -BeExactly '007', '=1+1'
        $read.day | Should -Be ([datetime]'2024-02-29'), $null
        $warnings | Should -BeLike "*'Feb'*"
    }

    It 'reads a folder whose files have different formats, and changes none but .xlsx' {
        $rows[0] | Export-LakeExcel ./mixed/a.xlsx
        Set-Content ./mixed/b.xls '<table><tr><th>id<th>zip<tr><td>2<td>008</table>'

        (Import-LakeExcel ./mixed).ForEach{ "$($_.id) $($_.zip)" } | Should -Be '1 007', '2 008'
        { $rows | Export-LakeExcel ./mixed/b.xls -Mode Append } | Should -Throw -ErrorId 'WrongFormat,*'
        { $rows | Export-LakeExcel ./mixed/b.xls -Mode Overwrite } | Should -Throw -ErrorId 'WrongFormat,*'
        (Import-LakeExcel ./mixed/b.xls).zip | Should -BeExactly '008'
    }

    It 'reads sheets by wildcard, and sets bad rows aside' {
        $options = @{ Schema = @{ zip = 'int' }; RejectPath = './bad.json'; WarningAction = 'Ignore' }
        $read = Import-LakeExcel ./book.xlsx -Sheet * -SheetColumn month -SourceColumn file @options

        $read.ForEach{ "$($_.month) $($_.zip) $(Split-Path -Leaf $_.file)" } | Should -Be 'Jan 7 book.xlsx', 'Feb 7 book.xlsx'
        (Import-LakeJson ./bad.json).line | Should -Be 3
    }

    It 'refuses <Options.Keys>' -ForEach @(
        @{ Options = @{ Cluster = 'any' }; Id = 'NotSupportedOnCluster' }
        @{ Options = @{ Table = 'T'; Range = 'A1' }; Id = 'InvalidArgument' }
        @{ Options = @{ MaxErrors = 1 }; Id = 'InvalidArgument' }
    ) {
        { Import-LakeExcel ./book.xlsx @Options } | Should -Throw -ErrorId "$Id,*"
    }

    It 'gives its columns to tab completion' {
        $line = 'Import-LakeExcel ./book.xlsx -Sheet Feb | Select-LakeColumn z'

        # A completion gives up after a moment, which the first one may need on a busy machine.
        $tries = 1..5 | ForEach-Object { (TabExpansion2 $line $line.Length).CompletionMatches.CompletionText }
        $tries | Should -Contain zip
    }
}

Describe 'Export-LakeExcel' {
    It 'replaces a sheet with rows from that very sheet, and keeps the other' {
        Copy-Item ./book.xlsx ./own.xlsx

        Import-LakeExcel ./own.xlsx -Sheet Jan | Select-LakeColumn id | Export-LakeExcel ./own.xlsx -Sheet Jan -Mode Overwrite

        (Import-LakeExcel ./own.xlsx -Sheet Jan | Get-LakeSchema).Name | Should -Be id
        (Import-LakeExcel ./own.xlsx -Sheet Feb).zip | Should -BeExactly '007'
    }

    It 'changes nothing when the pipeline fails, and says under -WhatIf that it would not drop sheets' {
        $before = (Get-FileHash ./book.xlsx).Hash

        { & { $rows; throw 'halfway' } | Export-LakeExcel ./book.xlsx -Sheet Jan -Mode Overwrite } | Should -Throw halfway
        { @() | Export-LakeExcel ./book.xlsx -Sheet Jan -Mode Overwrite } | Should -Throw -ErrorId 'EmptyOverwrite,*'
        { $rows | Export-LakeExcel ./book.xlsx -Mode Overwrite -WhatIf } | Should -Throw -ErrorId 'SheetNotNamed,*'
        (Get-FileHash ./book.xlsx).Hash | Should -Be $before
    }

    It 'makes a real time of a finer one when asked' {
        @{ at = [datetime]'2024-02-29T08:30:00.1239999' } | Export-LakeExcel ./times.xlsx -TruncateTime

        (Import-LakeExcel ./times.xlsx).at | Should -Be ([datetime]'2024-02-29T08:30:00.123')
    }

    It 'writes a workbook for each partition' {
        $rows | Export-LakeExcel ./parts -PartitionBy id

        (Import-LakeExcel ./parts).ForEach{ "$($_.id) $($_.zip)" } | Should -Be '1 007', '2 =1+1'
    }

    It 'refuses a name under which Excel would not open the file' {
        { $rows | Export-LakeExcel ./old.xls } | Should -Throw -ErrorId 'InvalidPath,*'
    }
}
