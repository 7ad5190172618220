# Synopsis: Exchanges files with Spark, delta-rs, pyarrow and Polars. Needs them in a Python, or micromamba.
task OtherEngines Build, {
    . "$BuildRoot/tests/Support/OtherEngines.ps1"
    $result = "$BuildRoot/artifacts/test-results/other-engines.json"
    remove $result
    $null = New-Item -ItemType Directory -Force (Split-Path $result)

    # A failure is counted and not thrown, so that the totals of a Test task before this one are still printed.
    try {
        Write-Build Cyan "Using $(Get-EnginesPython)"
        & "$BuildRoot/tests/Invoke-ModuleTests.ps1" -Folder tests/OtherEngines -Only $Only -ResultPath $result
        $counts = Get-Content -Raw -LiteralPath $result | ConvertFrom-Json
        $counts.Failed = [Math]::Max($counts.Failed, $LASTEXITCODE)
        $counts.Skips
    }
    catch {
        Write-Build Red $_
        $counts = @{ Passed = 0; Failed = 1; Skipped = 0 }
    }
    foreach ($outcome in 'Passed', 'Failed', 'Skipped') {
        $TestTotals[$outcome] += $counts.$outcome
    }
}
