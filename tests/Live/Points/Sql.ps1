# What the engines' documentation leaves open. Checks.ps1 says how a point is written.

$unlisted = [ordered]@{
    'HAS_PERMS_BY_NAME'       = "SELECT HAS_PERMS_BY_NAME('dbo', 'SCHEMA', 'SELECT') AS answer"
    'DATABASEPROPERTYEX'      = "SELECT CAST(DATABASEPROPERTYEX(DB_NAME(), 'Edition') AS varchar(99)) AS answer"
    'sys.security_policies'   = 'SELECT TOP (1) 1 AS answer FROM sys.security_policies'
    'sys.security_predicates' = 'SELECT TOP (1) 1 AS answer FROM sys.security_predicates'
}
foreach ($part in $unlisted.Keys) {
    Point "The catalog has $part" -On 'Dedicated|Fabric' {
        Test-Statement $unlisted[$part]
    }
}

Point 'DuckDB loads on this host' -Needed {
    (Invoke-LakeQuery 'SELECT 1 AS one').one -eq 1
}

Point "A warehouse's Edition is DataWarehouse" -On Fabric -Needed {
    if (-not (Test-Statement $unlisted['DATABASEPROPERTYEX'])) {
        return 'DATABASEPROPERTYEX was refused'
    }
    (Invoke-SynapseQuery "SELECT DATABASEPROPERTYEX(DB_NAME(), 'Edition') AS edition").edition -eq 'DataWarehouse'
}

Point 'USE is accepted' -On 'Dedicated|AzureSql' {
    Test-Statement 'USE master'
}

Point 'SET XACT_ABORT is accepted' -On Fabric {
    Test-Statement 'SET XACT_ABORT ON'
}

Point 'ALTER COLUMN can widen text' -On Fabric {
    Invoke-SynapseQuery "CREATE TABLE $table (name varchar(10))"
    Test-Statement "ALTER TABLE $table ALTER COLUMN name varchar(20)"
}

Point 'ALTER COLUMN keeps a mask' {
    if (-not (Test-Statement "CREATE TABLE $table (id int, name varchar(10) MASKED WITH (FUNCTION = 'default()'))")) {
        return 'A masked column was refused'
    }
    if (-not (Test-Statement "ALTER TABLE $table ALTER COLUMN name varchar(20)")) {
        return 'ALTER COLUMN was refused'
    }
    [bool](Invoke-SynapseQuery "SELECT name FROM sys.columns WHERE object_id = OBJECT_ID('$table') AND is_masked = 1")
}

Point 'The catalog shows masks' -On 'Dedicated|Fabric' -Needed {
    Test-Statement 'SELECT is_masked FROM sys.columns WHERE 1 = 0'
}

Point 'SWITCH replaces a whole table' -On Dedicated -Needed {
    $null = New-Row id 1 | Export-SynapseTable $table
    $null = New-Row id 2 | Export-SynapseTable "${table}_new"
    Invoke-SynapseQuery "ALTER TABLE ${table}_new SWITCH TO $table WITH (TRUNCATE_TARGET = ON)"
    (Get-TableText $table) -eq '2' -and (Get-TableText "${table}_new") -eq ''
}

Point 'UPDATE can change the distribution column' -On Dedicated {
    $null = New-Row id 1 | Export-SynapseTable $table -Distribution Hash -DistributionColumn id
    Test-Statement "UPDATE $table SET id = 2"
}

Point 'BulkCopy works without ADMINISTER DATABASE BULK OPERATIONS' -On Dedicated {
    if ((Test-SynapsePool | Where-Object Check -EQ BulkOperations).Passed -ne $false) {
        return 'This login has that right, or may have it'
    }
    try {
        (New-Row id 1 | Export-SynapseTable $table -LoadMethod BulkCopy).RowsWritten -eq 1
    }
    catch {
        if ("$_" -notlike '*BULK OPERATIONS*') { throw }
        $false
    }
}

Point 'Of four loads with one id at once, one gets in' -Needed {
    $null = New-Row id 0 | Export-SynapseTable $table -LoadId first
    $connect, $start = "$PSScriptRoot/../Connect-Target.ps1", [Threading.Barrier]::new(4)
    $skipped = 1..4 | ForEach-Object -Parallel {
        Import-Module $using:ModulePath
        & $using:connect
        $null = ($using:start).SignalAndWait([timespan]::FromMinutes(2))
        (@{ id = 1 } | Export-SynapseTable $using:table -Mode Append -LoadId same).Skipped
    }
    "$($skipped | Sort-Object)" -eq 'False True True True' -and (Get-TableText $table) -eq '0 1'
}
