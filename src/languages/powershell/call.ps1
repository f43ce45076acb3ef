# Calls one script with the values in the file that SPLAT_CALL names, and exits with the step's code.
# It runs on Windows PowerShell 5.1 too, and uses no cmdlet that would load a module.
# Variables are private, which hides them from the script. There is no try or trap around the call:
# under either, an error that only ends one statement would end the whole script.

# The format is described in call-data.ts.
$private:call = & {
    $stack = [Collections.ArrayList]::new()
    foreach ($line in [IO.File]::ReadAllLines($env:SPLAT_CALL)) {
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
            $value = [psobject]::new($stack[$stack.Count - 1])
            $value.psobject.Properties.Add([psnoteproperty]::new('<CommandParameterName>', $text))
            $stack.RemoveAt($stack.Count - 1)
        }
        else {
            $count = [int]$text
            $first = $stack.Count - $count
            if ($kind -eq 'a') { $value = $stack.GetRange($first, $count).ToArray() }
            else {
                if ($kind -eq 'o') { $value = [ordered]@{} } else { $value = @{} }
                for ($at = $first; $at -lt $stack.Count; $at += 2) { $value[$stack[$at]] = $stack[$at + 1] }
            }
            $stack.RemoveRange($first, $count)
        }
        $null = $stack.Add($value)
    }
    $stack[0]
}
$private:named = $call['named']
$private:words = $call['words']
$private:state = @{}

if ($call['strict']) {
    $ErrorActionPreference = 'Stop'
    $PSNativeCommandUseErrorActionPreference = $true
}

# Ctrl-C stops this file too, and PowerShell would then exit with 0.
if (-not $call['setsExitCode']) { $Host.SetShouldExit(130) }

# The call is text with no file, so that an error in binding shows the script's name and no line of this one.
# A `break` outside any loop of the script ends this loop.
# Out-Default leaves native commands their terminal, and the block after it sees the script's last $?.
do {
    . ([scriptblock]::Create('& $call.path @named @words | Out-Default | . { end { $state.last = $? } }; $state.call = $?'))
} while ($false)

$private:code = 0
if ($state['call'] -eq $false -or $state['last'] -eq $false) {
    $code = & "$PSScriptRoot/exit-code.ps1" $call['path'] $state
}
if ($code -or -not $call['setsExitCode']) { exit $code }
