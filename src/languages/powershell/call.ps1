# Calls one script with the values in the file that SPLAT_CALL names, and exits with the step's code.
# It is written for Windows PowerShell 5.1 too, and uses no cmdlet that would load a module.
# Its variables are private and not global, which keeps them and the script's apart.
& {
    # The format is described in call-data.ts.
    $private:call = & {
        $lines = [IO.File]::ReadAllLines($env:SPLAT_CALL)
        $stack = [object[]]::new($lines.Length)
        $size = 0
        foreach ($line in $lines) {
            $kind = $line.Substring(0, 1)
            $text = $line.Substring(1)
            if ($kind -eq 's') { $value = [regex]::Unescape($text) }
            elseif ($kind -eq 't') { $value = $true }
            elseif ($kind -eq 'f') { $value = $false }
            elseif ($kind -eq 'n') { $value = $null }
            elseif ($kind -eq 'i') { $value = [int]$text }
            elseif ($kind -eq 'l') { $value = [long]$text }
            elseif ($kind -eq 'b') { $value = [bigint]::Parse($text) }
            elseif ($kind -eq 'd') { $value = [double]$text }
            elseif ($kind -eq 'x') {
                $value = [securestring]::new()
                foreach ($char in [regex]::Unescape($text).ToCharArray()) { $value.AppendChar($char) }
            }
            elseif ($kind -eq 'p') {
                # This is how PowerShell itself marks the names in $args.
                $value = [psobject]::new($stack[--$size])
                $value.psobject.Properties.Add([psnoteproperty]::new('<CommandParameterName>', $text))
            }
            else {
                $count = [int]$text
                $size -= $count
                if ($kind -eq 'a') {
                    $value = [object[]]::new($count)
                    [Array]::Copy($stack, $size, $value, 0, $count)
                }
                else {
                    if ($kind -eq 'o') { $value = [ordered]@{} } else { $value = @{} }
                    for ($at = $size; $at -lt $size + $count; $at += 2) { $value[$stack[$at]] = $stack[$at + 1] }
                }
            }
            $stack[$size++] = $value
        }
        $stack[0]
    }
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

    # PowerShell would take a file with a #! line and another extension for a native command.
    if (-not $call['isPs1']) {
        $private:faults = $null
        $private:parser = [Management.Automation.Language.Parser]
        if ($call['decoded']) { $target = $parser::ParseInput($call['decoded'], $target, [ref]$null, [ref]$faults) }
        else { $target = $parser::ParseFile($target, [ref]$null, [ref]$faults) }
        if ($faults) {
            $Host.UI.WriteErrorLine([Management.Automation.ParseException]::new($faults).Message)
            exit 1
        }
        $target = $target.GetScriptBlock()
    }
    # A script block would lack the file's scope and $MyInvocation, so the command itself is given the text.
    elseif ($call['decoded']) {
        $target = $ExecutionContext.InvokeCommand.GetCommand($target, 'ExternalScript')
        $null = $target.ScriptContents
        $private:contents = $target.GetType().GetField('_scriptContents', [Reflection.BindingFlags]'NonPublic, Instance')
        if (-not $contents) {
            $Host.UI.WriteErrorLine('This PowerShell cannot run a script saved as Windows-1252. Save it as UTF-8.')
            exit 1
        }
        $contents.SetValue($target, $call['decoded'])
    }

    # Ctrl-C stops this file too, and PowerShell would then exit with 0.
    if (-not $call['setsExitCode']) { $Host.SetShouldExit(130) }

    # A `break` outside any loop of the script ends this one.
    do {
        # Under a try, an error that only ends one statement would end the whole script.
        if (-not $call['strict']) { . $invoke; break }

        $global:ErrorActionPreference = 'Stop'
        $global:PSNativeCommandUseErrorActionPreference = $true
        try { . $invoke }
        catch {
            if ($_.Exception.GetType().Name -ne 'NativeCommandExitException') { throw }
            $Host.UI.WriteErrorLine(($_ | Out-String).Trim())
            exit $_.Exception.ExitCode
        }
    } while ($false)

    if ($callSucceeded -eq $false -or $lastSucceeded -eq $false) {
        exit (& "$PSScriptRoot/exit-code.ps1" $call['path'] $callSucceeded $lastSucceeded)
    }
    if (-not $call['setsExitCode']) { exit 0 }
}
