# Writes the script that a case tests. Its only output is the names of the files that Select-LakeNewFile chose.

# Functions that hand their input to the target.
$Writers = [ordered]@{
    Input   = 'function Save-Row { $input | <TARGET> }'
    Collect = 'function Save-Row { param([Parameter(ValueFromPipeline)] $Row) ' +
    'begin { $all = @() } process { $all += $Row } end { $all | <TARGET> } }'
    Proxy   = 'function Save-Row { begin { $inner = { <TARGET> }.GetSteppablePipeline(); $inner.Begin($true) } ' +
    'process { $inner.Process($_) } end { $inner.End() } }'
}

function ConvertTo-CaseScript([hashtable] $Case) {
    $reader = $Readers[$Case.Reader]
    $commands = @(
        Expand-Read $Case $reader.Start
        $Case.Steps.ForEach{ Get-StepCommand $Case $_ }
        $Case.Writer -eq 'Direct' ? (Get-TargetCommand $Case) : 'Save-Row'
    )
    $lines = @(
        if ($Case.WhatIf) { '$WhatIfPreference = $true' }
        if ($Case.Preference -ne 'Continue') { "`$ErrorActionPreference = '$($Case.Preference)'" }
        if ($Case.Writer -ne 'Direct') { $Writers[$Case.Writer].Replace('<TARGET>', (Get-TargetCommand $Case)) }
        Get-SharedStateCommand "$commands"
        Get-PartListCommand $Case
        if ($reader.Before) { Expand-Read $Case $reader.Before }
        "`$null = $($commands -join " |`n    ")"
    )
    $lines -join "`n"
}

function Get-SharedStateCommand([string] $Pipeline) {
    if ($Pipeline -like '*Add-Id*') { 'function Add-Id($Into, $Id) { $Into.Add($Id) }' }
    foreach ($step in [regex]::Matches($Pipeline, '\$(?:state|other|list)(s\d+)').ForEach{ $_.Groups[1].Value } | Select-Object -Unique) {
        "`$state$step = `$other$step = @{}; `$list$step = `$alias$step = [Collections.Generic.List[long]]::new()"
    }
}

function Get-PartListCommand([hashtable] $Case) {
    if ($Case.SourceFile) {
        '$listed = @(Get-LakeItem in -File' + ($Case.Listing -eq 'New' ? ' | Select-LakeNewFile -Table t)' : ')')
        '$listed | ForEach-Object { $_.Name }'
        return $Case.Fault -eq 'LeftOut' ? '$parts = @($listed | Select-Object -SkipLast 1)' : '$parts = $listed'
    }
    if ($Case.Format -eq 'Objects') {
        '$objects = @{}'
        foreach ($part in $Case.Parts) {
            $records = foreach ($row in $part.Rows) {
                $value = $null -eq $row.Text ? '$null' : (ConvertTo-Literal $row.Text)
                "[pscustomobject]@{ id = $($row.Id); v = $value }"
            }
            "`$objects.$($part.Name) = @($($records -join ', '))"
        }
    }
    $names = foreach ($part in $Case.Parts) {
        $name = $Case.HasFiles ? (Get-PartPath $Case $part) : $part.Name
        $part.Fault -eq 'NullPart' ? '$null' : "'$name'"
    }
    "`$parts = @($($names -join ', '))"
}

function Expand-Read([hashtable] $Case, [string] $Template) {
    $null = $Template -match '<READ ?(?<what>[^ >]*)(?<options>[^>]*)>'
    $Matches ? $Template.Replace($Matches[0], (Get-ReadCommand $Case $Matches.what $Matches.options)) : $Template
}

function Get-ReadCommand([hashtable] $Case, [string] $What, [string] $Options) {
    if ($Case.Format -eq 'Objects') {
        return "`$objects[$What]"
    }
    if ($Case.Format -eq 'Table') {
        $table = $What -eq 'in' ? 'parts' : $What
        $source = switch ($Case.Fault) {
            OpenTransaction { "-Query `"BEGIN; INSERT INTO audit VALUES (1); SELECT * FROM $table`"" }
            WritingQuery { "-Query `"INSERT INTO audit VALUES (1); SELECT * FROM $table`"" }
            default { $table }
        }
        return "Import-SynapseTable $source$Options"
    }
    $ending = switch ($Case.Fault) {
        ImportFirst { ' -First 1' }
        SelectFirst { ' | Select-Object -First 1' }
        Rejected { ' -RejectPath rejects.json' }
    }
    "Import-Lake$($Case.Format) $What".TrimEnd() + $Options + $ending
}

function Get-StepCommand([hashtable] $Case, [hashtable] $Step) {
    # A part may be known by its path, its item or its name.
    $template = $Step.Mark.Of -eq 'Part' ? '"$({0})" -replace ''.*(part\d).*'', ''$1''' : '''row'' + {0}'
    $mark = $template -f $Step.Mark.Text
    $text = $Steps[$Step.Name].Text.Replace('<MARK>', $mark).Replace('<NEW>', $Step.New)
    $text.Replace('<ID>', $Step.Id).Replace('<TYPE>', $Case.Family.Type)
}

function Get-TargetCommand([hashtable] $Case) {
    $words = @(
        $Case.Target -eq 'Table' ? 'Export-SynapseTable t' : "Export-Lake$($Case.Target) $(Get-TargetPath $Case)"
        "-Mode $($Case.Mode)"
        if ($Case.Mode -eq 'Upsert') { "-Key $($Case.Key)" }
        if ($Case.AllowEmpty) { '-AllowEmpty' }
        if ($Case.LoadId) { '-LoadId monday' }
        if ($Case.SourceFile) { '-SourceFile $listed' }
        if ($Case.Action -eq 'PreAction') { "-PreAction 'INSERT INTO audit VALUES (1)'" }
        if ($Case.Fault -eq 'BadAction') { "-PostAction 'INSERT INTO audit VALUES (1)', 'DELETE FROM nowhere'" }
        elseif ($Case.Action -eq 'PostAction') { "-PostAction 'INSERT INTO audit VALUES (1)'" }
    )
    $words -join ' '
}
