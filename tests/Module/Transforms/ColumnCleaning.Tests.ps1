BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"

    filter Format-Json {
        ConvertTo-Json $_ -Compress -Depth 5
    }

    filter Get-Utc {
        $_.at.UtcDateTime.ToString('s')
    }
}

Describe 'Rename-LakeColumn with a script block' {
    It 'runs once for each chosen name, and all change at once' {
        $asked = [Collections.Generic.List[string]]::new()
        $file = New-TestFile a.csv 'First Name,a,b', 'Ada,1.10,2'
        Import-LakeCsv $file | Rename-LakeColumn * { $asked.Add($_); @{ a = 'b'; b = 'a' }[$_] ?? $_ -replace ' ', '_' } |
            Convert-LakeColumn b string | Format-Json | Should -BeExactly '{"First_Name":"Ada","b":"1.10","a":2}'
        $asked | Sort-Object | Should -Be 'a', 'b', 'First Name'
    }

    It 'keeps its variables in a frame' {
        function Get-Frame([string] $Prefix) { @{ a = 1 } | Rename-LakeColumn * { "$Prefix$_" } -AsFrame }
        $frame = Get-Frame x_
        ($frame | Get-LakeSchema).Name | Should -Be x_a
    }

    It 'refuses <Block>' -ForEach @(
        @{ Block = { 'same' }; Id = 'DuplicateColumn' }
        @{ Block = { }; Id = 'ScriptFailed' }
        @{ Block = { 1, 2 }; Id = 'ScriptFailed' }
        @{ Block = { throw 'no' }; Id = 'ScriptFailed' }
        @{ Block = 'plain'; Id = 'InvalidArgument' }
    ) {
        { @{ a = 1; b = 2 } | Rename-LakeColumn a, b $Block } | Should -Throw -ErrorId "$Id,*"
    }
}

Describe 'Convert-LakeColumn -TimeZone' {
    It 'agrees with .NET on times around every change in <_>' -ForEach 'Europe/Berlin', 'Pacific Standard Time', 'Australia/Lord_Howe' {
        $zone = [TimeZoneInfo]::FindSystemTimeZoneById($_)
        $random = [Random]::new(24)
        $start = [DateTimeOffset]::new(2023, 1, 1, 0, 0, 0, 0)
        $changes = (0..365).Where{ $zone.GetUtcOffset($start.AddDays($_)) -ne $zone.GetUtcOffset($start.AddDays($_ + 1)) }
        $changes | Should -HaveCount 2
        $instants = foreach ($day in $changes) {
            0..143 | ForEach-Object { $start.AddDays($day - 1).AddMinutes(30 * $_).AddTicks($random.Next(2) * $random.Next()) }
        }
        $clocks = $instants | ForEach-Object { @{ at = $_ } } | Convert-LakeColumn at timestamp -TimeZone $_
        $clocks.at.Ticks | Should -Be $instants.ForEach{ [TimeZoneInfo]::ConvertTime($_, $zone).Ticks }
        $earlier = ($clocks | Convert-LakeColumn at timestamptz -TimeZone $_ -Ambiguous Earlier).at
        $later = ($clocks | Convert-LakeColumn at timestamptz -TimeZone $_ -Ambiguous Later).at
        (0..287).Where{ $instants[$_] -notin $earlier[$_], $later[$_] } | Should -BeNullOrEmpty
        (0..287).Where{ ($earlier[$_] -lt $later[$_]) -ne $zone.IsAmbiguousTime($instants[$_]) } | Should -BeNullOrEmpty
    }

    It 'refuses <Clock> unless told which it is' -ForEach @(
        @{ Clock = '2024-10-27T02:30:00'; Said = 'came twice'; Earlier = '2024-10-27T00:30:00'; Later = '2024-10-27T01:30:00' }
        @{ Clock = '2024-03-31T02:30:00'; Said = 'never came'; Earlier = '2024-03-31T00:30:00'; Later = '2024-03-31T01:30:00' }
    ) {
        foreach ($row in @{ at = $Clock }, @{ at = [datetime]$Clock }) {
            { $row | Convert-LakeColumn at timestamptz -TimeZone Europe/Berlin } | Should -Throw "Row 1, column 'at'*$Said*-Ambiguous Earlier*"
            $row | Convert-LakeColumn at timestamptz -TimeZone Europe/Berlin -Ambiguous Earlier | Get-Utc | Should -Be $Earlier
            $row | Convert-LakeColumn at timestamptz -TimeZone Europe/Berlin -Ambiguous Later | Get-Utc | Should -Be $Later
        }
    }

    It 'leaves text its own offset' {
        '2024-07-01 12:00', '2024-07-01T12:00:00Z', '2024-07-01T12:00:00-01:00' | ForEach-Object { @{ at = $_ } } |
            Convert-LakeColumn at timestamptz -TimeZone Europe/Berlin | Get-Utc |
            Should -Be '2024-07-01T10:00:00', '2024-07-01T12:00:00', '2024-07-01T13:00:00'
    }

    It 'goes with -Format and -Epoch' {
        @{ at = '01.07.2024 12:00' } | Convert-LakeColumn at timestamptz -Format 'dd.MM.yyyy HH:mm' -TimeZone Europe/Berlin |
            Get-Utc | Should -Be '2024-07-01T10:00:00'
        (@{ at = 0 } | Convert-LakeColumn at timestamp -Epoch Seconds -TimeZone Asia/Tokyo).at | Should -Be ([datetime]'1970-01-01 09:00')
    }

    It 'refuses <Arguments>' -ForEach @(
        @{ Value = [datetime]'2024-01-01'; Arguments = 'timestamp -TimeZone UTC'; Id = 'InvalidConversion' }
        @{ Value = [datetime]'2024-01-01'; Arguments = 'string -TimeZone UTC'; Id = 'InvalidConversion' }
        @{ Value = '2024-01-01 10:00'; Arguments = 'timestamp -TimeZone Asia/Tokyo'; Id = 'ValueDoesNotFit' }
        @{ Value = [datetime]::MinValue; Arguments = 'timestamptz -TimeZone Asia/Tokyo'; Id = 'ValueDoesNotFit' }
        @{ Value = 1; Arguments = 'timestamptz -TimeZone Mars/Olympus'; Id = 'UnknownTimeZone' }
        @{ Value = 1; Arguments = 'timestamptz -Ambiguous Later'; Id = 'InvalidArgument' }
        @{ Value = 1; Arguments = '-FillDown -NullValue x'; Id = 'InvalidArgument' }
    ) {
        { & ([scriptblock]::Create("@{ at = `$Value } | Convert-LakeColumn at $Arguments")) } | Should -Throw -ErrorId "$Id,*"
    }
}

Describe 'Convert-LakeColumn -Epoch FileTime' {
    It 'goes there and back to the tick' {
        $times = 0L, 1L, 133500000001234567L, [datetime]::MaxValue.ToFileTimeUtc()
        $rows = $times | ForEach-Object { @{ at = $_ } } | Convert-LakeColumn at timestamptz -Epoch FileTime
        $rows.at.UtcTicks | Should -Be $times.ForEach{ [datetime]::FromFileTimeUtc($_).Ticks }
        ($rows | Convert-LakeColumn at long -Epoch FileTime).at | Should -Be $times
    }

    It 'takes the numbers for never as null only when told' {
        $rows = 0L, [long]::MaxValue | ForEach-Object { @{ at = $_ } }
        { $rows | Convert-LakeColumn at timestamptz -Epoch FileTime } | Should -Throw 'Row 2*-NullValue 0, 9223372036854775807.'
        ($rows | Convert-LakeColumn at timestamptz -Epoch FileTime -NullValue 0, 9223372036854775807).at | Should -Be $null, $null
        { @{ at = -1 } | Convert-LakeColumn at timestamptz -Epoch FileTime } | Should -Throw '*1601 to 9999*'
    }
}

Describe 'Convert-LakeColumn -FillDown' {
    It 'fills after converting, and leaves the nulls at the top' {
        $rows = '', '5', '', 'n/a', '7' | ForEach-Object { @{ n = $_ } } | Convert-LakeColumn n int -NullValue '', n/a -FillDown
        $rows.n | Should -Be $null, 5, 5, 5, 7
    }

    It 'fills across batches and files, from rows that a later filter drops' {
        $folder = Join-Path $TestDrive filled
        @{ id = 0; region = 'north' } | Export-LakeParquet "$folder/a.parquet"
        @{ id = 1 } | Invoke-LakeQuery 'SELECT range + 1 AS id, NULL::VARCHAR AS region FROM range(300000)' | Export-LakeParquet "$folder/b.parquet"
        (Import-LakeParquet $folder | Convert-LakeColumn region -FillDown | Select-LakeRow { $_.id -eq 300000 }).region | Should -Be north
    }
}

Describe 'Expand-LakeColumn -NameValue' {
    It 'makes columns of <Json>' -ForEach @(
        @{ Json = '[{"Name":"a","Value":1},null,{"Name":"b c","Value":2}]'; Row = '{"p_a":1,"p_b c":2}' }
        @{ Json = '[{"value":"x","key":"a"},{"key":"A","value":"y"}]'; Row = '{"p_a":"x","p_A_2":"y"}' }
        @{ Json = '[{"displayName":"a","old":1,"new":2}]'; Row = '{"p_a":{"old":1,"new":2}}' }
        @{ Json = '"[{\"Name\":\"a\",\"Value\":true}]"'; Row = '{"p_a":true}' }
    ) {
        $file = New-TestFile pairs.json "{`"p`":$Json}", '{"p":null}'
        $rows = Import-LakeJson $file | Expand-LakeColumn p -NameValue 3>$null
        $rows | Should -HaveCount 2
        $rows[0] | Format-Json | Should -BeExactly $Row
    }

    It 'warns on a day without pairs, and refuses a value without a name' {
        $empty = New-TestFile empty.json '{"p":[]}'
        Import-LakeJson $empty | Expand-LakeColumn p -NameValue -WarningVariable warned 3>$null | Should -HaveCount 1
        "$warned" | Should -BeLike '*not expanded*'
        foreach ($json in '[1]', '[{"Name":"a","Value":1},{"Value":2}]') {
            $file = New-TestFile bad.json "{`"p`":$json}"
            { Import-LakeJson $file | Expand-LakeColumn p -NameValue } | Should -Throw "Row 1, column 'p'*has no name*"
        }
    }

    It 'leaves other lists alone under a wildcard' {
        @{ p = @(@{ name = 'a'; value = 1 }); q = 1, 2 } | Expand-LakeColumn * -NameValue | Select-LakeColumn p_a, q | Format-Json |
            Should -BeExactly '{"p_a":1,"q":[1,2]}'
    }
}

Describe 'Expand-LakeColumn -RejectPath' {
    It 'sets whole rows aside from each column, and a bad cell has no say in the types' {
        $rejects = Join-Path $TestDrive rejects.json
        $rows = @(
            [ordered]@{ id = 1; a = '[1,'; b = '{"y":1}' }
            [ordered]@{ id = 2; a = '{"x":"text"} {"x"'; b = '{"y":1}' }
            [ordered]@{ id = 3; a = '{"x":1}'; b = 'cut' }
            [ordered]@{ id = 4; a = '{"x":2}'; b = '{"y":3}' }
        )
        $rows | Expand-LakeColumn a, b -RejectPath $rejects -WarningVariable warned 3>$null | Select-LakeColumn a_x, b_y |
            Format-Json | Should -BeExactly '{"a_x":2,"b_y":3}'
        "$warned" | Should -BeLike '3 rows were rejected*'
        $lines = Get-Content $rejects | ConvertFrom-Json
        $lines.record.id | Should -Be 1, 2, 3
        $lines[1].record.a | Should -BeExactly '{"x":"text"} {"x"'
        $lines[2].reason | Should -BeLike "Column 'b': the value is not a JSON object*"
    }

    It 'does not write over its input' {
        $file = New-TestFile own.json '{"a":"x"}'
        { Import-LakeJson $file | Expand-LakeColumn a -RejectPath $file } | Should -Throw
        Get-Content $file | Should -Be '{"a":"x"}'
    }
}

Describe 'Merge-LakeColumn' {
    It 'gives a row for each column, in a type that an empty column has no say in' {
        $file = New-TestFile budget.csv 'm1,team,m2,m3', '1,a,2.5,', '3,b,,'
        $rows = Import-LakeCsv $file | Merge-LakeColumn m* -NameColumn month -ValueColumn amount
        $rows.ForEach{ "$($_.team) $($_.month) $($_.amount)" } | Should -Be 'a m1 1', 'a m2 2.5', 'a m3 ', 'b m1 3', 'b m2 ', 'b m3 '
        $rows[0].PSObject.Properties.Name | Should -Be team, month, amount
        $rows[0].amount | Should -Not -BeOfType string
    }

    It 'holds <A> and <B> as <Type>' -ForEach @(
        @{ A = 1; B = 2L; Type = 'long' }
        @{ A = 1; B = 2.25d; Type = 'decimal(12,2)' }
        @{ A = 1; B = 0.5; Type = 'double' }
        @{ A = 1; B = 'x'; Type = 'string' }
    ) {
        $schema = @{ a = $A; b = $B } | Merge-LakeColumn a, b -WarningVariable warned 3>$null | Get-LakeSchema
        $schema[1].Type | Should -Be $Type
        $warned | Should -HaveCount ($Type -eq 'string' ? 1 : 0)
    }

    It 'changes no value and no spelling' {
        { @{ a = 9007199254740993L; b = 0.5 } | Merge-LakeColumn a, b } | Should -Throw "Row 1, column 'a'*" -ErrorId 'ValueDoesNotFit,*'
        $file = New-TestFile codes.json '{"a":1.10,"b":"x"}'
        { Import-LakeJson $file | Merge-LakeColumn a, b } | Should -Throw -ErrorId 'SpellingLost,*'
        (Import-LakeJson $file | Merge-LakeColumn a, b | Convert-LakeColumn value string).value | Should -BeExactly '1.10', 'x'
        { @{ a = 1; Name = 2 } | Merge-LakeColumn a } | Should -Throw '*-NameColumn*' -ErrorId 'DuplicateColumn,*'
    }

    It 'is undone by a pivot, over many batches' {
        $wide = @{ n = 1 } | Invoke-LakeQuery 'SELECT range AS id, range * 2 AS a, -range AS b FROM range(40000)' -AsFrame
        $wide | Merge-LakeColumn a, b | Group-LakeRow id -Pivot name -Maximum value | Compare-LakeRow $wide -Key id | Should -BeNullOrEmpty
    }
}

Describe 'Protect-LakeColumn' {
    BeforeAll {
        $secret = 'a long sécret of the tests'
        $key = ConvertTo-SecureString $secret -AsPlainText

        function Get-Hash([string] $Text) {
            $utf8 = [Text.Encoding]::UTF8
            [Convert]::ToHexString([Security.Cryptography.HMACSHA256]::HashData($utf8.GetBytes($secret), $utf8.GetBytes($Text))).ToLower()
        }
    }

    It 'hashes the text that the file has, also inside a struct' {
        $file = New-TestFile users.json '{"n":3.10,"s":"","u":{"mail":"é@x","k":1}}', '{"n":null,"s":null,"u":null}'
        Import-LakeJson $file | Protect-LakeColumn n, s, u.mail -Key $key | Format-Json | Should -BeExactly @(
            "{`"n`":`"$(Get-Hash '3.10')`",`"s`":`"$(Get-Hash '')`",`"u`":{`"mail`":`"$(Get-Hash 'é@x')`",`"k`":1}}"
            '{"n":null,"s":null,"u":null}'
        )
        { Import-LakeJson $file | ForEach-Object { $_ } | Protect-LakeColumn n -Key $key } | Should -Throw -ErrorId 'SpellingLost,*'
    }

    It 'lets a later filter see the hash' {
        @{ id = 5 } | Export-LakeParquet "$TestDrive/ids.parquet"
        $hash = Get-Hash 5
        Import-LakeParquet "$TestDrive/ids.parquet" | Protect-LakeColumn id -Key $key | Select-LakeRow { $_.id -eq $hash } | Should -HaveCount 1
    }

    It 'shows its key nowhere' {
        $frame = @{ a = 1 } | Protect-LakeColumn a -Key $key -AsFrame
        $said = @(
            $frame.Plan, (ConvertTo-Json $frame), [Management.Automation.PSSerializer]::Serialize($frame, 5)
            & { @{ a = 1 } | Protect-LakeColumn a -Key $key -Verbose -Debug | Select-LakeColumn a } *>&1
            foreach ($given in $key, $secret) {
                try { @{ a = 1 } | Protect-LakeColumn b -Key $given } catch { $_.Exception.ToString(), "$($_.TargetObject)" }
            }
        )
        "$said" | Should -BeLike '*protect(a)*'
        "$said" | Should -Not -BeLike '*cret of the*'
        { @{ a = 1 } | Protect-LakeColumn a -Key ([securestring]::new()) } | Should -Throw -ErrorId 'InvalidArgument,*'
    }
}

Describe 'A variable that changed while the rows arrived' {
    It 'is as it was for each row after <Step>' -ForEach @(
        @{ Step = 'Merge-LakeColumn a, b'; Seen = 1, 1, 2, 2, 3, 3 }
        @{ Step = 'Expand-LakeColumn json -RejectPath $TestDrive/late.json'; Seen = 1, 3 }
        @{ Step = 'Convert-LakeColumn a -FillDown'; Seen = 1, 2, 3 }
    ) {
        $source = '1..3 | ForEach-Object { $n = $_; @{ a = 1; b = 0.5; json = $_ -eq 2 ? "x" : "{`"k`":1}" } }'
        (& ([scriptblock]::Create("$source | $Step | Add-LakeColumn seen { `$n }")) 3>$null).seen | Should -Be $Seen
    }
}
