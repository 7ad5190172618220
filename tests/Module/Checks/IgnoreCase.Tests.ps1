Describe '-IgnoreCase' {
    It 'takes two texts for equal exactly if -eq does' {
        $texts = 'a', 'A', 'a ', "a`u{AD}", 'ä', 'Ä', "a`u{308}", 'ß', 'SS', 'i', 'İ', 'ı', 'σ', 'ς', ''
        foreach ($text in $texts) {
            $rows = $texts | ForEach-Object { @{ id = [array]::IndexOf($texts, $_); v = $_ } }
            $reference = $rows | ForEach-Object { @{ id = $_.id; v = $text } }
            $different = ($rows | Compare-LakeRow $reference -Key id -IgnoreCase).id
            $different | Should -Be $rows.Where{ -not ($_.v -eq $text) }.id
        }
        $firsts = $texts.Where{ $text = $_; $text.Equals($texts.Where({ $_ -eq $text }, 'First')[0]) }
        $kept = $texts | ForEach-Object { @{ v = $_ } } | Assert-LakeRow -Unique v -IgnoreCase -RejectPath $TestDrive/r.json 3>$null
        $kept.v -join '|' | Should -BeExactly ($firsts -join '|')
    }

    It 'matches keys, and reports rows as they are spelled' {
        $reference = @{ mail = 'ADA@x'; name = 'ADA'; n = 1 }, @{ mail = 'Gone'; name = 'G'; n = 1 }
        $changed, $removed = @{ mail = 'Ada@x'; name = 'Ada'; n = 2 } | Compare-LakeRow $reference -Key mail -IgnoreCase
        "$($changed.mail) $($changed.Columns) $($changed.Before.name) $($changed.After.name)" | Should -BeExactly 'Ada@x n ADA Ada'
        "$($removed.mail) $($removed.Change)" | Should -BeExactly 'Gone Removed'
        { @{ k = 'a' }, @{ k = 'A' } | Compare-LakeRow @() -Key k -IgnoreCase } | Should -Throw "*same key (k = 'a')*"
    }

    It 'reaches text inside structs and lists, in whole rows' {
        $reference = @{ s = @{ tags = 'A', $null } }
        @{ s = @{ tags = 'a', $null } } | Compare-LakeRow $reference -IgnoreCase | Should -BeNullOrEmpty
        @{ s = @{ tags = 'a', $null } } | Compare-LakeRow $reference | Should -HaveCount 2
    }

    It 'is refused where it would do nothing' {
        { @{ a = 1 } | Assert-LakeRow -NotNull a -IgnoreCase } | Should -Throw -ErrorId 'InvalidArgument,*'
    }
}
