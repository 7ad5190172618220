# Seeded expressions of every form that runs on batches, to hold them to PowerShell's own results.
# It needs RandomConditions.ps1, and obeys the same environment variables.

$ExpressionColumns = [ordered]@{
    s  = 'string', ('', ' ', 'a', 'I', 'Istanbul is', " a,b;c`t", 'a,,b', "`u{A0}stra`u{DF}e`u{2003}", "`u{130}`u{131}", 'chaa',
        "pa`u{AD}id", "`u{E9}", "e`u{301}", "`u{1F600},`u{1F600}", "`u{1F}a`0", 'PAID', '$1', '5', "`u{1C6}`u{3A3}")
    n  = 'string', ('0', '-0', '5', '05', '2.5', '3.5', '1.50', '0.00', '-3', '1e3', '1kb', '0x10', ' 5', '', '1,5', '2147483648',
        '0.12345678901234567', '9007199254740993', 'NaN')
    w  = 'string', ('2024-02-29', '03/04/2024', '2024-02-29T13:45:00Z', '2024-02-29T13:45:00.5+05:30', '29.02.2024', '',
        '00000001-0000-0000-0000-0000000000FF')
    i  = 'int', (0, 1, -1, 2, 3, 5, 12, [int]::MaxValue, [int]::MinValue)
    l  = 'long', (0, 1, 2, -3, 5, 200, 2147483648, 9007199254740993, [long]::MaxValue)
    d  = 'double', (0.0, -0.0, 0.5, (0.1 + 0.2), 1.005, 2.5, -2.5, 5.0, 1e15, 1e300, [double]::NaN)
    m  = 'decimal(18,2)', (0d, 0.5d, 1.25d, 2.5d, -2.5d, 5d, 9007199254740993d)
    b  = 'bool', ($true, $false)
    dt = 'date', [datetime[]]('0001-01-01', '1969-12-31', '2024-01-31', '2024-02-29', '9999-12-31')
    ts = 'timestamp', [datetime[]]('1969-12-31T23:59:59.5', '2024-02-29', '2024-02-29T13:45:00.123456', '2024-03-01')
    tz = 'timestamptz', [datetimeoffset[]]('2024-02-29T00:00Z', '2024-02-29T11:45:00.5Z', '2024-12-31T23:30Z')
    t  = 'time', ('00:00:00', '13:45:00.5', '23:59:59.999999')
}

# In a form, <Text> stands for any expression of that sort, and <text> for one of these.
$ExpressionLeaves = @{
    Text    = '$_.s', '$_.s', '$_.s', '$_.n'
    Number  = '$_.i', '$_.l', '$_.d', '$_.m'
    Date    = '$_.dt', '$_.ts'
    Instant = , '$_.tz'
    Span    = , '$_.t'
    Bool    = '$_.b', '($_.i -gt 1)', '($_.s -like "*a*")'
    Word    = "'a'", "'i'", "'I'", "','", "'c'", "''", "'pai'", "'a,'", '"`u{301}"', '"`u{AD}"', "'e'", '$_.n', '$_.s'
    Count   = '0', '1', '1', '2', '3', '-1', '-2', '$_.i', '$_.l'
    Amount  = '0', '2', '1.5', '2.5d', '3000000000', '$_.i', '$_.l', '$_.d', '$_.m'
    Pattern = 'i', 'A', ',', '\s+', '(.)(.)', '^', '', '[,;]', '(,)', '.$'
}

$ExpressionForms = [ordered]@{
    Text    = @(
        '<Text>.Trim()', '<Text>.TrimStart()', '<Text>.TrimEnd()', '<Text>.Trim(<word>)', '<Text>.TrimStart(<word>)'
        '<Text>.TrimEnd(<word>)', '<Text>.ToUpper()', '<Text>.ToLower()', '<Text>.ToUpperInvariant()'
        '<Text>.ToLowerInvariant()', '<Text>?.Trim()', '<Text>?.Substring(<count>)', '<Text>.Substring(<count>)'
        '<Text>.Substring(<count>, <count>)', '<Text>.Replace(<word>, <word>)', '<Text>.Split(<word>)[<count>]'
        '<Text>.PadLeft(7)', "<Text>.PadLeft(3, '0')", '<Text>.PadRight(4, <word>)'
        '<Text> -replace <pattern>', '<Text> -replace <pattern>, <word>', '<Text> -creplace <pattern>, ''[$2$1$&]'''
        "<Number> -replace '\.', ','", '(<Text> -split <pattern>)[<count>]', '(<Text> -csplit <pattern>)[<count>]'
        '[string]<Text>', '[string]<Number>', '[string]<Date>', '[string]<Instant>', '[string]<Span>', '[string]<Bool>'
        '<Number>.ToString()', "<Number>.ToString('N2')", "<Number>.ToString('D5')", '<Date>.ToString()', '<Bool>.ToString()'
        "<Date>.ToString('yyyy/MM/dd K')", "<Instant>.ToString('D')", "<Span>.ToString('g')", "([guid]`$_.w).ToString('N')"
        "<Date>.ToString('MMMM', [cultureinfo]::InvariantCulture)", '<Text> ?? <Text>', "<Text> ?? `$null ?? 'none'"
        '<Bool> ? <Text> : $null', 'if (<Text>) { <Text> }', "if (<Bool>) { 'x' } elseif (<Number>) { <Text> } else { <Text> }"
        "switch (<Text>) { 'i' { 'one' } paid { `$_.ToLower() } 5 { 'five' } '' { 'empty' } default { `$_ } }"
        "switch (<Number>) { 5 { 'five'; break } '5' { 'again' } 2.5 { 'half' } 0.3 { 'third' } }"
        "switch (<Bool>) { `$true { 'yes' } default { 'no' } }", '$names[<Text>]', '$names[<Number>]', '$ordered[<Text>]'
        '$exact[<Text>]', '$mixed[<Text>]'
    )
    Number  = @(
        '<Text>.Length', '<Text>.IndexOf(<word>)', '<Text>.LastIndexOf(<word>)'
        '<Text>.IndexOf(<word>, [StringComparison]::OrdinalIgnoreCase)'
        'Year', 'Month', 'Day', 'DayOfYear', 'Hour', 'Minute', 'Second', 'Millisecond' | ForEach-Object { "<Date>.$_" }
        '<Instant>.Hour', '<Instant>.Year'
        'Days', 'Hours', 'Minutes', 'Seconds' | ForEach-Object { "<Span>.$_", "<Span>.Total$_" }
        'int', 'long', 'double', 'decimal' | ForEach-Object { "[$_]<Number>", "[$_]`$_.n", "[$_]<Bool>" }
        'Floor', 'Ceiling', 'Truncate', 'Round', 'Abs', 'Sign', 'Sqrt', 'Exp', 'Log', 'Log10' |
            ForEach-Object { "[math]::$_(<Number>)" }
        'Min', 'Max', 'Pow' | ForEach-Object { "[math]::$_(<Number>, <amount>)", "[math]::$_(<amount>, <Number>)" }
        '[math]::Round(<Number>, <count>)', '[math]::Round(<Number>, [MidpointRounding]::AwayFromZero)'
        '[math]::Round(<Number>, 1, [MidpointRounding]::AwayFromZero)', "[math]::Round(<Number>, 1, 'AwayFromZero')"
        '<Number> ?? <amount>', '<Bool> ? <Number> : <amount>', '<Number> / 2', '$ranks[<Text>]'
        'switch -CaseSensitive (<Text>) { a { 1 } A { 2 } I { $_.Length + 0.5 } default { 0 } }'
    )
    Date    = @(
        '<Date>.Date', '<Instant>.Date', '<Instant>.DateTime', '<Instant>.UtcDateTime', '[datetime]$_.w', '[datetime]<Date>'
        'Years', 'Months' | ForEach-Object { "<Date>.Add$_(<count>)" }
        'Days', 'Hours', 'Minutes', 'Seconds', 'Milliseconds' | ForEach-Object { "<Date>.Add$_(<amount>)" }
        '<Date> + <Span>', '<Date> - <Span>', '<Date> ?? $utc', '$utc.AddDays(<number>)', '<Bool> ? <Date> : <Date>'
    )
    Instant = '<Instant>.AddHours(<amount>)', '<Instant>.AddMonths(<count>)', '<Instant> + <Span>', '[datetimeoffset]$_.w'
    Span    = '<Date> - <Date>', '$utc - <Date>', '<Instant> - <Instant>', '<Instant> - $utc', '<Span> + <Span>', '<Date>.TimeOfDay'
    Bool    = @(
        'StartsWith', 'EndsWith', 'Contains' |
            ForEach-Object { "<Text>.$_(<word>)", "<Text>.$_(<word>, [StringComparison]::CurrentCultureIgnoreCase)" }
        '[string]::IsNullOrEmpty(<Text>)', '[string]::IsNullOrWhiteSpace(<Text>)', '[bool]<Text>', '[bool]<Number>'
        '$names.ContainsKey(<Text>)', '<Text> -eq <word>', '<Number> -gt <amount>', "<Date> -ge '2024-02-29'"
        "<Span> -lt '1.00:00:00'", '<Bool> -and <Bool>', '<Bool> ?? $true'
    )
}

# The variables that the forms use.
$names = @{ a = 'one'; i = 'dotted'; paid = $null; "`u{E9}" = 'accent'; 5 = 'int'; 2L = 'long'; 2.5 = 'double'; 1.25d = 'decimal' }
$ordered = [ordered]@{ a = 'one'; i = 'dotted'; '' = 'empty' }
$exact = '{"a": "one", "i": "dotted", "I": "large"}' | ConvertFrom-Json -AsHashtable
$mixed = [ordered]@{ a = 'one'; i = 2; paid = 'x', 'y' }
$ranks = @{ a = [psobject]1; i = 2.5; paid = 3000000000 }
$utc = [datetime]::new(2024, 3, 1, 6, 0, 0, [DateTimeKind]::Utc)

# Typed rows with an id, in which every value occurs, and null too.
function Export-ExpressionRow([string] $Path) {
    $random = New-ConditionRandom 2
    $schema = @{}
    $lines = foreach ($id in 0..29) {
        $row = [ordered]@{ id = $id }
        foreach ($name in $ExpressionColumns.Keys) {
            $schema[$name], $values = $ExpressionColumns[$name]
            $row[$name] = $values[$id -le $values.Count ? $id : $random.Next($values.Count + 1)]
        }
        ConvertTo-Json $row -Compress -EscapeHandling EscapeNonAscii
    }
    Set-Content -LiteralPath "$Path.json" $lines
    Import-LakeJson -LiteralPath "$Path.json" -Schema $schema | Export-LakeParquet $Path 3>$null
}

# Fills in a form's places, with further forms down to that depth.
function Expand-ExpressionForm([random] $Random, [string] $Form, [int] $Depth) {
    $pieces = foreach ($piece in $Form -split '(<\w+>)') {
        $sort = $piece.Trim('<', '>')
        if ($piece -eq '<pattern>') {
            # PowerShell keeps a regex with the culture of its first use, so each culture gets its own.
            "'$(Get-Pick $Random $ExpressionLeaves.Pattern)(?#$([cultureinfo]::CurrentCulture.Name))'"
        }
        elseif ($piece -cmatch '^<[A-Z]' -and $Depth -gt 0 -and $Random.Next(4)) {
            $inner = Expand-ExpressionForm $Random (Get-Pick $Random $ExpressionForms[$sort]) ($Depth - 1)
            $inner -match '^(if|switch)' ? "`$($inner)" : "($inner)"
        }
        else {
            $piece -like '<*>' ? (Get-Pick $Random $ExpressionLeaves[$sort]) : $piece
        }
    }
    -join $pieces
}

# The new column's type and values, and the warnings; or else the error.
function Get-ColumnOutcome([string] $Path, [int[]] $Ids, [string] $Expression) {
    $block = [scriptblock]::Create($Expression)
    try {
        $frame = Import-LakeParquet $Path | Select-LakeRow { $_.id -in $Ids } | Add-LakeColumn added $block -AsFrame
        $rows = @($frame | Select-LakeColumn added -WarningVariable warnings 3>$null)

        # Only a block that is understood can be known to have a lookup that never matches.
        $warnings = @($warnings) -notlike 'The lookup * can never match*'
        "$(($rows | Get-LakeSchema).Type) $(ConvertTo-Json @($rows.added) -Compress -EscapeHandling EscapeNonAscii) $warnings"
    }
    catch {
        "$_"
    }
}

# Gives a line for each way in which the expression's results differ from PowerShell's. A block of two statements runs
# row by row, and so is the reference for a column.
function Find-ExpressionMismatch([string] $Path, [object[]] $Rows, [string] $Expression) {
    $block = [scriptblock]::Create($Expression)
    $sound = @($Rows | ForEach-Object { try { $null = . $block; $_.id } catch { } })
    $failing = $Rows.id.Where({ $_ -notin $sound }, 'First')

    # An error would hide the values of all other rows.
    foreach ($ids in $failing ? ($sound, ($sound + $failing)) : (, $sound)) {
        $actual = Get-ColumnOutcome $Path $ids $Expression
        $expected = Get-ColumnOutcome $Path $ids "`$null = 0; $Expression"
        if (-not $actual.Equals($expected)) {
            "{ $Expression } gave $actual, not $expected"
        }
    }

    $actual = (Import-LakeParquet $Path | Select-LakeRow { $_.id -in $sound } | Select-LakeRow $block).id
    $expected = ($Rows[$sound] | Where-Object $block).id
    if ("$actual" -ne "$expected") {
        "{ $Expression } kept [$actual], not [$expected]"
    }
}
