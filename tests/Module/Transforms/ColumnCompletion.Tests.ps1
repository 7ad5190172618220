BeforeAll {
    . $PSScriptRoot/../../Support/Common.ps1
    $folder = $TestDrive
    $file = New-TestFile people.json '{"first":"a","fee [EUR]":1,"it''s":2,"home":{"city":"x"}}'
    $null = @{ id = 1 } | Export-LakeDelta "$folder/table"

    function Get-Completion([string] $Line) {
        [Management.Automation.CommandCompletion]::CompleteInput($Line, $Line.Length, $null).CompletionMatches.
        Where({ $_.ResultType -eq 'ParameterValue' }).CompletionText
    }

    # The first read of a process can miss the completer's time limit on a busy machine.
    function Wait-Completion([string] $Line) {
        foreach ($attempt in 1..20) {
            if ($names = Get-Completion $Line) {
                return $names
            }
        }
    }
}

Describe 'Completion of column names' {
    It 'completes <Line>' -ForEach @(
        @{ Line = 'Import-LakeJson $file | Select-LakeColumn '; Names = 'first', "'fee [EUR]'", "'it''s'", 'home' }
        @{ Line = 'Import-LakeJson $file | Protect-LakeColumn first -Key $key | Convert-LakeColumn HOME.'; Names = 'home.city' }
        @{ Line = 'Import-LakeDelta "$folder/table" | Select-LakeColumn '; Names = 'id' }
        @{ Line = 'Import-LakeJson -LiteralPath "$folder/people.json" | Select-LakeColumn home, FI'; Names = 'first' }
        @{ Line = 'Import-LakeJson $file -Schema @{ first = [string] } | ? first | Sort-Object first | Rename-LakeColumn h'; Names = 'home' }
        @{ Line = 'Import-LakeJson $file | Rename-LakeColumn first hello | Expand-LakeColumn home | Measure-LakeColumn h'; Names = 'hello', 'home_city' }
        @{ Line = 'Import-LakeJson $file | Select-LakeColumn first | Add-LakeColumn more 1 | Select-LakeColumn -Exclude '; Names = 'first', 'more' }
    ) {
        Wait-Completion $Line | Should -Be $Names
    }

    It 'runs none of the typed code and writes nothing' {
        $marker = Join-Path $TestDrive marker
        function Set-Marker { Set-Content $marker ran; $file }

        Wait-Completion 'Import-LakeJson $file -RejectPath $marker -OutVariable kept | Add-LakeColumn more { Set-Marker } | Select-LakeColumn m' | Should -Be more
        Get-Completion 'Import-LakeJson (Set-Marker) | Select-LakeColumn ' | Should -BeNullOrEmpty
        Get-Completion 'Import-LakeJson "$(Set-Marker)" | Select-LakeColumn ' | Should -BeNullOrEmpty
        Get-Completion 'Set-Marker | Import-LakeJson | Select-LakeColumn ' | Should -BeNullOrEmpty
        Get-Completion "Import-LakeJson `$file | Invoke-LakeQuery ""COPY input TO '$marker'"" | Select-LakeColumn " | Should -BeNullOrEmpty

        $marker | Should -Not -Exist
        Test-Path variable:kept | Should -BeFalse
    }

    It 'offers nothing for <_>' -ForEach @(
        'Select-LakeColumn '
        'Import-LakeJson ./missing.json | Select-LakeColumn '
        'Import-LakeJson $undefined | Select-LakeColumn '
        'Import-LakeJson | Select-LakeColumn '
        'Import-LakeJson $file | ForEach-Object { $_.home } | Select-LakeColumn '
        'Import-LakeJson $file | Rename-LakeColumn first | Select-LakeColumn '
    ) {
        Get-Completion $_ | Should -BeNullOrEmpty
    }

    It 'returns while the file still keeps its reader waiting' -Tag 'needs Linux or macOS' -Skip:$IsWindows {
        $pipe = Join-Path $TestDrive pipe.json
        mkfifo $pipe

        Get-Completion 'Import-LakeJson $pipe | Select-LakeColumn ' | Should -BeNullOrEmpty

        # Opening the other end lets the abandoned reader go.
        [IO.FileStream]::new($pipe, 'Open', 'ReadWrite', 'ReadWrite').Dispose()
    }
}
