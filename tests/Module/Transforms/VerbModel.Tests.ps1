# Compares each verb with a model made of PowerShell's own commands, on seeded rows of awkward values.
BeforeDiscovery {
    $settings = foreach ($culture in 'en-US', 'tr-TR', 'cs-CZ') {
        @{ Culture = $culture; Place = 'in memory'; Megabytes = $null }
        @{ Culture = $culture; Place = 'on disk'; Megabytes = 1 }
    }
}

BeforeAll {
    $random = [Random]::new($env:LAKEETL_TEST_SEED ?? 24)
    $texts = $null, '', ' ', 'a', 'A', 'a ', "a`u{AD}", 'ch', 'Ch', 'cz', 'h', 'i', 'I', 'ı', 'İ', 'é', "e`u{301}", 'É', 'e', 'ss', 'ß',
    '3', '٣', '10', 'a-c', 'ab', "`t", '😀', 'null'
    $pools = [ordered]@{
        text    = $texts
        plain   = @($texts -cmatch '^[ -~]*$')
        whole   = $null, 0L, 1L, -1L, 256L, [long]::MaxValue, [long]::MinValue
        real    = $null, 0.0, -0.0, 0.1, -2.5, 1e300, 5e-324
        money   = $null, 0.00d, 0.10d, -19.99d, 12345678901234567.89d
        day     = $null, [datetime]'0001-01-01', [datetime]'1969-12-31T23:59:59.9999999', [datetime]'2026-03-29T02:30'
        flag    = $null, $true, $false
        guid    = $null, [guid]::Empty, [guid]'80000000-0000-0000-0000-000000000001', [guid]'00000001-ffff-0000-0000-000000000000'
    }

    # A long key with many values fills a small memory, whatever else is grouped by.
    function New-AwkwardRow([int] $Count, [int] $Width) {
        foreach ($id in 1..$Count) {
            $row = [ordered]@{ id = $id }
            foreach ($name in $pools.Keys) {
                $row[$name] = $pools[$name][$random.Next($pools[$name].Count)]
            }
            $row.wide = ('kK'[$random.Next(2)], $random.Next($Count / 3), ('x' * $Width)) -join ''
            [pscustomobject]$row
        }
    }

    function Test-Equal([object] $One, [object] $Other, [string[]] $Key, [bool] $CaseSensitive) {
        foreach ($name in $Key) {
            $first, $second = $One.$name, $Other.$name
            if (($null -eq $first) -ne ($null -eq $second) -or ($CaseSensitive ? $first -cne $second : $first -ne $second)) {
                return $false
            }
        }
        $true
    }

    # Group-Object goes by the culture, so each row is first named after the earliest one that -eq takes for equal.
    function Get-ModelGroup([object[]] $Rows, [string[]] $Key, [bool] $CaseSensitive) {
        $firsts = @{}
        $Rows | Group-Object {
            $row = $_
            $near = $firsts["$($Key -contains 'wide' ? $row.wide.Substring(1) : '')"] ??= [Collections.Generic.List[object]]::new()
            $first = $near.Where({ Test-Equal $_ $row $Key $CaseSensitive }, 'First')
            if (-not $first) { $near.Add($row) }
            $first ? $first[0].id : $row.id
        } | Sort-Object { $_.Group[0].id }
    }

    function Get-Once([string] $Name, [scriptblock] $Make) {
        ($models[$Name] ??= @(& $Make))
    }

    # Should compares arrays slowly, and by the culture.
    function Assert-Same([object[]] $Actual, [object[]] $Expected) {
        $wrong = (0..[math]::Max($Actual.Count, $Expected.Count)).Where({ -not [string]::Equals("$($Actual[$_])", "$($Expected[$_])") }, 'First')
        $wrong.ForEach{ "line $_ is [$($Actual[$_])], not [$($Expected[$_])]" } | Should -BeNullOrEmpty
    }

    filter Format-Value([string[]] $Name) {
        $row = $_
        $Name.ForEach{ $null -eq $row.$_ ? '<null>' : "$($row.$_)" } -join '|'
    }

    $models = @{}
    $rows = New-AwkwardRow 300 1200
    $frame = $rows | Select-LakeColumn * -AsFrame
    $left = New-AwkwardRow 40 10
    $right = New-AwkwardRow 90 1200 | Select-Object @{ Name = 'rid'; Expression = { $_.id } }, * -ExcludeProperty id
}

Describe 'In <Culture>, <Place>' -ForEach $settings {
    BeforeAll {
        $usual = [cultureinfo]::CurrentCulture, $env:LAKEETL_HOST_MEMORY_MB
        [cultureinfo]::CurrentCulture, $env:LAKEETL_HOST_MEMORY_MB = $Culture, $Megabytes

        # Returns the rows, and fails unless the verb went to the disk exactly when it was meant to.
        function Invoke-Verb([scriptblock] $Pipeline, [bool] $IsLarge = $true) {
            $said, $result = @(& $Pipeline 4>&1).Where({ $_ -is [Management.Automation.VerboseRecord] }, 'Split')
            [bool]($said -like '*on disk*') | Should -Be ($IsLarge -and [bool]$Megabytes)
            $result
        }
    }

    AfterAll {
        [cultureinfo]::CurrentCulture, $env:LAKEETL_HOST_MEMORY_MB = $usual
    }

    It 'Sort-LakeRow gives the order of Sort-Object -Stable' {
        $orders = @($pools.Keys) + @(
            , ('flag', @{ Expression = 'text'; Descending = $true }, 'whole')
            , (@{ e = 'plain'; a = $true }, 'real')
            'wide'
        )
        foreach ($order in $orders) {
            $switches = @{ Descending = [bool]$random.Next(2); CaseSensitive = -not $random.Next(3) }
            $expected = ($rows | Sort-Object $order -Stable @switches).id
            Assert-Same ($frame | Sort-LakeRow $order @switches).id $expected
            Assert-Same ($frame | Sort-LakeRow $order @switches -Top 17).id $expected[0..16]
        }
    }

    It 'Group-LakeRow and Select-LakeRow -Unique find the groups of -eq for <Key>' -ForEach @(
        @{ Key = 'text'; CaseSensitive = $false }
        @{ Key = 'text', 'flag'; CaseSensitive = $true }
        @{ Key = 'real', 'day'; CaseSensitive = $false }
        @{ Key = 'wide'; CaseSensitive = $false }
        @{ Key = 'wide', 'flag'; CaseSensitive = $true }
    ) {
        $groups = Get-Once "groups $Key" { Get-ModelGroup $rows $Key $CaseSensitive }
        $expected = Get-Once "summaries $Key" {
            foreach ($group in $groups) {
                $own = $group.Group
                $wholes, $money, $reals, $texts, $days = 'whole', 'money', 'real', 'text', 'day' | ForEach-Object { , @($own.$_ | Where-Object { $null -ne $_ }) }
                $wholeSum, $moneySum, $greatest = $null, $null, $null
                $wholes.ForEach{ $wholeSum += [decimal]$_ }
                $money.ForEach{ $moneySum += $_ }
                $texts.ForEach{ if ($null -eq $greatest -or ($CaseSensitive ? $_ -cgt $greatest : $_ -gt $greatest)) { $greatest = $_ } }
                $own[0] | Select-Object $Key | Add-Member -PassThru -NotePropertyMembers @{
                    Count         = $own.Count
                    whole_sum     = $wholeSum
                    money_sum     = $moneySum
                    real_average  = $reals.Count ? ($reals | Measure-Object -Average).Average : $null
                    day_minimum   = $days | Sort-Object | Select-Object -First 1
                    text_maximum  = $greatest
                    text_distinct = @(Get-ModelGroup @($own.Where{ $null -ne $_.text }) text $CaseSensitive).Count
                    money_list    = $money
                }
            }
        }
        $names = @($Key) + -split 'Count whole_sum money_sum real_average day_minimum text_maximum text_distinct money_list'
        $summaries = @{ Sum = 'whole', 'money'; Average = 'real'; Minimum = 'day'; Maximum = 'text'; Distinct = 'text'; List = 'money' }
        $isLarge = $Key -contains 'wide'

        $actual = Invoke-Verb { $frame | Group-LakeRow $Key @summaries -CaseSensitive:$CaseSensitive -Verbose } $isLarge
        $actual[0].PSObject.Properties.Name | Should -BeExactly $names
        Assert-Same ($actual | Format-Value $names) ($expected | Format-Value $names)

        $firsts = Invoke-Verb { $frame | Select-LakeRow -Unique $Key -CaseSensitive:$CaseSensitive -Verbose } $isLarge
        Assert-Same $firsts.id $groups.ForEach{ $_.Group[0].id }
    }

    It 'Group-LakeRow -Pivot spreads the groups of two keys' {
        $groups = Get-Once 'groups wide' { Get-ModelGroup $rows wide $false }
        $actual = Invoke-Verb { $frame | Group-LakeRow wide -Pivot flag -Maximum id -Verbose }
        $expected = foreach ($group in $groups) {
            $cells = $true, $false, $null | ForEach-Object { $flag = $_; $group.Group.Where({ $_.flag -eq $flag }, 'Last').id ?? '<null>' }
            @($group.Group[0].wide) + $cells -join '|'
        }
        Assert-Same ($actual | Format-Value wide, true, false, null) $expected
    }

    It 'Join-LakeRow matches as -eq does on <Key>' -ForEach @(
        @{ Key = 'text'; CaseSensitive = $false }
        @{ Key = 'text'; CaseSensitive = $true }
        @{ Key = 'flag'; CaseSensitive = $false }
        @{ Key = 'real', 'plain'; CaseSensitive = $false }
    ) {
        $pairs = Get-Once "pairs $Key $CaseSensitive" {
            foreach ($row in $left) {
                $hasNull = $Key.Where{ $null -eq $row.$_ }.Count
                @{ Left = $row; Right = @($right | Where-Object { -not $hasNull -and (Test-Equal $row $_ $Key $CaseSensitive) }) }
            }
        }
        $matched = $pairs.Right.rid
        foreach ($kind in 'Inner', 'Left', 'Right', 'Full', 'Semi', 'Anti') {
            $expected = @(
                foreach ($pair in $pairs) {
                    $start = $pair.Left | Format-Value (@('id') + $Key)
                    if ($kind -notin 'Semi', 'Anti') { $pair.Right.ForEach{ "$start|$($_.rid)" } }
                    if ($kind -in ($pair.Right ? 'Semi' : ('Left', 'Full', 'Anti'))) { "$start|<null>" }
                }
                if ($kind -in 'Right', 'Full') { $right.Where{ $_.rid -notin $matched } | Format-Value (@('id') + $Key + 'rid') }
            )
            $options = @{ Kind = $kind; CaseSensitive = $CaseSensitive; WarningAction = 'SilentlyContinue'; Verbose = $true }
            $actual = Invoke-Verb { $left | Join-LakeRow $right $Key @options } ($kind -notin 'Semi', 'Anti')
            Assert-Same ($actual | Format-Value (@('id') + $Key + 'rid')) $expected
        }
    }
}
