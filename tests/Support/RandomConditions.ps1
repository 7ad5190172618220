# Seeded rows and conditions, to hold the batch evaluator and every source's hints to PowerShell's own results.
# LAKEETL_TEST_CONDITIONS multiplies the number of conditions, and LAKEETL_TEST_SEED gives others.

# Values that lie close to each other, and to the constants below, where the rules of comparison differ.
$ConditionColumns = [ordered]@{
    i  = @{ Type = 'int'; Values = 0, 1, -1, 2, 5, 7, 200, [int]::MaxValue, [int]::MinValue }
    l  = @{ Type = 'long'; Values = 0, 1, -3, 5, 200, 2147483648, 9007199254740993, [long]::MaxValue, ([long]::MinValue + 1) }
    d  = @{ Type = 'double'; Values = 0.0, 0.1, (0.1 + 0.2), 1.5, -2.5, 5.0, 200.5, 1e15, 9007199254740992.0, 1e300 }
    m  = @{ Type = 'decimal(18,2)'; Values = 0d, 0.1d, 0.3d, 1.5d, -2.5d, 5d, 200.01d, 9007199254740993d }
    s  = @{ Type = 'string'; Values = '', ' ', 'a', 'A', 'ab', 'aB ', 'b', 'paid', 'PAID', "pa`u{AD}id", "`u{E9}", "e`u{301}", 'a-b', 'a_%', 'Z', "`u{1F600}", "a`t", "`u{212A}", 'k' }
    n  = @{ Type = 'string'; Values = '0', '5', '05', '1.5', '1.50', '-3', '200', '1e3', '1kb', '0x10', ' 5', '', '2147483648' }
    b  = @{ Type = 'bool'; Values = $true, $false }
    dt = @{ Type = 'date'; Values = [datetime[]]('0001-01-01', '1969-12-31', '2024-02-29', '2024-03-01', '9999-12-31') }
    ts = @{ Type = 'timestamp'; Values = [datetime[]]('1969-12-31T23:59:59.5', '2024-02-29', '2024-02-29T13:45:00.123456', '2024-03-01') }
    tz = @{ Type = 'timestamptz'; Values = [datetimeoffset[]]('2024-02-29T00:00Z', '2024-02-29T11:45:00.5Z', '2024-03-01T00:00Z') }
    t  = @{ Type = 'time'; Values = '00:00:00', '13:45:00', '13:45:00.5', '23:59:59.999999' }
    g  = @{ Type = 'guid'; Values = [guid]::Empty, [guid]'00000001-0000-0000-0000-0000000000ff', [guid]'ff000000-0000-0000-0000-000000000001' }
}

$NestedConditionColumns = [ordered]@{
    r = @{ Type = 'struct<x:long,s:string>'; Values = @{ x = 5; s = 'a' }, @{ x = $null; s = 'B' }, @{ x = 0; s = $null } }
    w = @{ Type = 'list<string>'; Values = @(), @(''), @('a'), @('A', 'b'), @($null), @('paid', $null, 'a') }
    v = @{ Type = 'list<long>'; Values = @(), @(0), @(5), @(0, 0), @(1, 5, $null) }
    x = @{ Type = 'double'; Values = [double]::NaN, [double]::PositiveInfinity, [double]::NegativeInfinity, -0.0, 5e-324, 1.5 }
    h = @{ Type = 'decimal(38,4)'; Values = '1.5', '-2.5', '5', '1234567890123456789012345678901.2345' }
}

$ConditionConstants = @{
    Number = '0', '1', '-1', '2', '5', '200', '1.5', '0.1', '0.3', '-2.5', '4.5', '0.3d', '1.50d', '2147483647', '2147483648',
    '9007199254740993', '9007199254740992.0', '1e300', "'5'", "'1.5'", '$five', '$settings.Limit', '(2 + 3)'
    Text   = "''", "'a'", "'A'", "'ab'", "'aB'", "'b'", "'paid'", '"e`u{301}"', "'a-b'", "'a_%'", "'K'", "'5'", '5', '1.5', '$word', '"p$($word)"'
    Time   = "'2024-02-29'", "'2024-02-29 13:45'", "'2024-02-29T13:45:00.123456'", "'1969-12-31T23:59:59.6'", '$day', "([datetime]'2024-03-01')"
    Clock  = "'13:45'", "'13:45:00.5'", "([timespan]'1.00:00:00')", '0'
    Other  = '$null', '$null', '$true', '$false', '$nothing', "'00000001-0000-0000-0000-0000000000FF'", '([double]''NaN'')', "'x'"
}

# The variables that the conditions use.
$five, $word, $day, $nothing, $settings = 5L, 'aid', [datetime]'2024-02-29', $null, @{ Limit = 200 }
$many = 0..40 + 200

function New-ConditionRandom([int] $Seed) {
    [random]::new($Seed + 1000 * $env:LAKEETL_TEST_SEED)
}

function Get-Pick([random] $Random, [object[]] $Choices) {
    , $Choices[$Random.Next($Choices.Count)]
}

# Typed rows with an id, in which every value occurs, and null too.
function New-ConditionRow([switch] $Nested) {
    $random = New-ConditionRandom 1
    $columns = $Nested ? $ConditionColumns + $NestedConditionColumns : $ConditionColumns
    $path = Join-Path $TestDrive "$(New-Guid).json"
    $rows = foreach ($id in 0..23) {
        $row = [ordered]@{ id = $id }
        foreach ($name in $columns.Keys) {
            $values = $columns[$name].Values
            $index = $id -le $values.Count ? $id : $random.Next($values.Count + 1)
            $row[$name] = $index -lt $values.Count ? (, $values[$index])[0] : $null
        }
        ConvertTo-Json $row -Compress -Depth 4
    }
    Set-Content -LiteralPath $path $rows
    $schema = @{}
    $columns.Keys.ForEach{ $schema[$_] = $columns[$_].Type }
    Import-LakeJson -LiteralPath $path -Schema $schema
}

# An operand, and the constants that suit it.
function New-RandomOperand([random] $Random, [string[]] $Columns, [switch] $Computed) {
    $name = Get-Pick $Random $Columns
    $other = Get-Pick $Random $Columns
    $kind = switch ($name) {
        { $_ -in 's', 'n', 'w' } { 'Text' }
        { $_ -in 'dt', 'ts', 'tz' } { 'Time' }
        t { 'Clock' }
        { $_ -in 'b', 'g', 'r' } { 'Other' }
        default { 'Number' }
    }
    $sign = Get-Pick $Random '+', '-', '*', '/', '%'
    switch ($Random.Next($Computed ? 6 : 13)) {
        0 { "(`$_.$name $sign $(Get-Pick $Random $ConditionConstants[$kind]))", $kind }
        1 { "(`$_.$(Get-Pick $Random 'i', 'l', 'd', 'm', 'n') $sign `$_.$(Get-Pick $Random 'i', 'l', 'd', 'm', 'n'))", 'Number' }
        2 { "`"{`$(`$_.$name)}-`$(`$_.$other)`"", 'Text' }
        3 { "`$_.$name.$($name -eq 'r' ? (Get-Pick $Random 'x', 's') : $kind -eq 'Time' ? 'Year' : 'Length')", 'Number' }
        4 {
            $member = @{ Text = '.Trim()', '?.ToUpper()', '.Substring(1)'; Time = '.Date', '?.AddDays(1)' }[$kind] ?? '?.ToString()'
            $otherwise = Get-Pick $Random $ConditionConstants[$kind]
            (Get-Pick $Random "`$_.$name$(Get-Pick $Random $member)", "(`$_.$name ?? $otherwise)", "(`$_.$other ? `$_.$name : $otherwise)"), $kind
        }
        default { "`$_.$name", $kind }
    }
}

function New-RandomCondition([random] $Random, [string[]] $Columns, [int] $Depth = 0) {
    if ($Depth -lt 2 -and $Random.Next(3) -eq 0) {
        $first, $second = (New-RandomCondition $Random $Columns ($Depth + 1)), (New-RandomCondition $Random $Columns ($Depth + 1))
        return Get-Pick $Random "($first) -and ($second)", "($first) -or ($second)", "-not ($first)"
    }

    $operand, $kind = New-RandomOperand $Random $Columns
    $constants = $ConditionConstants[$Random.Next(8) ? $kind : (Get-Pick $Random 'Number', 'Text', 'Other', 'Other')]
    $constant = Get-Pick $Random $constants
    $case = Get-Pick $Random '', '', 'c'
    $not = Get-Pick $Random '', '', 'not'
    $relation = "-$case$(Get-Pick $Random 'eq', 'eq', 'ne', 'lt', 'le', 'gt', 'ge')"
    switch ($Random.Next(14)) {
        0 { $operand }
        1 { "$constant $relation $operand" }
        2 { "$operand $relation $((New-RandomOperand $Random $Columns)[0])" }
        3 { "$operand -$case${not}in $(Get-Pick $Random "$constant, $(Get-Pick $Random $constants)", "@($constant)", '$many')" }
        4 { "$operand -$case${not}contains $constant" }
        5 { "$operand -$case${not}like '$(Get-Pick $Random 'a*', '*', '', 'P*D', 'paid', '*b*', '?', '[a-b]*', 'a_%', '2*', 'k*', 'e*')'" }
        6 { "$operand -$case${not}match '$(Get-Pick $Random '^a', '^$', 'AID$', '(\d)\.(\d)', 'k')'" }
        default { "$operand $relation $constant" }
    }
}

# What a pipeline gives, as text. All failures count as one. A server that refuses its WHERE shows in the text too.
function Get-PipelineOutcome([scriptblock] $Pipeline) {
    $VerbosePreference = 'Continue'
    try {
        @(& $Pipeline 4>&1).Where{ $_ -isnot [Management.Automation.VerboseRecord] -or $_ -like 'Reading all rows*' } -join ' '
    }
    catch {
        'fails'
    }
}

<#
Filters the source by random conditions, with Select-LakeRow and with a Where-Object straight after it, and returns a
line for each result that differs from Where-Object's on the source's rows. Source is a command line, as text.
#>
function Find-FilterMismatch([string] $Source, [int] $Count, [int] $Seed) {
    $ErrorActionPreference = 'Stop'
    $WarningPreference = 'SilentlyContinue'
    $random = New-ConditionRandom $Seed
    $rows = @(& ([scriptblock]::Create($Source)))
    $columns = $rows[0].PSObject.Properties.Name
    $outcomes = foreach ($turn in 1..($Count * ($env:LAKEETL_TEST_CONDITIONS ?? 1))) {
        $condition = New-RandomCondition $random $columns
        $filters = "Select-LakeRow { $condition }", "Where-Object { $condition }"
        if ($condition -match '^\$_\.(\w+) (-\w+) (\S+)$') {
            $filters += "Where-Object $($Matches[1]) $($Matches[2]) $($Matches[3])"
        }
        foreach ($filter in $filters) {
            if ($filter -ne $filters[1]) {
                $reference = $filter -replace '^Select-LakeRow', 'Where-Object'
                $expected = Get-PipelineOutcome ([scriptblock]::Create("@(`$rows | $reference).ForEach('id') | Sort-Object"))
            }
            $actual = Get-PipelineOutcome ([scriptblock]::Create("@($Source | $filter).ForEach('id') | Sort-Object"))
            [pscustomobject]@{ Filter = $filter; Expected = $expected; Actual = $actual }
        }
    }
    if (@($outcomes.Expected | Sort-Object -Unique).Count -lt 5) {
        'The conditions hardly tell the rows apart.'
    }
    $outcomes.Where{ $_.Actual -cne $_.Expected }.ForEach{ "$($_.Filter) gave [$($_.Actual)], not [$($_.Expected)]" }
}

# The same for Add-LakeColumn. A block of two statements runs row by row, and so gives the reference.
function Find-ColumnMismatch([string] $Source, [int] $Count, [int] $Seed) {
    $ErrorActionPreference = 'Stop'
    $WarningPreference = 'SilentlyContinue'
    $random = New-ConditionRandom $Seed
    $columns = (& ([scriptblock]::Create("$Source | Get-LakeSchema"))).Name
    foreach ($turn in 1..($Count * ($env:LAKEETL_TEST_CONDITIONS ?? 1))) {
        $value = $turn % 4 ? (New-RandomOperand $random $columns -Computed)[0] : (New-RandomCondition $random $columns)
        $actual, $expected = foreach ($block in $value, "`$null = 0; $value") {
            Get-PipelineOutcome ([scriptblock]::Create("
                `$rows = $Source | Add-LakeColumn added { $block } | Select-LakeColumn added
                (`$rows | Get-LakeSchema).Type
                ConvertTo-Json `$rows -Compress"))
        }
        if ($actual -cne $expected) {
            "{ $value } gave $actual, not $expected"
        }
    }
}
