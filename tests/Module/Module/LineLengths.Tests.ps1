BeforeAll {
    . "$PSScriptRoot/../../Support/Common.ps1"

    $files = Get-ChildItem "$RepositoryRoot/src" -Recurse -Filter *.cs
    $lineCount = ($files.ForEach{ [IO.File]::ReadAllLines($_).Count } | Measure-Object -Sum).Sum
    $long = @($files | Select-String '^.{121}')
}

Describe 'The lines of src' {
    It 'never pass 160 columns' {
        $lineCount | Should -BeGreaterThan 10000
        $long.Where{ $_.Line.Length -gt 160 }.ForEach{ "$($_.Filename):$($_.LineNumber)" } | Should -BeNullOrEmpty
    }

    It 'pass 120 columns less than once in a hundred' {
        $long.Count | Should -BeLessThan ($lineCount / 100)
    }
}
