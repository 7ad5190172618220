# Makes the choices of a case from its seed. Script.ps1 turns them into PowerShell, and Model.ps1 into a result.

function New-PipelineCase([int] $Seed) {
    $theme = Get-Theme $Seed
    $dice = [Dice]::new($Seed, $theme.Pins)
    foreach ($attempt in 1..1000) {
        $dice.IsStuck = $false
        $case = @{ Seed = $Seed; Theme = $theme.Name }
        Add-Source $case $dice
        Add-Target $case $dice
        Add-Fault $case $dice
        if ($dice.IsStuck) {
            continue
        }
        Add-Part $case $dice
        Add-Step $case $dice
        if (-not $dice.IsStuck) {
            return $case
        }
    }
    throw "No case fits the theme '$($theme.Name)'."
}

function Add-Source([hashtable] $Case, [Dice] $Dice) {
    $format = $Dice.Choose('Format', ('Csv', 'Csv', 'Csv', 'Csv', 'Json', 'Json', 'Parquet', 'Table', 'Objects'))
    $Case.Format = $format
    $Case.HasFiles = $format -in 'Csv', 'Json', 'Parquet'
    $Case.IsTextFile = $format -in 'Csv', 'Json'
    $Case.Values = $Dice.Choose('Values', $ValueFamilies.Keys.Where{ $format -in $ValueFamilies[$_].Formats })
    $Case.Family = $ValueFamilies[$Case.Values]

    $names = switch ($format) {
        Objects { 'Loop', 'LoopVariable', 'Function', 'Subexpression' }
        Table { $Readers.Keys.Where{ $Readers[$_].Takes -ne 'List' -and $_ -notlike 'Reused*' } }
        default { @($Readers.Keys) + 'Folder', 'Folder', 'Piped' }
    }
    $Case.Reader = $Dice.Choose('Reader', $names)
    $Case.Takes = $Readers[$Case.Reader].Takes
    $Case.ReusesName = $Case.Reader -like 'Reused*'
    $Case.Layout = $Dice.Choose('Layout', @('Flat'; if ($Case.HasFiles -and $Case.Takes -eq 'Folder') { 'Keyed' }))
    $Case.WhatIf = $Dice.Choose('WhatIf', @(@($false) * 9; -not $Case.ReusesName))
}

function Add-Target([hashtable] $Case, [Dice] $Dice) {
    $Case.Target = $Dice.Choose('Target', ('Table', 'Table', 'Table', 'Table', 'Json', 'Csv', 'Parquet'))
    $isTable = $Case.Target -eq 'Table'
    $Case.Mode = $Dice.Choose('Mode', @(
            'ErrorIfExists', 'Ignore', 'Overwrite', 'Overwrite', 'Overwrite'
            if ($Case.Target -ne 'Parquet') { 'Append', 'Append', 'Append' }
            if ($isTable) { 'Upsert', 'Upsert' }
        ))

    # What the target holds in v before the case: there is no target, or text, or the values' own type.
    $Case.Existing = $Dice.Choose('Existing', @('Nothing', 'Text'; if ($isTable -and $Case.Family.SqlType) { 'Typed' }))
    $Case.Key = $Dice.Choose('Key', @('id'; if ($Case.Mode -eq 'Upsert' -and $Case.Existing -eq 'Text') { 'v' }))
    $Case.OldRows = @(if ($Case.Existing -ne 'Nothing') { New-OldRow $Case.Existing })
    $Case.Action = $Dice.Choose('Action', @('None', 'None'; if ($isTable) { 'PreAction', 'PostAction' }))
    $Case.LoadId = $Dice.Choose('LoadId', ($false, $false, $isTable))
    $canListFiles = $isTable -and $Case.HasFiles -and $Case.Takes -ne 'Folder' -and -not $Case.ReusesName
    $Case.SourceFile = $Dice.Choose('SourceFile', ($false, $canListFiles))

    # An earlier load with the same id or the first file, after which the table may have been dropped and created.
    $canHaveHistory = ($Case.LoadId -or $Case.SourceFile) -and $Case.Existing -ne 'Nothing'
    $Case.History = $Dice.Choose('History', @('None'; if ($canHaveHistory) { 'Loaded', 'Recreated' }))
    $Case.Listing = $Dice.Choose('Listing', @('New', 'New'; if ($Case.History -eq 'None') { 'All' }))
}

# One shares its id with a new row, and one has the text that the number 3.10 would be written as.
function New-OldRow([string] $Existing) {
    @{ Id = 11; Text = $Existing -eq 'Text' ? 'old' : $null }
    @{ Id = 99; Text = $Existing -eq 'Text' ? '3.1' : $null }
}

function Add-Fault([hashtable] $Case, [Dice] $Dice) {
    $isLazy = $Case.Reader -like '*Frame*'
    $Case.Fault = $Dice.Choose('Fault', @(
            @('None') * 9
            'ThrowInBlock'
            'FailInFilter'

            # A trap or a catch gets what a later command throws, too.
            if ($Case.Reader -notin 'Trap', 'Catch') { 'Throw' }
            if ($Case.Target -eq 'Table') { 'BadAction' }
            if ($Case.HasFiles) { 'Broken', 'Broken', 'ImportFirst' }
            if ($Case.HasFiles -and -not $isLazy) { 'SelectFirst' }
            if ($Case.IsTextFile) { 'Rejected' }
            if ($Case.SourceFile) { 'LeftOut' }
            if ($Case.Format -ne 'Objects' -and $Case.Takes -ne 'Folder') {
                if (-not $Case.SourceFile -and -not $Case.ReusesName) { 'Missing' }
                if ($Case.Takes -eq 'Each' -and $Case.Format -eq 'Table' -and -not $isLazy) { 'NullPart' }
            }
            if ($Case.Format -eq 'Table' -and $Case.Reader -notin 'Catch', 'Trap') {
                'OpenTransaction'
                if ($Case.WhatIf) { @('WritingQuery') * 5 }
            }
        ))

    $Case.Preference = $Dice.Choose('Preference', ('Continue', 'Continue', 'Continue', 'Stop'))

    # A function's target can know of a failed read only if that read's rows were on their way to the function.
    $failsInRead = $Case.Fault -in 'Broken', 'Missing', 'NullPart', 'OpenTransaction', 'WritingQuery'
    $holdsRows = $Case.Reader -in 'LoopVariable', 'Subexpression', 'Parentheses', 'EarlyFinally', 'Method'
    $canWrap = -not $isLazy -and -not ($failsInRead -and $holdsRows)
    $Case.Writer = $Dice.Choose('Writer', @(@('Direct') * 7; if ($canWrap) { $Writers.Keys }))

    # After a failed statement of its own, such a script asks for an empty load.
    $failsEarlier = $Case.Reader -eq 'Variable' -and $Case.Fault -in 'Broken', 'Missing'

    # With -AllowEmpty, files that no import read count as read by another command, and empty.
    $Case.AllowEmpty = $Dice.Choose('AllowEmpty', @(@($false) * 5; -not $failsEarlier -and $Case.Fault -ne 'LeftOut'))
}

function Add-Part([hashtable] $Case, [Dice] $Dice) {
    $count = $Dice.Choose('Parts', (1, 2, 3, 3))
    $content = $Dice.Choose('Content', @(@('Rows') * 8; 'NoRows', 'OneEmpty'; if ($Case.IsTextFile) { 'OneNoBytes' }))
    $faulty = $Dice.Choose('FaultyPart', 1..$count)
    $odd = $Dice.Choose('OddPart', 1..$count)
    $inOrder = $Dice.Choose('CellsInOrder', ($false, $false, $true))
    $partFault = $Case.Fault -in 'Broken', 'Missing', 'NullPart', 'Rejected' ? $Case.Fault : $null
    $dialects = $Case.Family.Dialects
    $firstDialect = $Dice.Choose('Dialect', 0..($dialects.Count - 1))

    $Case.Parts = @(foreach ($number in 1..$count) {
            $part = @{
                Name    = "part$number"
                Dialect = $dialects[($firstDialect + $number - 1) % $dialects.Count]
                Fault   = $number -eq $faulty ? $partFault : $null
                Folders = $Case.Layout -eq 'Keyed' ? [ordered]@{ m = "0$number"; m_2 = "3$number" } : @{}
                Rows    = @()
            }
            $isEmpty = $content -eq 'NoRows' -or ($content -ne 'Rows' -and $number -eq $odd)
            $part.HasNoBytes = $isEmpty -and $content -eq 'OneNoBytes' -and -not $part.Fault
            if (-not $isEmpty -or $part.Fault) {
                $part.Rows = @(New-PartRow $Case.Family $part.Dialect $number $inOrder $Dice)
            }
            $part
        })

    # A file with no bytes was never loaded.
    if ($Case.History -ne 'None' -and $Case.Parts[0].HasNoBytes) {
        $Dice.IsStuck = $true
    }
}

function New-PartRow([hashtable] $Family, [hashtable] $Dialect, [int] $Number, [bool] $InOrder, [Dice] $Dice) {
    $cells = $Dialect.Cells
    $count = $InOrder ? [Math]::Min(3, $cells.Count) : $Dice.Any(1..4)
    foreach ($index in 0..($count - 1)) {
        $isFixed = $InOrder -or ($index -eq 0 -and $Family.IsAnchored)
        $cell = $isFixed ? $cells[$index] : $Dice.Any($cells + $null)
        $forms = $cell ? $cell -split ' => ' : @($null)
        @{ Id = 10 * $Number + $index + 1; Text = @($forms)[0]; Standard = @($forms)[-1] }
    }
}

function Add-Step([hashtable] $Case, [Dice] $Dice) {
    $names = [Collections.Generic.List[string]]::new()
    if ($Dice.Pins.ContainsKey('Steps')) {
        $names.AddRange([string[]]$Dice.Pins.Steps)
    }
    else {
        for ($left = $Dice.Any(0..4); $left -gt 0; $left--) {
            $names.Add($Dice.Choose('Step', (Get-PossibleStep $Case $names)))
        }
    }
    if ($Case.Fault -in 'Throw', 'ThrowInBlock', 'FailInFilter') {
        $names.Insert($Dice.Random.Next($names.Count + 1), $Case.Fault)
    }

    # To PowerShell's own commands, a frame is one object.
    if ($Case.Reader -like '*Frame*' -and $names.Count -and $Steps[$names[0]].Text -notmatch '^\w+-Lake') {
        $names.Insert(0, 'Select')
    }

    $ownId = @{ Of = 'Row'; Text = '$_.id' }
    $marks = @(if ($Readers[$Case.Reader].Mark) { @{ Of = 'Part'; Text = $Readers[$Case.Reader].Mark } })
    $position = 0
    $Case.Steps = @(foreach ($name in $names) {
            $new = "s$((++$position))"
            $mark = $marks ? $Dice.Any($marks) : $ownId
            @{ Name = $name; New = $new; Mark = $mark; Id = $Dice.Choose('Id', (11, 12, 21, 31)) }
            if ($Steps[$name].EndsMarks) {
                $marks = @()
            }
            if ($Steps[$name].Mark) {
                $marks += @{ Of = 'Row'; Text = $Steps[$name].Mark.Replace('<NEW>', $new) }
            }
        })
    $Case.AddedColumns = @(
        $Case.Parts[0].Folders.Keys
        if ($Case.Reader -eq 'KeptFrames') { 'origin' }
        $Case.Steps.Where{ $Steps[$_.Name].Text -match '(Add-LakeColumn |Name = .|; )<NEW>' }.ForEach{ $_.New }
    )
}

function Get-PossibleStep([hashtable] $Case, [string[]] $Earlier) {
    $ruledOut = @(
        'Throw', 'ThrowInBlock', 'FailInFilter'
        if (-not $Case.Family.Type) { 'ToType' }

        # There is only one $Matches, so a second -match would change it in any pipeline.
        if ($Case.Reader -eq 'PipedMatches' -or $Earlier -like '*Match') { 'Match', 'FilterMatch' }

        # Where-Object without a script block catches what a later command throws, and goes on.
        if ($Case.Fault -eq 'Throw') { 'Where', 'WhereNone' }

        # Whether a fault further up is reached, or a file read to its end, would depend on buffering.
        if ($Case.Fault -ne 'None' -or $Case.SourceFile -or $Case.ReusesName) { 'First' }
    )
    @($Steps.Keys) + 'Stamp', 'Stamp', 'Select', 'ToText' | Where-Object { $_ -notin $ruledOut }
}
