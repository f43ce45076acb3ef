# The code of a step whose script, or whose last statement, did not succeed. call.ps1 loads this only then.
param($Path, $CallSucceeded, $LastSucceeded)

Set-StrictMode -Off
$native = $global:LASTEXITCODE
$latest = if ($global:Error.Count) { $global:Error[0] }

# The script never started: it could not be parsed, or a value could not be bound.
if ($null -eq $LastSucceeded) { return 1 }
# It called `exit`.
if (-not $CallSucceeded) { return [int]$native }

$ast = [Management.Automation.Language.Parser]::ParseFile($Path, [ref]$null, [ref]$null)
$block = if ($ast.EndBlock) { $ast.EndBlock } else { $ast.ProcessBlock }
$statement = $block.Statements.Where({ $true }, 'Last')[0]
if (-not $statement) { return 0 }

# An error that ended the statement, such as a command that does not exist.
$origin = $latest.InvocationInfo
$isHere = $origin.ScriptName -eq $ast.Extent.File -and $origin.ScriptLineNumber -ge $statement.Extent.StartLineNumber
$endedIt = -not $origin.MyCommand -or $latest.Exception -is [Management.Automation.ParameterBindingException]
$mayCatch = $block.Traps -or $statement.Find({ $args[0] -is [Management.Automation.Language.CatchClauseAst] }, $true)
if ($isHere -and $endedIt -and -not $mayCatch) { return 1 }

# $LASTEXITCODE may be left from earlier, so it counts only if the statement has more than cmdlets in it.
foreach ($command in $statement.FindAll({ $args[0] -is [Management.Automation.Language.CommandAst] }, $false)) {
    $name = $command.GetCommandName()
    $found = if ($name) { $ExecutionContext.InvokeCommand.GetCommand($name, 'Alias, Cmdlet') }
    if (-not $found) { return [int]$native }
}
0
