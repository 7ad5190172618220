# Joining, grouping and sorting, in the shapes of the database-like operations benchmark, on data of our own.
# Every job reads Parquet and writes Parquet. Text keys come in two spellings, so each contender has to fold their case.

. "$PSScriptRoot/../../Support/OtherEngines.ps1"

function Get-VerbSample([long] $Rows) {
    $folder = Join-Path $BenchmarkFolder "verbs-$Rows"
    if (-not (Test-Path -LiteralPath $folder)) {
        $null = Measure-Job -Variables @{ Rows = $Rows; Folder = $folder } @{
            Uses = 'DuckDb'
            Job  = {
                $connection = Open-DuckDb
                $many, $some = ($Rows / 100), ($Rows / 1000)
                Invoke-DuckDb -Connection $connection "
                    CREATE MACRO pick(i, salt, n) AS (hash(i * 16 + salt) % n)::INT + 1;
                    CREATE MACRO amount(i) AS pick(i, 0, 100000000) / 1e6;
                    CREATE MACRO spelled(i, n, width) AS if(hash(i) % 4 = 0, 'ID', 'id') || lpad(n::VARCHAR, width, '0');
                    COPY (SELECT spelled(i, pick(i, 1, 100), 3) AS id1, spelled(i, pick(i, 2, 100), 3) AS id2,
                        spelled(i, pick(i, 3, $many), 10) AS id3, pick(i, 4, 100) AS id4, pick(i, 5, 100) AS id5,
                        pick(i, 6, $many) AS id6, pick(i, 7, 5) AS v1, pick(i, 8, 15) AS v2, amount(i) AS v3
                        FROM range($Rows) t(i)) TO '$Work/groups.parquet';
                    COPY (SELECT pick(i, 1, $some) AS id2, pick(i, 2, $Rows) AS id3, spelled(i, id2, 6) AS id5,
                        spelled(i, id3, 10) AS id6, amount(i) AS v1 FROM range($Rows) t(i)) TO '$Work/left.parquet';
                    COPY (SELECT (i * 7919 % $some + $some // 10)::INT AS number, spelled(i, number, 6) AS text, amount(i) AS v2
                        FROM range($some) t(i)) TO '$Work/small.parquet';
                    COPY (SELECT (i * 7919 % $Rows + $Rows // 10)::INT AS number, spelled(i, number, 10) AS text, amount(i) AS v2
                        FROM range($Rows) t(i)) TO '$Work/large.parquet'"
                Copy-Item -LiteralPath $Work $Folder -Recurse
            }
        }
    }
    $folder
}

# In Sql and Polars, groups, left, small and large stand for the files. Compared is what the outputs must agree in.
function New-GroupJob([string] $Title, [string[]] $Keys) {
    $isText = { $args[0] -in 'id1', 'id2', 'id3' }
    $folded = $Keys.ForEach{ (& $isText $_) ? "lower($_)" : $_ } -join ', '
    $firsts = $Keys.ForEach{ (& $isText $_) ? "first($_) AS $_" : $_ } -join ', '
    $by = $Keys.ForEach{ (& $isText $_) ? "col('$_').str.to_lowercase().alias('folded_$_')" : "'$_'" } -join ', '
    $spellings = $Keys.Where{ & $isText $_ }.ForEach{ "col('$_').first(), " } -join ''
    @{
        Title    = $Title
        Ours     = "Import-LakeParquet `$groups | Group-LakeRow $($Keys -join ', ') -Sum v1 -Average v3"
        Sql      = "SELECT $firsts, count(*) AS Count, sum(v1)::BIGINT AS v1_sum, avg(v3) AS v3_average FROM groups GROUP BY $folded"
        Polars   = "groups.group_by($by, maintain_order=True).agg(${spellings}Count=pl.len(), v1_sum=col('v1').sum(), " +
        "v3_average=col('v3').mean()).select(pl.exclude('^folded_.*$'))"
        Compared = "$folded, Count::BIGINT, v1_sum::BIGINT, round(v3_average * Count * 1e6)"
    }
}

function New-JoinJob([string] $Title, [string] $Right, [string] $LeftKey, [string] $RightKey) {
    $sqlFold, $polarsFold = $RightKey -eq 'text' ? ('lower', '.str.to_lowercase()') : ('', '')
    $other = $RightKey -eq 'text' ? 'number' : 'text'
    @{
        Title    = $Title
        Ours     = "Import-LakeParquet `$left | Join-LakeRow (Import-LakeParquet `$$Right -AsFrame) @{ $LeftKey = '$RightKey' }"
        Sql      = "SELECT l.*, $other, v2 FROM ""left"" l JOIN $Right r ON $sqlFold(l.$LeftKey) = $sqlFold(r.$RightKey)"
        Polars   = "left.join($Right, left_on=col('$LeftKey')$polarsFold, right_on=col('$RightKey')$polarsFold, " +
        "maintain_order='left').select(*left.collect_schema(), '$other', 'v2')"
        Compared = '*'
    }
}

function New-SortJob([string] $Title, [string] $Key, [int] $Top) {
    $sqlFold, $polarsFold = $Key -eq 'id3' ? ('lower', '.str.to_lowercase()') : ('', '')
    @{
        Title    = $Title
        Ours     = "Import-LakeParquet `$groups | Sort-LakeRow $Key $($Top ? "-Top $Top" : '')"
        Sql      = "FROM groups ORDER BY $sqlFold($Key) $($Top ? "LIMIT $Top" : '')"
        Polars   = "groups.sort(col('$Key')$polarsFold, maintain_order=True)$($Top ? ".head($Top)" : '')"
        Compared = "row_number() OVER (), $sqlFold($Key)"
    }
}

$jobs = @(
    New-GroupJob '100 groups, text key' id1
    New-GroupJob '100 groups, number key' id4
    New-GroupJob 'Groups of 100 rows, text key' id3
    New-GroupJob 'Groups of 100 rows, number key' id6
    New-GroupJob 'A group for each row, six keys' id1, id2, id3, id4, id5, id6
    New-JoinJob 'Small right side, number key' small id2 number
    New-JoinJob 'Small right side, text key' small id5 text
    New-JoinJob 'Large right side, number key' large id3 number
    New-JoinJob 'Large right side, text key' large id6 text
    New-SortJob 'Sort by a number' v3
    New-SortJob 'Sort by text' id3
    New-SortJob 'Top ten' v3 10
)
$expressionJobs = @(
    @{
        Title    = 'Trim and upper case'
        Ours     = 'Import-LakeParquet $groups | Add-LakeColumn added { $_.id3.Trim().ToUpper() }'
        Sql      = 'SELECT *, upper(trim(id3)) AS added FROM groups'
        Compared = '*'
    }
    @{
        Title    = 'Lookup in a hashtable'
        Ours     = '$table = @{}; 1..100 | ForEach-Object { $table[''id{0:000}'' -f $_] = "name $_" }; ' +
        'Import-LakeParquet $groups | Add-LakeColumn added { $table[$_.id1] }'
        Sql      = "SELECT groups.*, 'name ' || i AS added FROM groups LEFT JOIN range(1, 101) t(i) ON lower(id1) = printf('id%03d', i)"
        Compared = '*'
    }
)

# A warm contender has run its job twice before the clock starts.
function Compare-VerbJob([hashtable] $Job, [long] $Rows, [switch] $Warm) {
    $folder = Get-VerbSample $Rows
    $variables = @{ Sql = $Job.Sql; Compared = $Job.Compared; Plan = $Job.Polars; Folder = $folder; Python = $python; Script = $polarsScript }
    'groups', 'left', 'small', 'large' | ForEach-Object { $variables[$_] = "$folder/$_.parquet" }
    $check = { Get-DuckDbDigest "(SELECT $Compared FROM '$Work/out.parquet')" }
    $ours = @{ Job = "$($Job.Ours) | Export-LakeParquet ""`$Work/out.parquet"" -Mode Overwrite"; Check = $check }
    $duckDb = @{
        Uses  = 'DuckDb'
        Setup = {
            $connection = Open-DuckDb
            'groups', 'left', 'small', 'large' | ForEach-Object { Invoke-DuckDb "CREATE VIEW ""$_"" AS FROM '$Folder/$_.parquet'" -Connection $connection }
        }
        Job   = { Invoke-DuckDb "COPY ($Sql) TO '$Work/out.parquet'" -Connection $connection }
        Check = $check
    }
    $contenders = [ordered]@{ LakeEtl = $ours; DuckDB = $duckDb }
    if ($Warm) {
        $contenders.Values.ForEach{ $_.Setup = $_.Setup, $_.Job, $_.Job -join "`n" }
    }
    else {
        $contenders.Polars = @{ Uses = 'DuckDb'; Program = { & $Python $Script $Folder $Plan "$Work/out.parquet" }; Check = $check }
        $contenders['LakeEtl on a small host'] = $ours + @{ Environment = @{ LAKEETL_HOST_MEMORY_MB = 400 }; Runs = 1; PeakMB = 400 }
        $ours.PeakMB = 700
    }

    $results = Compare-Job ('{0}, {1:N0} rows' -f $Job.Title, $Rows) $contenders $variables
    $ratio = $results.LakeEtl.Seconds / ($results.DuckDB.Seconds, $results.Polars.Seconds -ne $null | Measure-Object -Minimum).Minimum
    Write-Figure 'Ours / the faster peer' $ratio ($Warm ? 1.5 : 1.25)
    [pscustomobject]@{
        Job         = $Job.Title
        Rows        = $Rows
        LakeEtl     = $results.LakeEtl.Seconds
        DuckDB      = $results.DuckDB.Seconds
        Polars      = $results.Polars.Seconds
        Ratio       = $ratio
        MB          = [int]$results.LakeEtl.PeakMB
        SmallHostMB = [int]$results['LakeEtl on a small host'].PeakMB
        DuckDbMB    = [int]$results.DuckDB.PeakMB
        PolarsMB    = [int]$results.Polars.PeakMB
    }
}

$python = Get-EnginesPython
$polarsScript = "$PSScriptRoot/../polars_verbs.py"
$isChosen = { $title = $_.Title; $Shape.Where{ $title -like $_ } }
$summary = @(
    $jobs.Where($isChosen).ForEach{ Compare-VerbJob $_ (10000000 * $Scale) }
    ($jobs + $expressionJobs).Where($isChosen).ForEach{ Compare-VerbJob $_ (1000000 * $Scale) -Warm }
)
$summary | Format-Table -Property * | Out-String -Width 160 | Write-Host
