# The commands between the reader and the target. What they do to the rows is in Model.ps1.
#
#   <MARK> reads a variable that an earlier command set for the row, <NEW> is a name of the step's own,
#   <ID> is some row's id, and <TYPE> is the type that the values are meant to have.
#   $state<NEW> and $other<NEW> are two names for one hashtable, as $list<NEW> and $alias<NEW> are for one list.
#
#   IsPlan     A reader's plan goes through it, and so does what the target wants of the reader.
#   Mark       An expression by which later script blocks know their row's id.
#   EndsMarks  It collects all rows before it passes one on, in PowerShell's own terms.

$Steps = [ordered]@{
    Select       = @{ IsPlan = $true; Text = 'Select-LakeColumn v, *' }
    Rename       = @{ IsPlan = $true; Text = 'Rename-LakeColumn v w | Rename-LakeColumn w v' }
    Constant     = @{ IsPlan = $true; Text = 'Add-LakeColumn <NEW> fixed' }
    ToText       = @{ IsPlan = $true; Text = 'Convert-LakeColumn v string' }
    ToType       = @{ IsPlan = $true; Text = 'Convert-LakeColumn v <TYPE>' }
    Filter       = @{ IsPlan = $true; Text = 'Select-LakeRow { $_.id -ne <ID> }' }
    AntiJoin     = @{ IsPlan = $true; Text = 'Join-LakeRow @{ id = <ID> } id -Kind Anti' }
    Join         = @{ IsPlan = $true; Text = 'Join-LakeRow $(foreach ($n in 11..34) { @{ id = $n; <NEW> = ''fixed'' } }) id' }
    Unique       = @{ IsPlan = $true; Text = 'Select-LakeRow -Unique id' }
    LakeSort     = @{ IsPlan = $true; EndsMarks = $true; Text = 'Sort-LakeRow id -Descending' }
    Group        = @{ EndsMarks = $true; Text = 'Group-LakeRow * | Select-LakeColumn * -Exclude Count' }
    Recompute    = @{ Text = 'Add-LakeColumn v { $_.v } -Force' }
    Expand       = @{ Text = 'Add-LakeColumn <NEW> { ''x'', ''y'' } | Expand-LakeColumn <NEW>' }
    Query        = @{ EndsMarks = $true; Text = 'Invoke-LakeQuery ''SELECT * FROM input WHERE id <> <ID>''' }
    Where        = @{ Text = 'Where-Object id -NE <ID>' }
    WhereNone    = @{ Text = 'Where-Object id -LT 0' }
    Sort         = @{ EndsMarks = $true; Text = 'Sort-Object id -Descending -Stable' }
    First        = @{ Text = 'Select-Object -First 3' }
    Copy         = @{ Text = 'Select-Object *' }
    Rebuild      = @{
        Text = 'ForEach-Object { $copy = [ordered]@{}; ' +
        'foreach ($p in $_.PSObject.Properties) { $copy[$p.Name] = $p.Value }; [pscustomobject]$copy }'
    }
    Function     = @{ Text = '& { process { $_ } }' }
    Match        = @{ Mark = '$Matches[1]'; Text = 'Where-Object { "id $($_.id)" -match ''id (\d+)'' }' }
    FilterMatch  = @{ Mark = '$Matches[1]'; Text = 'Select-LakeRow { "id $($_.id)" -match ''id (\d+)'' }' }
    Assign       = @{ Mark = '$<NEW>'; Text = 'ForEach-Object { $<NEW> = $_.id; $_ }' }
    Variable     = @{ Mark = '$<NEW>.id'; Text = 'Where-Object { $true } -PipelineVariable <NEW>' }
    Stamp        = @{ Text = 'Add-LakeColumn <NEW> { <MARK> }' }
    StampSelect  = @{ Text = 'Select-Object *, @{ Name = ''<NEW>''; Expression = { <MARK> } }' }
    StampList    = @{
        Text = 'ForEach-Object { $<NEW> = [Collections.ArrayList]::new() } { $null = $<NEW>.Add($_.id); $_ } | ' +
        'Add-LakeColumn <NEW> { ''row'' + $<NEW>[-1] }'
    }
    WhereMark    = @{ Text = 'Where-Object { (<MARK>) -notlike ''*2'' }' }
    FilterMark   = @{ Text = 'Select-LakeRow { (<MARK>) -notlike ''*2'' }' }
    Note         = @{ Mark = '$other<NEW>.id'; Text = 'Add-LakeColumn <NEW> { $state<NEW>.id = $_.id; ''fixed'' }' }
    NoteInList   = @{ Mark = '$alias<NEW>[-1]'; Text = 'Add-LakeColumn <NEW> { Add-Id $list<NEW> $_.id; ''fixed'' }' }
    NoteInFilter = @{ Mark = '$state<NEW>.id'; Text = 'Select-LakeRow { ($other<NEW>.id = $_.id) }' }
    FirstOfId    = @{ Text = 'Select-LakeRow { $_.id -notin $list<NEW> } | ForEach-Object { Add-Id $alias<NEW> $_.id; $_ }' }
    FirstOfPart  = @{
        Text = 'Select-LakeRow { $_.id - $_.id % 10 -notin $list<NEW> } | ' +
        'Add-LakeColumn <NEW> { $alias<NEW>.Add($_.id - $_.id % 10); ''fixed'' }'
    }
    FailInFilter = @{ Text = 'Select-LakeRow { 1 / ($_.id - <ID>) }' }
    Throw        = @{ Text = 'ForEach-Object { if ($_.id -eq <ID>) { throw ''Stop.'' } $_ }' }
    ThrowInBlock = @{ Text = 'Add-LakeColumn <NEW> { if ($_.id -eq <ID>) { Write-Error ''Stop.'' } ''fixed'' }' }
}
