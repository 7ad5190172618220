# Piping objects that a script holds, against Export-Csv: as the first export of a process, and as its third.

$objects = {
    $random = [Random]::new(1)
    $start = [datetime]'2024-01-01'
    $departments = 'Sales', 'Finance', 'Forschung & Entwicklung', 'IT', $null
    $rows = foreach ($i in 1..200000) {
        [pscustomobject]@{
            Id         = $i
            Name       = "User $($random.Next())"
            Mail       = "user$i@example.com"
            Department = $departments[$random.Next(5)]
            Enabled    = $random.Next(4) -gt 0
            Created    = $start.AddSeconds($random.Next(30000000))
            Size       = $random.NextInt64(1TB)
            Score      = $random.NextDouble()
        }
    }

    # Otherwise the job that happens to come next pays for making them.
    [GC]::Collect()
}
$jobs = [ordered]@{
    'a table' = 'Connect-SynapsePool -Path "$Work/dw.duckdb"; $rows | Export-SynapseTable Users -Mode Overwrite; Disconnect-SynapsePool'
    'Parquet' = '$rows | Export-LakeParquet "$Work/out.parquet" -Mode Overwrite'
    'CSV'     = '$rows | Export-LakeCsv "$Work/out.csv" -Mode Overwrite'
}
$exportCsv = '$rows | Export-Csv -LiteralPath "$Work/out.csv"'

foreach ($case in @{ Title = 'first run'; WarmUps = 0; AtMost = 2 }, @{ Title = 'third run'; WarmUps = 2; AtMost = 1 }) {
    $contenders = [ordered]@{}
    foreach ($target in $jobs.Keys) {
        $contenders["LakeEtl, to $target"] = @{ Setup = "$objects; $("$($jobs[$target]); " * $case.WarmUps)"; Job = $jobs[$target] }
    }
    $contenders['Export-Csv'] = @{ Setup = "$objects; $("$exportCsv; " * $case.WarmUps)"; Job = $exportCsv }

    $results = Compare-Job "200,000 objects of 8 properties, $($case.Title)" $contenders
    foreach ($target in $jobs.Keys) {
        Write-Figure "To $target / Export-Csv" ($results["LakeEtl, to $target"].Seconds / $results['Export-Csv'].Seconds) $case.AtMost
    }
}
