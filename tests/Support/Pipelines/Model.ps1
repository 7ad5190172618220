# Says what a case must come to, from its choices alone. It runs nothing of the module.
#
#   Before, After  The target's state. Any error must leave Before, and no error must give After.
#   MustFail       The reasons why there must be an error, if any.
#   MayFail        The ids of the errors that are allowed. With none, a refusal is a fault too.
#
# A state has Rows, the number of Actions that ran, whether the load id is used (HasLoadId), and the recorded Files.
# A row has, for each column, the list of its right values: "text:3.10", "value:3.1" or "null".

# The first error that each reason may give.
$ErrorsByReason = @{
    'a read fails'                         = 'Invalid*', 'DamagedFile', '*NotFound', 'Parameter*', 'InputFailed'
    'the query may not do that'            = 'QueryFailed', 'WriteUnderWhatIf', 'InputFailed'
    'a script block fails'                 = 'Stop.', 'ScriptFailed'
    'a condition fails'                    = 'RuntimeException', 'ScriptFailed', 'InputFailed'
    'a listed file is not read to its end' = 'SourceFileNotRead'
    'the target exists'                    = 'TableExists', 'PathExists'
    'an action fails'                      = 'LoadFailed'
    'a key is null or repeated'            = '*Key*'
}

function Get-Expectation([hashtable] $Case) {
    $hasHistory = $Case.History -eq 'Loaded'
    $before = @{
        Rows      = @($Case.OldRows.ForEach{ @{ id = "$($_.Id)"; v = @($_.Text ? "text:$($_.Text)" : 'null') } })
        Actions   = 0
        HasLoadId = $hasHistory -and $Case.LoadId
        Files     = @(if ($hasHistory -and $Case.SourceFile) { 'part1' })
    }
    $model = @{ Before = $before; After = $before; MustFail = @(); MayFail = @(); Selected = @() }

    Read-ModelSource $Case $model
    foreach ($step in $Case.Steps) {
        Invoke-ModelStep $Case $model $step
    }
    $model.MayFail += @(if (Test-MayRefuseOrder $Case) { 'ScriptOutOfOrder' })
    Write-ModelTarget $Case $model
    $model
}

# Gives the model its Rows, and the Form of their column v:
#   File     It is text in a file, and the reader can still be told to leave it so.
#   Guessed  The reader has given it a type, so its spelling may be gone.
#   Text     It is text for good.
#   Typed    It has a type that somebody chose.
function Read-ModelSource([hashtable] $Case, [hashtable] $Model) {
    $parts = $Case.Parts
    if ($Case.SourceFile) {
        if ($Case.Listing -eq 'New') {
            $parts = $parts.Where{ -not $_.HasNoBytes -and $_.Name -notin $Model.Before.Files }
        }
        $Model.Selected = @($parts.ForEach{ $_.Name })
        $Model.Listed = @($parts.Where{ -not $_.HasNoBytes }.ForEach{ $_.Name })
    }
    if ($Case.Fault -eq 'LeftOut' -and $parts) {
        $Model.Unread = -not $parts[-1].HasNoBytes
        $parts = @($parts | Select-Object -SkipLast 1)
    }
    if ($Case.Fault -in 'OpenTransaction', 'WritingQuery') {
        $Model.MustFail += 'the query may not do that'
    }
    if ($parts.Where{ $_.Fault -in 'Broken', 'Missing', 'NullPart' }) {
        $Model.Unread = $true
        $Model.MustFail += @(if ($Case.Reader -notin 'Catch', 'Trap') { 'a read fails' })
        $parts = $parts.Where{ -not $_.Fault }
    }
    if ($Case.Reader -in 'ReusedPiped', 'ReusedFrame' -and $Case.Parts.Count -gt 1) {
        $Model.MayFail += 'FileChanged'
    }

    $Model.Rows = @(foreach ($part in $parts) {
            $origin = $Case.Reader -eq 'KeptFrames' ? @{ origin = $part.Name } : @{}
            $part.Rows.ForEach{ $_ + @{ Part = $part.Name; Added = $origin + $part.Folders } }
        })
    $Model.HasOddSpelling = [bool]$Model.Rows.Where{ $_.Text -cne $_.Standard } -and $Case.Family.Inference -ne 'Text'
    if ($Case.Fault -in 'ImportFirst', 'SelectFirst') {
        Limit-ModelRead $Case $Model
    }

    $Model.Form = 'Text'
    if ($Case.Family.IsStoredTyped) {
        $Model.Form = 'Typed'
    }
    elseif ($Case.IsTextFile) {
        $Model.Form = ($Readers[$Case.Reader].IsPlan -and $Case.Fault -ne 'SelectFirst') ? 'File' : 'Guessed'
    }
}

function Limit-ModelRead([hashtable] $Case, [hashtable] $Model) {
    $all = $Model.Rows
    $Model.Rows = @($Case.Takes -eq 'Each' ? $all.Where{ $_.Id % 10 -eq 1 } : ($all | Select-Object -First 1))
    $Model.Unread = $Model.Rows.Count -lt $all.Count

    # A read that stops at its last row can't know that it was the last.
    $Model.MayFail += 'SourceFileNotRead'
}

function Invoke-ModelStep([hashtable] $Case, [hashtable] $Model, [hashtable] $Step) {
    if ($Model.Form -eq 'File' -and -not $Steps[$Step.Name].IsPlan) {
        $Model.Form = 'Guessed'
    }

    # A [datetime] in a new object no longer says that it was a date.
    if ($Case.Values -eq 'Days' -and $Step.Name -in 'Copy', 'Rebuild', 'Recompute', 'StampSelect') {
        $Model.DatesHaveTime = $true
    }
    $rows = $Model.Rows
    switch ($Step.Name) {
        ToText { Convert-ModelToText $Model }
        ToType { Convert-ModelToType $Case $Model }
        { $_ -in 'Where', 'Filter', 'Query', 'AntiJoin' } { $Model.Rows = @($rows.Where{ $_.Id -ne $Step.Id }) }
        WhereNone { $Model.Rows = @() }
        { $_ -in 'WhereMark', 'FilterMark' } { $Model.Rows = @($rows.Where{ (Get-ModelMark $Step $_) -notlike '*2' }) }
        { $_ -in 'Sort', 'LakeSort' } { $Model.Rows = @($rows | Sort-Object { $_.Id } -Descending -Stable) }
        First { $Model.Rows = @($rows | Select-Object -First 3) }
        { $_ -in 'FirstOfId', 'Unique' } { $Model.Rows = @(Select-ModelFirst $rows { $_.Id }) }
        FirstOfPart { $Model.Rows = @(Select-ModelFirst $rows { $_.Part }) }
        { $_ -eq 'FailInFilter' -and $rows.Where{ $_.Id -eq $Step.Id } } { $Model.MustFail += 'a condition fails' }
        { $_ -in 'Constant', 'ThrowInBlock', 'Note', 'NoteInList', 'FirstOfPart', 'Join' } { $rows.ForEach{ $_.Added[$Step.New] = 'fixed' } }
        { $_ -in 'Stamp', 'StampSelect' } { $rows.ForEach{ $_.Added[$Step.New] = Get-ModelMark $Step $_ } }
        StampList { $rows.ForEach{ $_.Added[$Step.New] = "row$($_.Id)" } }
        { $_ -like 'Throw*' -and $rows.Where{ $_.Id -eq $Step.Id } } { $Model.MustFail += 'a script block fails' }
        Expand {
            # Without a row, nothing shows that the new column is a list.
            $Model.MayFail += @(if (-not $rows) { 'ValueDoesNotFit' })
            $Model.Rows = @(foreach ($row in $rows) {
                    foreach ($element in 'x', 'y') {
                        $copy = $row.Clone()
                        $copy.Added = $row.Added + @{ $Step.New = $element }
                        $copy
                    }
                })
        }
    }
}

function Select-ModelFirst([object[]] $Rows, [scriptblock] $Key) {
    $seen = [Collections.Generic.HashSet[string]]::new()
    $Rows.Where{ $seen.Add("$(& $Key)") }
}

# A change inside a shared object can't be shown again to the steps after a wait. Steps that take turns are never refused.
function Test-MayRefuseOrder([hashtable] $Case) {
    $direct = 'Note', 'NoteInList', 'NoteInFilter', 'Stamp', 'FilterMark', 'Select', 'Rename', 'Constant', 'Filter'
    $names = @($Case.Steps.Name | Where-Object { $_ })
    $last = $Case.Steps.Where({ $_.Mark.Text -match '^\$(state|other|alias)' -and $Steps[$_.Name].Text -like '*<MARK>*' }, 'Last')
    $last -and $names[$names.IndexOf(@($names -like 'Note*')[0])..$Case.Steps.IndexOf($last[0])].Where{ $_ -notin $direct }
}

function Get-ModelMark([hashtable] $Step, [hashtable] $Row) {
    $Step.Mark.Of -eq 'Part' ? $Row.Part : "row$($Row.Id)"
}

function Convert-ModelToText([hashtable] $Model) {
    if ($Model.Form -eq 'Guessed' -and ($Model.HasOddSpelling -or $Model.DatesHaveTime)) {
        $Model.MayFail += 'SpellingLost'
    }
    if ($Model.Form -eq 'Typed') {
        $time = $Model.DatesHaveTime ? 'T00:00:00' : ''
        $Model.Rows.Where{ $_.Text }.ForEach{ $_.Text = $_.Standard + $time }
    }
    $Model.Form = 'Text'
}

function Convert-ModelToType([hashtable] $Case, [hashtable] $Model) {
    if ($Case.Family.Doubt) {
        $Model.MayFail += $Case.Family.Doubt
    }

    # Text that kept a local spelling, such as 04/15/2026, is no value of the type.
    $Model.MayFail += @(if ($Model.Form -eq 'Text' -and $Model.HasOddSpelling) { 'ValueDoesNotFit' })
    $Model.Form = 'Typed'
    $Model.DatesHaveTime = $false
}

function Write-ModelTarget([hashtable] $Case, [hashtable] $Model) {
    if ($Model.Form -eq 'File' -and $Case.Writer -ne 'Direct') {
        $Model.Form = 'Guessed'
    }
    $exists = $Case.Existing -ne 'Nothing'
    $keepsColumns = $exists -and ($Case.Target -eq 'Table' -or ($Case.Target -eq 'Csv' -and $Case.Mode -eq 'Append'))
    if ($keepsColumns -and $Case.Existing -eq 'Text') {
        Convert-ModelToText $Model
    }
    elseif ($keepsColumns) {
        Convert-ModelToType $Case $Model
    }

    # Parts whose types differ can meet only as text.
    $mayDiffer = $Case.IsTextFile -and $Case.Takes -eq 'Each' -and $Case.Family.Inference -eq 'Either'
    if ($mayDiffer -and $Model.HasOddSpelling) {
        $Model.MayFail += 'SpellingLost'
    }

    $hasNoNewFile = $Case.SourceFile -and -not $Model.Listed -and $Case.Mode -ne 'Overwrite'
    $isSkipped = $hasNoNewFile -or $Model.Before.HasLoadId -or ($exists -and $Case.Mode -eq 'Ignore')
    $isHeldBack = -not $Model.Rows -and -not $Case.AllowEmpty
    $Model.MustFail += @(Get-ModelRefusal $Case $Model $isHeldBack)
    $Model.MayFail += @($Model.MustFail.ForEach{ $ErrorsByReason[$_] })
    if ($isSkipped -or $Case.WhatIf) {
        # Such a target need not read its input, and so may never meet the fault.
        $Model.MustFail = @()
    }
    elseif (-not $Model.MustFail) {
        $Model.After = Get-ModelState $Case $Model $isHeldBack
    }
}

function Get-ModelRefusal([hashtable] $Case, [hashtable] $Model, [bool] $IsHeldBack) {
    $exists = $Case.Existing -ne 'Nothing'
    if ($IsHeldBack) {
        # With nothing to write, an error and a skip both leave the target as it was.
        $Model.MayFail += @(
            if ($Case.Mode -eq 'Overwrite') { 'EmptyOverwrite' }
            if ($Case.Mode -eq 'ErrorIfExists' -and $exists) { 'TableExists', 'PathExists' }
            if ($Model.Unread) { 'SourceFileNotRead' }
        )
        return
    }
    if ($Case.SourceFile -and $Model.Unread) {
        'a listed file is not read to its end'
    }
    if ($Case.Mode -eq 'ErrorIfExists' -and $exists) {
        'the target exists'
    }
    if ($Case.Fault -eq 'BadAction') {
        'an action fails'
    }
    if ($Case.Mode -eq 'Upsert') {
        $keys = @($Model.Rows.ForEach{ $Case.Key -eq 'id' ? "$($_.Id)" : "$($_.Text)" })
        if ('' -in $keys -or @($keys | Select-Object -Unique).Count -lt $keys.Count) {
            'a key is null or repeated'
        }
    }
}

function Get-ModelState([hashtable] $Case, [hashtable] $Model, [bool] $IsHeldBack) {
    $before = $Model.Before
    $files = @($before.Files; if (-not $Model.Unread) { $Model.Listed }).Where{ $_ }
    if ($IsHeldBack) {
        # Files whose rows were all filtered out count as loaded.
        $state = $before.Clone()
        $state.Files = $Case.Mode -eq 'Overwrite' ? $before.Files : $files
        return $state
    }

    $new = @($Model.Rows.ForEach{ ConvertTo-ModelRow $Case $Model $_ })
    $kept = switch ($Case.Mode) {
        Overwrite { }
        Upsert { $before.Rows.Where{ "$($_[$Case.Key])" -cnotin $new.ForEach{ "$($_[$Case.Key])" } } }
        default { $before.Rows }
    }
    @{
        Rows      = @($kept; $new).Where{ $_ }
        Actions   = [int]($Case.Action -ne 'None')
        HasLoadId = $Case.LoadId
        Files     = $Case.Mode -eq 'Overwrite' ? @($Model.Listed).Where{ $_ } : $files
    }
}

function ConvertTo-ModelRow([hashtable] $Case, [hashtable] $Model, [hashtable] $Row) {
    $form = $Model.Form
    $isGuess = $form -in 'File', 'Guessed'
    $mayBeText = $form -eq 'Text' -or ($isGuess -and $Case.Family.Inference -ne 'Typed')
    $mayBeTyped = $form -eq 'Typed' -or ($isGuess -and $Case.Family.Inference -ne 'Text')

    # CSV has no types, and JSON has none for dates, times and bytes.
    $isJsonString = $Case.Target -eq 'Json' -and $Case.Family.Type -notin 'long', 'double', 'bool'
    $hasNoType = $Case.Target -eq 'Csv' -or ($isJsonString -and -not $mayBeText)
    $values = @(
        if ($mayBeText -or ($isGuess -and $Case.Target -eq 'Csv')) { "text:$($Row.Text)" }
        if ($mayBeTyped) { "value:$($Row.Standard)" }
        if ($mayBeTyped -and $hasNoType) { "text:$($Row.Standard)" }
    )
    if ($mayBeTyped -and $Model.DatesHaveTime -and $Case.Target -eq 'Csv') {
        $values += "text:$($Row.Standard)T00:00:00"
    }
    $result = @{ id = "$($Row.Id)"; v = $null -eq $Row.Text ? @('null') : $values }
    foreach ($name in $Row.Added.Keys) {
        $result[$name] = $Row.Added[$name]
    }
    $result
}
