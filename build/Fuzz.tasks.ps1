# Synopsis: Fuzzes each parser that uses pointers for ten minutes. -Only names some of them.
task Fuzz {
    Build-Project tests/LakeEtl.Fuzzer
    $folder = "$BuildRoot/artifacts/fuzz"
    $built = Get-TestProgram LakeEtl.Fuzzer
    $program = "$folder/program/LakeEtl.Fuzzer.dll"
    remove "$folder/program"
    $null = New-Item -ItemType Directory $folder -Force
    Copy-Item -LiteralPath (Split-Path $built) "$folder/program" -Recurse
    exec { dotnet $built instrument $program }

    $parsers = 'QuickRecords', 'CompactJsonParser', 'StrictCsv' |
        Where-Object { $name = $_; $Only.Where{ $name -like $_ } }
    assert ($null -ne $parsers) "-Only $Only names no parser."
    $failed = foreach ($parser in $parsers) {
        Write-Build Cyan "== $parser" | Out-Host
        dotnet $program run $parser "$folder/$parser" 10 | Out-Host
        if ($LASTEXITCODE) { $parser }
    }
    if ($failed) {
        throw "The fuzzer found faults in $($failed -join ', '). Their inputs are in $folder, named finding-N, " +
        "or running after a crash. Repeat one with: dotnet $built replay PARSER FILE"
    }
}
