# Runs the suites in Suites/ on the built module. Generated data is kept in artifacts/benchmark between runs.
param(
    [string[]] $Only = '*',
    [int] $Runs = 5,

    # For the suites Shapes, Memory and Verbs: wildcards for the names of the shapes or jobs, and a factor for their rows.
    [string[]] $Shape = '*',
    [double] $Scale = 1
)

$ErrorActionPreference = 'Stop'
. "$PSScriptRoot/../Support/Common.ps1"
. "$PSScriptRoot/Harness.ps1"
. "$PSScriptRoot/DataShapes.ps1"
. "$PSScriptRoot/Polars.ps1"

"PowerShell $($PSVersionTable.PSVersion) on $([Environment]::ProcessorCount) cores. Medians of up to $Runs runs, each in a new process."
foreach ($suite in Get-ChildItem -LiteralPath "$PSScriptRoot/Suites" -Filter *.ps1) {
    if ($Only | Where-Object { $suite.BaseName -like $_ }) {
        & $suite
    }
}
