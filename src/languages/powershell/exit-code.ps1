# The code of a step whose script, or whose last statement, did not succeed. call.ps1 loads this only then.
using namespace System.Management.Automation.Language
param($Path, $CallSucceeded, $LastSucceeded, $Function)

Set-StrictMode -Off
$native = $global:LASTEXITCODE
$latest = if ($global:Error.Count) { $global:Error[0] }

# The script never started: it could not be parsed, or a value could not be bound.
if ($null -eq $LastSucceeded) { return 1 }
# A script called `exit`, or a command reported that it failed.
if (-not $CallSucceeded) { if ($Function) { return 1 } else { return [int]$native } }
if ($Function -and -not $Path) { return 0 }

$ast = if ($Function) { $Function.ScriptBlock.Ast.Body } else { [Parser]::ParseFile($Path, [ref]$null, [ref]$null) }
$block = if ($ast.EndBlock) { $ast.EndBlock } else { $ast.ProcessBlock }
$statement = $block.Statements.Where({ $true }, 'Last')[0]
if (-not $statement) { return 0 }

# An error that ended the statement, such as a command that does not exist.
$origin = $latest.InvocationInfo
$isHere = $origin.ScriptName -eq $ast.Extent.File -and $origin.ScriptLineNumber -ge $statement.Extent.StartLineNumber
$endedIt = -not $origin.MyCommand -or $latest.Exception -is [Management.Automation.ParameterBindingException]
$mayCatch = $block.Traps -or $statement.Find({ $args[0] -is [CatchClauseAst] }, $true)
if ($isHere -and $endedIt -and -not $mayCatch) { return 1 }

if ($block.Traps -and $isHere) { return 0 }

# What is left is a native failure. It fails the step only if the script ended on it without testing it.
# PowerShell does not say which statement ran last, so that is worked out from the script's branches.
$ownFunctions = $ast.FindAll({ $args[0] -is [FunctionDefinitionAst] }, $true).Name
$checksForZero = '^(\$(global:)?LASTEXITCODE( -ne 0)?|0 -ne \$LASTEXITCODE|(!|-not) ?\$\?)$'
$returned = [Collections.Generic.List[Ast]]::new()
$jumped = [Collections.Generic.List[Ast]]::new()

function Test-RunsNative($Node) {
    foreach ($command in $Node.FindAll({ $args[0] -is [CommandAst] }, $false)) {
        $name = $command.GetCommandName()
        if (-not $name) { return $true }
        if ($name -in $ownFunctions) { continue }
        if (-not $ExecutionContext.InvokeCommand.GetCommand($name, 'Alias, Cmdlet')) { return $true }
    }
    $false
}

function Get-VariableName($Node) {
    foreach ($variable in $Node.FindAll({ $args[0] -is [VariableExpressionAst] }, $true)) {
        $variable.VariablePath.UserPath -replace '^\w+:'
    }
}

# Gives the statement if a condition of it tests a native command: its exit code, or its output.
function Select-Handler($Statement, $Conditions, [object[]]$Trail) {
    $results = @('LASTEXITCODE', '?') + $Trail.Where({ $_.Left }).ForEach({ Get-VariableName $_.Left })
    foreach ($condition in $Conditions) {
        if (Test-RunsNative $condition) { return $Statement }
        if (@(Get-VariableName $condition).Where({ $_ -in $results })) { return $Statement }
    }
}

# A trail holds each native command that may have run last, and each handler that was passed since.
# This gives the trail after the statements, from the one before them.
function Get-Trail($Statements, [object[]]$Trail) {
    foreach ($one in $Statements) {
        if ($one -is [FunctionDefinitionAst] -or $one -is [TypeDefinitionAst]) { continue }
        if ($one -is [ExitStatementAst] -or $one -is [ThrowStatementAst]) { return }
        if ($one -is [ReturnStatementAst]) { return $returned.AddRange([Ast[]]@(Get-Trail $one.Pipeline $Trail)) }
        if ($one -is [BreakStatementAst] -or $one -is [ContinueStatementAst]) { return $jumped.AddRange([Ast[]]$Trail) }

        if ($one.Right -is [IfStatementAst] -or $one.Right -is [LabeledStatementAst]) { $one = $one.Right }
        if ($one -isnot [PipelineBaseAst]) { $Trail = @(Get-BranchTrail $one $Trail) }
        elseif (Test-RunsNative $one) { $Trail = @($one) }
        # A cmdlet that fails leaves $LASTEXITCODE as it was, so what handled that code still counts.
        elseif ($latest -or $one.Extent.Text -match '\bIgnore\b') { $Trail = @($Trail.Where({ $_ -isnot [PipelineBaseAst] })) }
        else { $Trail = @() }
    }
    $Trail
}

# The same for one `if`, `switch`, `try` or loop.
function Get-BranchTrail($Statement, [object[]]$Trail) {
    $parts = @($Statement.FindAll({ $args[0].Parent -eq $Statement }, $false))
    $conditions = $parts.Where({ $_ -is [PipelineBaseAst] })
    $entered = $Trail + @(Select-Handler $Statement $conditions $Trail)
    $isEarlier = $origin.ScriptName -eq $ast.Extent.File -and $origin.ScriptLineNumber -lt $Statement.Extent.StartLineNumber
    $mayHaveCaught = $latest -and -not $isEarlier
    $after = @(foreach ($part in $parts) {
        if ($part -is [StatementBlockAst]) { Get-Trail $part.Statements $entered }
        # An empty `catch` says that a failure does not matter.
        elseif ($part -is [CatchClauseAst] -and ($mayHaveCaught -or -not $part.Body.Statements)) {
            Get-Trail $part.Body.Statements @($part)
        }
    })
    if ($Statement -is [LabeledStatementAst]) {
        $after += @($jumped) + @(Select-Handler $Statement $conditions $after)
        $jumped.Clear()
    }
    $alwaysBranches = $Statement.ElseClause -or $Statement -is [TryStatementAst]
    # No failure gets past `if ($LASTEXITCODE) { throw }`.
    $stopsFailure = -not $after -and $conditions.Count -eq 1 -and $conditions[0].Extent.Text -match $checksForZero
    if (-not $alwaysBranches -and -not $stopsFailure) { $after += $entered }
    [Collections.Generic.HashSet[Ast]]::new([Ast[]]$after)
}

$trail = @(Get-Trail $block.Statements @()) + $returned + $jumped
$handlers = $trail.Where({ $_ -isnot [PipelineBaseAst] })
if ($trail -and -not $handlers) { [int]$native } else { 0 }
