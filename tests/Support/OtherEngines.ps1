# Finds or installs a Python that has Spark, delta-rs, pyarrow and Polars, and calls functions in it.

. "$PSScriptRoot/Common.ps1"

$EnginePackages = 'pyspark=4.1.2', 'deltalake=1.5.0', 'pyarrow', 'polars'
$EnginesFolder = Join-Path $RepositoryRoot artifacts other-engines

# True if the Python has every package, in the version that is asked for. None of them is loaded.
function Test-EnginesPython([string] $Python) {
    $check = @'
import sys
from importlib.metadata import version
wanted = [package.partition('=') for package in sys.argv[1:]]
sys.exit(any(number not in ('', version(name)) for name, _, number in wanted))
'@
    if (-not (Get-Command $Python -CommandType Application -ErrorAction Ignore)) {
        return $false
    }
    & $Python -c $check @EnginePackages 2>$null
    $LASTEXITCODE -eq 0
}

# Spark 4.1 runs on Java 17 and 21, and prefers the one in JAVA_HOME.
function Test-SparkJava {
    $java = $env:JAVA_HOME ? "$env:JAVA_HOME/bin/java" : 'java'
    (Get-Command $java -CommandType Application -ErrorAction Ignore) -and
        "$(& $java -version 2>&1)" -match 'version "(17|21)\b'
}

function Install-Engines {
    if (-not (Get-Command micromamba -ErrorAction Ignore)) {
        throw "No Python has $($EnginePackages -join ', '). Name one that does in LAKEETL_TEST_PYTHON, " +
            'or put micromamba on the path, which then installs them.'
    }
    $packages = 'python=3.12', $EnginePackages, ((Test-SparkJava) ? @() : 'openjdk=17') | Write-Output
    Remove-Item -LiteralPath $EnginesFolder -Recurse -Force -ErrorAction Ignore
    Write-Host "Installing $packages into $EnginesFolder"
    micromamba create --yes --quiet --prefix $EnginesFolder --override-channels -c conda-forge @packages | Out-Host
    if ($LASTEXITCODE) {
        Remove-Item -LiteralPath $EnginesFolder -Recurse -Force -ErrorAction Ignore
        throw "micromamba could not install $packages."
    }
}

function Get-EnginesPython {
    if ($env:LAKEETL_TEST_PYTHON) {
        if (-not (Test-EnginesPython $env:LAKEETL_TEST_PYTHON)) {
            throw "LAKEETL_TEST_PYTHON names '$env:LAKEETL_TEST_PYTHON', which is no Python with " +
                "$($EnginePackages -join ', '). Install them there, or remove the variable."
        }
        return $env:LAKEETL_TEST_PYTHON
    }
    $own = Join-Path $EnginesFolder ($IsWindows ? 'python.exe' : 'bin/python')
    foreach ($python in $own, 'python3', 'python') {
        if (Test-EnginesPython $python) {
            return $python
        }
    }
    Install-Engines
    $own
}

# Starts the one Python process of a test file. Stop-Engines ends it, and with it any Spark that it started.
function Start-Engines {
    $start = [Diagnostics.ProcessStartInfo]::new((Get-EnginesPython))
    $start.ArgumentList.Add((Join-Path $RepositoryRoot tests OtherEngines serve.py))
    $start.RedirectStandardInput = $start.RedirectStandardOutput = $start.RedirectStandardError = $true
    $start.Environment.PYTHONDONTWRITEBYTECODE = 1
    $start.Environment.SPARK_LOCAL_IP = '127.0.0.1'
    $java = Join-Path $EnginesFolder ($IsWindows ? 'Library/lib/jvm' : 'lib/jvm')
    if (Test-Path -LiteralPath $java) {
        $start.Environment.JAVA_HOME = $java
    }
    $process = [Diagnostics.Process]::Start($start)
    [pscustomobject]@{ Process = $process; Log = $process.StandardError.ReadToEndAsync() }
}

function Stop-Engines([pscustomobject] $Engines) {
    if ($Engines) {
        $Engines.Process.Kill($true)
        $Engines.Process.WaitForExit()
    }
}

# Calls a function of a Python file in tests/OtherEngines, as in 'files.read' for read() in files.py.
# Arguments and the result travel as JSON. A Python exception is thrown here with its traceback.
function Invoke-Engines([pscustomobject] $Engines, [string] $Function, [hashtable] $Arguments = @{}) {
    $request = @{ function = $Function; arguments = $Arguments }
    $Engines.Process.StandardInput.WriteLine((ConvertTo-Json $request -Compress -Depth 64 -EscapeHandling EscapeNonAscii))
    $reply = $Engines.Process.StandardOutput.ReadLineAsync()
    if (-not $reply.Wait([timespan]::FromMinutes(5)) -or $null -eq $reply.Result) {
        Stop-Engines $Engines
        throw "Python did not answer the call of $Function. $($Engines.Log.Wait(10000) ? $Engines.Log.Result : '')"
    }
    $answer = ConvertFrom-Json $reply.Result
    if ($answer.error) {
        throw $answer.error
    }
    $answer.result
}
