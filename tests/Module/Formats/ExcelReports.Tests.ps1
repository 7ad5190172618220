BeforeAll {
    Push-Location $TestDrive
    $rows = [pscustomobject]@{ item = 'x'; cost = 5 }, [pscustomobject]@{ item = 'Total'; cost = 5 }
    $rows | Export-LakeExcel ./report.xlsx -Sheet All
}

AfterAll {
    Pop-Location
}

Describe 'A report in a workbook' {
    It 'loses its totals with -SkipTotals' {
        (Import-LakeExcel ./report.xlsx -Sheet All -SkipTotals).item | Should -Be x
    }

    It 'is read in the code page of -Encoding if it is a web page' {
        Set-Content ./page.xls '<table><tr><td>city<tr><td>Москва</table>' -Encoding 1251

        { Import-LakeExcel ./page.xls } | Should -Throw '*-Encoding 1251*'
        (Import-LakeExcel ./page.xls -Encoding 1251).city | Should -BeExactly 'Москва'
    }

    It 'loses its hidden rows with -SkipHidden' {
        $rows | Export-LakeExcel ./filtered.xlsx
        $zip = [IO.Compression.ZipFile]::Open((Convert-Path ./filtered.xlsx), 'Update')
        $part = $zip.GetEntry('xl/worksheets/sheet1.xml').Open()
        $xml = [IO.StreamReader]::new($part).ReadToEnd().Replace('<row r="3"', '<row r="3" hidden="1"')
        $part.Position = 0
        $part.Write([Text.Encoding]::UTF8.GetBytes($xml))
        $part.Dispose()
        $zip.Dispose()

        (Import-LakeExcel ./filtered.xlsx -SkipHidden).item | Should -Be x
    }

    It 'gets a new sheet with only a header from <Mode>, and keeps its rows' -ForEach @(
        @{ Mode = 'Overwrite' }
        @{ Mode = 'Append' }
    ) {
        $none = Import-LakeExcel ./report.xlsx -Sheet All -SkipTotals -AsFrame | Select-LakeRow { $_.cost -gt 9 } -AsFrame

        $none | Export-LakeExcel ./report.xlsx -Sheet $Mode -Mode $Mode

        (Import-LakeExcel ./report.xlsx -Sheet $Mode | Get-LakeSchema).Name | Should -Be item, cost
        { $none | Export-LakeExcel ./report.xlsx -Sheet All -Mode Overwrite } | Should -Throw -ErrorId 'EmptyOverwrite,*'
    }
}
