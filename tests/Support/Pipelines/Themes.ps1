# A fault often shows only when several choices meet, and any other failure would hide it. A theme pins those choices,
# keeps other trouble away, and leaves the rest to chance. Even seeds take the themes in turn; odd seeds pin nothing.

$CalmPins = @{
    Fault = 'None'; WhatIf = $false; AllowEmpty = $false; History = 'None'; SourceFile = $false
    Writer = 'Direct'; Preference = 'Continue'; Mode = 'Append', 'Overwrite'; Key = 'id'; Existing = 'Nothing', 'Text'
    Parts = 3; Content = 'Rows'; CellsInOrder = $true; Dialect = 0; FaultyPart = 2; OddPart = 2
    Values = 'Words', 'Counts'; Reader = 'Folder', 'Piped', 'Loop', 'Function'; Step = 'Select', 'Rename', 'Constant'
}

$intoText = @{ Format = 'Csv'; Values = 'Versions'; Reader = 'Folder', 'Piped'; Target = 'Table'; Existing = 'Text' }
$intoType = @{ Format = 'Csv'; Reader = 'Folder', 'Piped'; Target = 'Table'; Existing = 'Typed' }
$intoFile = @{ Target = 'Json'; Mode = 'Overwrite' }
$failingBlock = @{ Fault = 'ThrowInBlock'; Id = 21 }
$noRows = $intoText + @{ Content = 'NoRows' }
$onePart = @{ Parts = 1; FaultyPart = 1; OddPart = 1 }
$listed = @{ SourceFile = $true; Reader = 'Piped', 'Loop'; Mode = 'Append' }

# Each is a list of pins, of which the later win.
$Themes = [ordered]@{
    'a read that fails in a loop'            = @{ Fault = 'Broken'; Reader = 'Loop'; Target = 'Table' }
    'a read that fails in a function'        = $intoFile, @{ Fault = 'Missing'; Reader = 'Function' }
    'a read that fails in a subexpression'   = $intoFile, @{ Fault = 'Broken'; Reader = 'Subexpression' }
    'a read that fails in parentheses'       = $intoFile, @{ Fault = 'Broken'; Reader = 'Parentheses' }
    'a read that fails before a finally'     = $intoFile, @{ Fault = 'Broken'; Reader = 'Finally', 'OtherCatch' }
    'a read that fails before a function'    = $intoFile, @{ Fault = 'Broken'; Reader = 'Loop'; Writer = 'Input' }
    'a read that cannot start'               = $intoFile, @{ Fault = 'NullPart'; Reader = 'Loop' }
    'a read that fails and is caught'        = $intoFile, @{ Fault = 'Broken'; Reader = 'Catch' }
    'a script block that fails'              = $failingBlock
    'a script block that fails under a trap' = $intoFile, $failingBlock, @{ Reader = 'Trap'; Steps = @() }
    'an action that fails'                   = @{ Fault = 'BadAction'; LoadId = $true }
    'an empty pipeline with an action'       = @{ Steps = 'WhereNone'; Mode = 'Append'; Action = 'PreAction' }
    'empty files with a load id'             = $noRows, @{ Mode = 'Append'; LoadId = $true; Action = 'None' }
    'an empty load that is allowed'          = $noRows, @{ AllowEmpty = $true; Action = 'PostAction' }

    'listed files that are all read'         = $listed, @{ History = 'Loaded'; LoadId = $false }
    'listed files that -First cuts short'    = $listed, @{ Fault = 'ImportFirst' }
    'listed files that a command cuts short' = $listed, @{ Fault = 'SelectFirst' }
    'a listed file that is left out'         = $listed, @{ Fault = 'LeftOut' }
    'listed files cut short in a variable'   = $listed, @{ Fault = 'ImportFirst'; Reader = 'Variable' }
    'a listed file with no bytes'            = $listed, @{ Content = 'OneNoBytes'; Listing = 'New' }
    'a file with no bytes, listed by hand'   = $listed, @{ Content = 'OneNoBytes'; Listing = 'All' }
    'a table that was created again'         = $listed, @{ History = 'Recreated'; LoadId = $true }

    "a loop's variable in a new column"      = $intoFile, @{ Reader = 'Loop'; Steps = 'Select', 'Stamp' }
    '$Matches after a step'                  = $intoFile, @{ Steps = 'Match', 'Rename', 'StampSelect' }
    'the variable of a piped path'           = $intoFile, @{ Reader = 'PipedVariable'; Steps = 'Stamp' }
    'a variable after more rows are made'    = $intoFile, @{ Reader = 'Function'; Steps = 'Expand', 'Stamp' }
    'a list that grows'                      = $intoFile, @{ Steps = 'StampList' }
    'an entry that an earlier column sets'   = $intoFile, @{ Reader = 'Folder'; Steps = 'Note', 'Rename', 'Stamp' }
    'a list that a function adds to'         = $intoFile, @{ Steps = 'NoteInList', 'FilterMark', 'Stamp' }
    'a filter on a list that grows'          = $intoFile, @{ Reader = 'Folder'; Steps = 'FirstOfPart' }
    'a condition that fails before a function' = $intoFile, @{ Fault = 'FailInFilter'; Id = 21; Writer = 'Input' }
    'frames that outlive their loop'         = $intoFile, @{ Reader = 'KeptFrames' }
    'a piped name that is reused'            = $intoFile, @{ Reader = 'ReusedPiped' }
    "a frame's file that is reused"          = $intoFile, @{ Reader = 'ReusedFrame' }
    'a load under WhatIf'                    = @{ WhatIf = $true; Action = 'PreAction'; LoadId = $true }
    'rejects under WhatIf'                   = $intoFile, @{ WhatIf = $true; Fault = 'Rejected'; Reader = 'Loop' }
    'a query that writes under WhatIf'       = @{ WhatIf = $true; Fault = 'WritingQuery'; Reader = 'Loop' }
    'a transaction that is left open'        = $intoFile, @{ Fault = 'OpenTransaction' }

    'CSV numbers into a text column'         = $intoText
    'JSON numbers into a text column'        = $intoText, @{ Format = 'Json' }
    'dates and bools into a text column'     = $intoText, @{ Values = 'Days', 'Flags' }
    'numbers as text keys'                   = $intoText, $onePart, @{ Mode = 'Upsert'; Key = 'v' }
    'dates added to text in a CSV file'      = $intoText, @{ Values = 'Days'; Target = 'Csv'; Mode = 'Append' }
    'numbers converted to text'              = $intoText, $intoFile, @{ Steps = 'Rename', 'ToText' }
    'rows into a text column'                = $intoText, @{ Steps = 'Where' }
    'copied rows into a text column'         = $intoText, @{ Steps = 'Copy', 'Rebuild' }
    'queried rows into a text column'        = $intoText, @{ Steps = 'Query' }
    'joined and sorted rows into text'       = $intoText, @{ Steps = 'Join', 'Unique', 'LakeSort' }
    'grouped rows into a text column'        = $intoText, @{ Steps = 'AntiJoin', 'Group' }
    'a variable for each row past a join'    = $intoText, @{ Steps = 'Assign', 'Join', 'Stamp' }
    'rows converted to text'                 = $intoText, $intoFile, @{ Steps = 'Sort', 'ToText' }
    'two spellings of one number in CSV'     = $intoText, $intoFile
    'two spellings of one number in JSON'    = $intoText, $intoFile, @{ Format = 'Json' }
    'a decimal mark for each file'           = $intoType, @{ Values = 'Weights' }
    'a date order for each file'             = $intoType, @{ Values = 'Days' }
    'an ambiguous point into a number'       = $intoType, @{ Values = 'Thousands' }
    'an ambiguous point, converted later'    = $intoFile, @{ Values = 'Thousands'; Steps = 'Where', 'ToType' }
    'hex into a binary column'               = $intoType, @{ Values = 'Hex' }
    'hex without its prefix'                 = $intoType, @{ Values = 'BareHex' }
    'durations in two units'                 = $intoFile, @{ Values = 'Durations' }
    'a folder key that comes twice'          = $intoFile, @{ Layout = 'Keyed' }
    'copied dates in their standard form'    = $intoText, $onePart, @{ Values = 'Days'; Dialect = 3; Steps = 'Copy' }
    'a copied column into a text column'     = $intoText, @{ Steps = 'Recompute' }
}

function Get-Theme([int] $Seed) {
    if ($Seed % 2) {
        return @{ Name = 'anything'; Pins = @{} }
    }
    $name = @($Themes.Keys)[($Seed / 2) % $Themes.Count]
    $pins = $CalmPins.Clone()
    foreach ($layer in $Themes[$name]) {
        $layer.GetEnumerator().ForEach{ $pins[$_.Key] = $_.Value }
    }
    @{ Name = $name; Pins = $pins }
}
