# Gives call.ps1 something to call for a file that PowerShell would misread or not run, or nothing after an error.
param([string]$Path, [string]$Decoded, [bool]$IsPs1)

if ($IsPs1) {
    $command = $ExecutionContext.InvokeCommand.GetCommand($Path, 'ExternalScript')
    # Windows PowerShell reads the system's code page by itself.
    if (($command.ScriptContents -replace '\r\n?', "`n") -ceq $Decoded) { return $Path }
    # A script block lacks the file's scope and $MyInvocation, so the command is given the text where that is possible.
    $contents = $command.GetType().GetField('_scriptContents', [Reflection.BindingFlags]'NonPublic, Instance')
    if ($contents) {
        $contents.SetValue($command, $Decoded)
        return $command
    }
}

$faults = $null
$parser = [Management.Automation.Language.Parser]
$ast = if ($Decoded) { $parser::ParseInput($Decoded, $Path, [ref]$null, [ref]$faults) }
else { $parser::ParseFile($Path, [ref]$null, [ref]$faults) }
if ($faults) { $Host.UI.WriteErrorLine([Management.Automation.ParseException]::new($faults).Message) }
else { $ast.GetScriptBlock() }
