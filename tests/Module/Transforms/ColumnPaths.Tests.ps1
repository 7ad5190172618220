BeforeAll {
    . "$PSScriptRoot/../../Support/Warehouses.ps1"
    $file = New-TestFile people.json @(
        '{"id":1,"home":{"city":"Oslo","zip":"0150","geo":{"lat":1.10},"rooms":[{"n":1},{"n":2}]},"a.b":5,"a":{"b":6}}'
        '{"id":2,"home":null,"a.b":7,"a":{"b":8}}'
        '{"id":3,"home":{"city":"OSLO","zip":"7","geo":{"lat":2.5},"rooms":[]},"a.b":9,"a":{"b":8}}'
    )
}

Describe 'A dotted path' {
    It 'works from a file and from objects in <Step>' -ForEach @(
        @{ Step = 'Select-LakeColumn id, HOME.city'; Json = '{"id":1,"HOME_city":"Oslo"}', '{"id":2,"HOME_city":null}' }
        @{ Step = 'Select-LakeColumn home.geo.lat'; Json = '{"home_geo_lat":1.1}', '{"home_geo_lat":null}' }
        @{ Step = 'Select-LakeColumn a.b'; Json = '{"a.b":5}', '{"a.b":7}' }
        @{ Step = 'Select-LakeColumn i*, ho*, home.zip -Exclude home'; Json = '{"id":1,"home_zip":"0150"}', '{"id":2,"home_zip":null}' }
        @{ Step = 'Select-LakeColumn home -Exclude home.geo.lat, home.rooms'; Json = '{"home":{"city":"Oslo","zip":"0150"}}', '{"home":null}' }
        @{ Step = 'Select-LakeColumn id -Exclude home.zip'; Json = '{"id":1}', '{"id":2}' }
        @{ Step = 'Select-LakeColumn @{ n = "c"; e = "home.city" }'; Json = '{"c":"Oslo"}', '{"c":null}' }
        @{ Step = 'Select-LakeColumn home.zip -Optional home.zip, home.x'; Json = '{"home_zip":"0150","home_x":null}', '{"home_zip":null,"home_x":null}' }
        @{ Step = 'Rename-LakeColumn home.geo.lat y | Select-LakeColumn home.geo'; Json = '{"home_geo":{"y":1.1}}', '{"home_geo":null}' }
        @{ Step = 'Rename-LakeColumn home.geo.lat HOME.geo.y | Select-LakeColumn home.geo'; Json = '{"home_geo":{"y":1.1}}', '{"home_geo":null}' }
        @{ Step = 'Rename-LakeColumn -Map @{ home = "h"; "home.zip" = "z" } | Select-LakeColumn h.z'; Json = '{"h_z":"0150"}', '{"h_z":null}' }
        @{ Step = 'Rename-LakeColumn home.zip { "$_$_" } | Select-LakeColumn home.zipzip'; Json = '{"home_zipzip":"0150"}', '{"home_zipzip":null}' }
        @{ Step = 'Convert-LakeColumn home.zip int | Select-LakeColumn home.zip'; Json = '{"home_zip":150}', '{"home_zip":null}' }
        @{ Step = 'Expand-LakeColumn home.geo | Select-LakeColumn home_*'; Json = '{"home_geo_lat":1.1}', '{"home_geo_lat":null}' }
        @{ Step = 'Expand-LakeColumn home, home.geo | Select-LakeColumn home_g*'; Json = '{"home_geo_lat":1.1}', '{"home_geo_lat":null}' }
        @{ Step = 'Expand-LakeColumn home.rooms, home.rooms | Select-LakeColumn home_rooms_n'; Json = '{"home_rooms_n":1}', '{"home_rooms_n":2}' }
        @{ Step = 'Merge-LakeColumn home.city, home.zip | Select-LakeColumn name, value'; Json = '{"name":"home_city","value":"Oslo"}', '{"name":"home_zip","value":"0150"}' }
    ) {
        foreach ($source in 'Import-LakeJson $file', 'Get-Content $file | ConvertFrom-Json') {
            $rows = & ([scriptblock]::Create("$source | $Step")) 3>$null
            $rows[0, 1] | ForEach-Object { ConvertTo-Json $_ -Compress -Depth 5 } | Should -BeExactly $Json
        }
    }

    It 'gives a later filter the same rows as without a plan, after <Step>' -ForEach @(
        @{ Step = 'Select-LakeColumn *, home.city'; Condition = { $_.home_city -eq 'oslo' }; Ids = 1, 3 }
        @{ Step = 'Select-LakeColumn id, @{ n = "c"; e = "home.city" }'; Condition = { $_.c -eq 'oslo' }; Ids = 1, 3 }
        @{ Step = 'Select-LakeColumn -Exclude home.city'; Condition = { $null -eq $_.home.city }; Ids = 1, 2, 3 }
        @{ Step = 'Rename-LakeColumn home.city town'; Condition = { $_.home.town -eq 'oslo' }; Ids = 1, 3 }
        @{ Step = 'Rename-LakeColumn id, a { "x$_" } | Rename-LakeColumn xid id'; Condition = { $_.id -eq 3 }; Ids = 3 }
        @{ Step = 'Expand-LakeColumn home.geo'; Condition = { $_.home_geo_lat -gt 2 }; Ids = 3 }
    ) {
        Import-LakeJson $file | Export-LakeParquet "$TestDrive/people.parquet" -Mode Overwrite
        $pipeline = "Import-LakeParquet `$TestDrive/people.parquet | $Step | Select-LakeRow `$Condition"
        (& ([scriptblock]::Create($pipeline))).id | Should -Be $Ids
    }

    It 'keeps the spelling of a field that becomes text' {
        (Import-LakeJson $file | Convert-LakeColumn home.geo.lat string)[0].home.geo.lat | Should -BeExactly '1.10'
        (Import-LakeJson $file | Select-LakeColumn home.geo.lat | Convert-LakeColumn * string)[0].home_geo_lat | Should -BeExactly '1.10'
    }

    It 'still finds its field where the struct later becomes text, in <_>' -ForEach @(
        'Assert-LakeRow -Unique home.zip', 'Convert-LakeColumn home.zip int', 'Rename-LakeColumn home.zip z'
        'Select-LakeColumn *, home.zip', 'Expand-LakeColumn home.geo', 'Merge-LakeColumn home.zip'
    ) {
        $rows = & ([scriptblock]::Create("Import-LakeJson `$file | $_ | Convert-LakeColumn home string"))
        $rows[0].home | Should -BeLike '{"city":"Oslo",*'
    }

    It 'is measured, checked and compared' {
        $measure = Import-LakeJson $file | Measure-LakeColumn home.city
        "$($measure.Name) $($measure.Nulls) $($measure.Distinct)" | Should -Be 'home_city 1 2'
        { Import-LakeJson $file | Assert-LakeRow -NotNull home.city } | Should -Throw '-NotNull home.city is broken by 1 of the 3 rows: row 2*'
        { Import-LakeJson $file | Assert-LakeRow -Unique home.city -IgnoreCase } | Should -Throw "*row 3 (home.city = 'OSLO', as in row 1)*"
        $reference = @{ home = @{ zip = '7'; city = 'Bergen' } }
        $changed = Import-LakeJson $file | Compare-LakeRow $reference -Key home.zip -Column home.city | Where-Object Change -eq Changed
        "$($changed.home_zip) $($changed.Columns) $($changed.After.home_city)" | Should -BeExactly '7 home_city OSLO'
    }

    It 'is refused with the fix in <Step>' -ForEach @(
        @{ Step = 'Select-LakeColumn home.cty'; Said = '*nearest names are: home.city*' }
        @{ Step = 'Select-LakeColumn home.rooms.n'; Said = "*'home.rooms' is a list. Open it first with Expand-LakeColumn 'home.rooms'." }
        @{ Step = 'Select-LakeColumn id -Optional home.rooms.n'; Said = "*'home.rooms' is a list*" }
        @{ Step = 'Convert-LakeColumn home.city -FillDown'; Said = '*a whole column is needed here*' }
        @{ Step = 'Export-LakeDelta $TestDrive/t -Mode Upsert -Key home.zip'; Said = "*Select-LakeColumn ?, 'home.zip', and name it 'home_zip'." }
        @{ Step = 'Convert-LakeColumn home string | Export-LakeDelta $TestDrive/t -Mode Upsert -Key home.zip'; Said = "*whole column*Expand-LakeColumn 'home'." }
        @{ Step = 'Export-LakeJson $TestDrive/p -PartitionBy home.zip'; Said = '*a whole column is needed here*' }
    ) {
        { & ([scriptblock]::Create("Import-LakeJson `$file | $Step")) } | Should -Throw $Said -ErrorId 'UnknownColumn,*'
    }

    It 'points to -Optional where the struct is null in every row' {
        $nulls = New-TestFile nulls.json '{"id":1,"loc":null}'
        { Import-LakeJson $nulls | Select-LakeColumn loc.city } | Should -Throw "*every row*-Optional 'loc.city'*"
        @(Import-LakeJson $nulls | Select-LakeColumn id -Optional loc.city).Count | Should -Be 1
    }

    It 'is added as a column beside the field, with one warning, for <_>' -ForEach 'x', { 'x' } {
        $value = $_
        $rows = Import-LakeJson $file | Add-LakeColumn home.city $value -Force -WarningVariable said 3>$null |
            Select-LakeColumn * 3>$null
        "$($rows[0].'home.city') $($rows[0].home.city)" | Should -BeExactly 'x Oslo'
        @($said).Count | Should -Be 1
        "$said" | Should -BeLike "*Expand-LakeColumn 'home'*Add-LakeColumn 'home_city' with -Force."
    }

    It 'is not protected while a column has the same name' {
        $key = [Net.NetworkCredential]::new('', 'a key').SecurePassword
        { Import-LakeJson $file | Protect-LakeColumn a.b -Key $key | Export-LakeCsv "$TestDrive/hashed.csv" } |
            Should -Throw "*Rename-LakeColumn 'a.b'*" -ErrorId 'DuplicateColumn,*'
        $row = (Import-LakeJson $file | Rename-LakeColumn a.b other | Protect-LakeColumn a.b -Key $key)[0]
        "$($row.other) $($row.a.b)" | Should -Match '^5 [0-9a-f]{64}$'
    }

    It 'reaches into a computed column whose block takes turns with a later one' {
        $seen = [Collections.Generic.List[int]]::new()
        $rows = Import-LakeJson $file | Add-LakeColumn made { $seen.Add(1); @{ n = $_.id } } | Select-LakeColumn made.n |
            Add-LakeColumn twice { $null = Get-Random; 2 * $_.made_n }
        $rows.twice | Should -Be 2, 4, 6
    }
}
