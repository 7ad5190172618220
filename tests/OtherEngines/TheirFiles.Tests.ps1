BeforeAll {
    . "$PSScriptRoot/../Support/OtherEngines.ps1"
    $engines = Start-Engines
}

AfterAll { Stop-Engines $engines }

Describe 'Parquet from Polars' {
    It 'has the same values' {
        $path = "$TestDrive/a.parquet"
        Invoke-Engines $engines their_files.write @{ path = $path }
        (Import-LakeParquet $path).id | Should -Be 1, 9007199254740993
    }
}
