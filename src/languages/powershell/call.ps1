# Calls one script or function with the values that splat wrote to a private file, and exits with the step's code.
# It is written for Windows PowerShell 5.1 too, and uses no cmdlet that would load a module.
# Its variables are private and not global, which keeps them and the script's apart.
& {
    # The two forms are described in call-data.ts. Each .NET method that is called first costs about 10 ms.
    $private:call = if ($env:SPLAT_CALL_SCRIPT) { & $env:SPLAT_CALL_SCRIPT } else { & "$PSScriptRoot/call-data.ps1" }
    $private:target = $call['path']
    $private:named = $call['named']
    $private:words = $call['words']
    $private:lastSucceeded = $private:callSucceeded = $null

    # This is text with no file, so that an error in binding shows the script's name and no line of this one.
    # Out-Default leaves native commands their terminal, and the block after it sees the script's last $?.
    $private:text = '& $target @named @words | Out-Default | . { end { $lastSucceeded = $? } }; $callSucceeded = $?'
    if ($call['readsInput'] -and [Console]::IsInputRedirected) {
        $text = '& { while ($null -ne ($line = [Console]::In.ReadLine())) { $line } } | ' + $text
    }
    $private:invoke = [scriptblock]::Create($text)

    # Captured text must be UTF-8. [Console]::OutputEncoding would change the console for every other program too.
    if ($env:SPLAT_CAPTURED) { & "$PSScriptRoot/write-utf8.ps1" }
    # PowerShell would take a file with a #! line and another extension for a native command.
    $private:isModule = $call['function'] -and $target -like '*.psm1'
    if ($call['decoded'] -or ($target -and -not $call['isPs1'] -and -not $isModule)) {
        $target = & "$PSScriptRoot/open-script.ps1" $target $call['decoded'] $call['isPs1']
        if (-not $target) { exit 1 }
    }

    # Ctrl-C stops this file too, and PowerShell would then exit with 0.
    if (-not $call['setsExitCode']) { $Host.SetShouldExit(130) }

    if ($call['strict']) {
        $global:ErrorActionPreference = 'Stop'
        $global:PSNativeCommandUseErrorActionPreference = $true
    }
    if ($call['function']) {
        $target = & "$PSScriptRoot/find-function.ps1" $target $call['function']
        if (-not $target) { exit 1 }
    }

    # A `break` outside any loop of the script ends this one.
    do {
        # Under a try, an error that only ends one statement would end the whole script.
        if (-not $call['strict']) { . $invoke; break }

        try { . $invoke }
        catch {
            if ($_.Exception.GetType().Name -ne 'NativeCommandExitException') { throw }
            $Host.UI.WriteErrorLine(($_ | Out-String).Trim())
            exit $_.Exception.ExitCode
        }
    } while ($false)

    # Both are null after a `break`.
    if (-not ($callSucceeded -and $lastSucceeded) -and ($callSucceeded -eq $false -or $lastSucceeded -eq $false)) {
        exit (& "$PSScriptRoot/exit-code.ps1" $call['path'] $callSucceeded $lastSucceeded $(if ($call['function']) { $target }))
    }
    if (-not $call['setsExitCode']) { exit 0 }
}
