$testResults = "$BuildRoot/artifacts/test-results"

# Starts a program with its output kept apart, so that several can run at once.
function Start-TestRun([string] $Name, [string] $Program, [string[]] $Arguments) {
    $start = [Diagnostics.ProcessStartInfo]::new($Program, $Arguments)
    $start.WorkingDirectory = $BuildRoot
    $start.RedirectStandardOutput = $start.RedirectStandardError = $true

    # The tests start hundreds of short processes, in which profile-guided compiling only costs time.
    $start.Environment.DOTNET_TieredPGO = 0
    $process = [Diagnostics.Process]::Start($start)
    [pscustomobject]@{ Name = $Name; Process = $process; Output = $process.StandardOutput.ReadToEndAsync(), $process.StandardError.ReadToEndAsync() }
}

function Start-PesterRun([string] $Version, [string[]] $Launcher, [string[]] $Options = @()) {
    $arguments = '-NoProfile', '-NonInteractive', '-File', "$BuildRoot/tests/Invoke-ModuleTests.ps1", '-ResultPath', "$testResults/pester-$Version.json"
    Start-TestRun "Pester on PowerShell $Version" $Launcher[0] (@($Launcher | Select-Object -Skip 1) + $arguments + $Options)
}

# Prints a run's output, and returns its counts. A run that fails without a failed test counts as one failure.
function Complete-TestRun([pscustomobject] $Run, [scriptblock] $ReadCounts) {
    $Run.Process.WaitForExit()
    Write-Build Cyan "== $($Run.Name)" | Out-Host

    # A server that outlived the run would hold its output open for ever.
    $Run.Output | Where-Object { $_.Wait(10000) } | ForEach-Object { $_.Result.TrimEnd() } | Out-Host
    $counts = try { & $ReadCounts } catch { Write-Warning "$($Run.Name) left no result: $_"; @{ Failed = 1 } }
    [pscustomobject]@{
        Passed  = [int]$counts.Passed
        Failed  = [Math]::Max([int]$counts.Failed, [int]($Run.Process.ExitCode -ne 0))
        Skipped = [int]$counts.Skipped
        Skips   = @($counts.Skips | Where-Object { $_ } | ForEach-Object { "$($Run.Name): $_" })
    }
}

task TestPrograms {
    Build-Project LakeEtl.sln
    $installed = Get-Item tests/node_modules/.package-lock.json -Force -ErrorAction Ignore
    if ($installed.LastWriteTimeUtc -lt (Get-Item tests/package-lock.json).LastWriteTimeUtc) {
        Set-Location tests
        exec { npm ci --no-audit --no-fund --loglevel error }
    }
}

# Synopsis: Runs the Pester files that -Only names on what is already built.
task Pester {
    exec { & "$BuildRoot/tests/Invoke-ModuleTests.ps1" -Only $Only }
}

# Synopsis: Builds and runs the xUnit classes whose names contain one of -Only.
task Unit {
    Build-Project tests/LakeEtl.Engine.Tests
    $filter = $Only.ForEach{ "FullyQualifiedName~$($_.Trim('*') ? $_.Trim('*') : 'LakeEtl')" } -join '|'
    exec { dotnet test (Get-TestProgram LakeEtl.Engine.Tests) --filter $filter '--' RunConfiguration.TreatNoTestsAsError=true }
}

# Synopsis: Builds with the analyzers, checks the formatting, and runs xUnit and, on PowerShell 7.6 and 7.4, Pester.
task Test TestPrograms, Build, {
    remove $testResults
    $null = New-Item -ItemType Directory $testResults

    # Tests that start dozens of processes take minutes, and don't depend on PowerShell's version.
    $older = "$BuildRoot/artifacts/bin/LakeEtl.PowerShell74/release/LakeEtl.PowerShell74$($IsWindows ? '.exe' : '')"
    $pesterRuns = [ordered]@{
        '7.6' = Start-PesterRun 7.6 (Get-PowerShellLauncher)
        '7.4' = Start-PesterRun 7.4 $older ('-ExcludeTag', 'OneVersion')
    }
    $counts = @(
        $xunit = 'test', (Get-TestProgram LakeEtl.Engine.Tests), '--logger', 'trx;LogFileName=xunit.trx', '--results-directory', $testResults
        Complete-TestRun (Start-TestRun xUnit dotnet $xunit) {
            $run = ([xml](Get-Content -Raw -LiteralPath "$testResults/xunit.trx")).TestRun
            $counters = $run.ResultSummary.Counters
            $skips = $run.Results.UnitTestResult | Where-Object outcome -EQ NotExecuted |
                ForEach-Object { "$($_.testName), because: $($_.Output.ErrorInfo.Message ?? $_.Output.StdOut)" }
            @{ Passed = $counters.passed; Failed = $counters.failed; Skipped = $counters.total - $counters.executed; Skips = $skips }
        }
        Complete-TestRun (Start-TestRun 'dotnet format' dotnet ('format', 'LakeEtl.sln', '--verify-no-changes', '--no-restore')) { @{} }
        foreach ($version in $pesterRuns.Keys) {
            Complete-TestRun $pesterRuns[$version] { Get-Content -Raw -LiteralPath "$testResults/pester-$version.json" | ConvertFrom-Json }
        }
    )
    Write-Build Cyan '== Skipped'
    $counts.Skips
    $counts | Measure-Object Passed, Failed, Skipped -Sum | ForEach-Object { $TestTotals[$_.Property] += $_.Sum }
}
