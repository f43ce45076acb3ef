# Finds out, for Splat.psm1, what its caller was given and what was typed.
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

# Reads $MyInvocation, since dot-sourcing another script replaces $PSBoundParameters and $args.
function Read-SplatParent([InvocationInfo]$Parent, [SessionState]$State) {
    $caller = @{ Bound = [ordered]@{}; Defaults = [ordered]@{}; Undeclared = @() }
    $caller.WhatIf = [bool]$State.PSVariable.GetValue('WhatIfPreference')
    if (-not $Parent) { return $caller }

    $declared = Get-SplatParameterSyntax $Parent.MyCommand.ScriptBlock.Ast
    $caller.Undeclared = @($Parent.UnboundArguments)
    foreach ($pair in $Parent.BoundParameters.GetEnumerator()) {
        $isRemaining = Test-SplatRemaining $declared[$pair.Key]
        if ($isRemaining -and "$(@($pair.Value)[0])" -match '^--?\p{L}') { $caller.Undeclared += @($pair.Value) }
        elseif ($pair.Key -eq 'WhatIf' -and -not $declared.Contains('WhatIf')) { $caller.WhatIf = [bool]$pair.Value }
        else { $caller.Bound[$pair.Key] = $pair.Value }
    }
    # The parameters whose values at the parent's start are certain.
    $known = @{} + $Parent.BoundParameters
    foreach ($pair in $declared.GetEnumerator()) {
        if (-not $pair.Value.DefaultValue -or $Parent.BoundParameters.ContainsKey($pair.Key)) { continue }
        $default = Get-SplatDefault $pair.Value $known $State
        # [pscredential]::Empty is the usual way to say that there is no default.
        if ($default -isnot [pscredential] -or $default.UserName) { $caller.Defaults[$pair.Key] = $default }
    }
    $caller
}

# A module does not inherit its caller's variables. PowerShell can fetch them from a command, but not from a completer.
function Get-SplatCallerVariable([string]$Name) {
    $module = $MyInvocation.MyCommand.Module
    $caller = @(Get-PSCallStack).Where({ $_.InvocationInfo.MyCommand.Module -ne $module }, 'First')[0]
    if ($caller.InvocationInfo.MyCommand) { $module.GetVariableFromCallersModule($Name).Value }
    else { Get-Variable $Name -Scope Global -ValueOnly -ErrorAction Ignore }
}

function Test-SplatRemaining([ParameterAst]$Parameter) {
    foreach ($argument in $Parameter.Attributes.NamedArguments) {
        if ($argument.ArgumentName -eq 'ValueFromRemainingArguments') { return $argument.Argument.Extent.Text -notin '$false', '0' }
    }
    $false
}

# The index of each argument that PowerShell itself took for a name, which it does not do with '-x' in quotes.
function Find-SplatMarkedName([object[]]$Arguments) {
    for ($index = 0; $index -lt $Arguments.Count; $index++) {
        if ($Arguments[$index] -is [string] -and $Arguments[$index].psobject.Properties['<CommandParameterName>']) { $index }
    }
}

function Get-SplatParameterSyntax([Ast]$Code) {
    $parameters = if ($Code -is [FunctionDefinitionAst]) { @($Code.Parameters) + $Code.Body.ParamBlock.Parameters }
    else { $Code.ParamBlock.Parameters }
    $byName = [ordered]@{}
    foreach ($parameter in $parameters) { if ($parameter) { $byName[$parameter.Name.VariablePath.UserPath] = $parameter } }
    $byName
}

# A dot-sourced file may have replaced the variable, so a default is worked out again where that is safe. Adds it to $Known.
function Get-SplatDefault([ParameterAst]$Parameter, [hashtable]$Known, [SessionState]$State) {
    $name = $Parameter.Name.VariablePath.UserPath
    if (-not (Test-SplatRepeatable $Parameter $Known)) { return , $State.PSVariable.GetValue($name) }
    $type = $Parameter.Attributes.Where({ $_ -is [TypeConstraintAst] }, 'First').Extent.Text
    $inputs = foreach ($key in $Known.Keys) { "`${$key}," }
    $text = "param($inputs $type`${$name} = $($Parameter.DefaultValue.Extent.Text)) , `${$name}"
    $ErrorActionPreference = 'Stop'
    # The file's name gives the code its $PSScriptRoot.
    try { $Known[$name] = & ([Parser]::ParseInput($text, $Parameter.Extent.File, [ref]$null, [ref]$null).GetScriptBlock()) @Known }
    # Only the parent may know the type.
    catch { return , $State.PSVariable.GetValue($name) }
    , $Known[$name]
}

# True for a constant. True too for paths and texts made of the script's place and of $Known, unless the parent assigns
# to the variable itself. Any other code may have effects or give another value, and is not run a second time.
function Test-SplatRepeatable([ParameterAst]$Parameter, [hashtable]$Known) {
    $nodes = @($Parameter.DefaultValue.FindAll({ $true }, $true))
    $variables = @($nodes.Where({ $_ -is [VariableExpressionAst] }).VariablePath.UserPath | Where-Object { $_ -and $_ -notin 'true', 'false', 'null' })
    if ($variables.Where({ $_ -notin 'PSScriptRoot', 'PSCommandPath' -and -not $Known.ContainsKey($_) })) { return $false }
    $unsafe = $nodes.Where({
            $_ -is [MemberExpressionAst] -or $_ -is [RedirectionAst] -or $_ -is [AssignmentStatementAst] -or
            ($_ -is [CommandAst] -and $_.GetCommandName() -notin 'Join-Path', 'Split-Path') -or
            ($_ -is [CommandParameterAst] -and $_.ParameterName -like 'r*')
        })
    if ($unsafe) { return $false }
    if (-not $variables -and -not $nodes.Where({ $_ -is [CommandAst] })) { return $true }

    $owner = if ($Parameter.Parent -is [ParamBlockAst]) { $Parameter.Parent.Parent } else { $Parameter.Parent }
    $assigned = foreach ($assignment in $owner.FindAll({ $args[0] -is [AssignmentStatementAst] }, $true)) {
        $assignment.Left.FindAll({ $args[0] -is [VariableExpressionAst] }, $false).VariablePath.UserPath -replace '^\w+:'
    }
    $Parameter.Name.VariablePath.UserPath -notin $assigned
}

# PowerShell removes the first -- from a function's arguments, and splits -a.b in two. The caller's text shows where.
# $Indexes gets the positions of the arrays that were typed as one word, such as a,b, and of what was no bare word.
function Restore-SplatArgument([object[]]$Arguments, [InvocationInfo]$Invocation, [CallStackFrame]$Frame, $Indexes) {
    $restored = [Collections.Generic.List[object]]::new($Arguments)
    $elements = @((Find-SplatCommand $Invocation $Frame).CommandElements | Select-Object -Skip 1)
    $dashes = $elements.Where({ $_.Extent.Text -eq '--' }, 'First')[0]
    $splatted = $elements.Where({ $_.Splatted })
    # How many arguments @name stands for is known only from those around it.
    $unknownCount = $Arguments.Count - $elements.Count - $elements.Where({ $_.Argument }).Count + [int][bool]$dashes + $splatted.Count
    if ($dashes -and $splatted.Count -gt 1) {
        $before = $splatted.Where({ $_.Extent.StartOffset -lt $dashes.Extent.StartOffset }).Count
        if ($before -notin 0, $splatted.Count) { throw "Put -- in quotes here: '--'." }
    }

    $index = 0
    $previous = $null
    foreach ($element in $elements) {
        $isRestOfName = $previous.Extent.Text -like '-*' -and $previous.Extent.EndOffset -eq $element.Extent.StartOffset
        if ($element -eq $dashes) { $restored.Insert($index++, '--') }
        elseif ($element.Splatted) { $index += $unknownCount; $unknownCount = 0 }
        elseif ($isRestOfName -and $splatted.Count -le 1) {
            $restored[$index - 1] += @($restored[$index]) -join ','
            $restored.RemoveAt($index)
        }
        else {
            if ($element -is [ArrayLiteralAst] -and $element.Extent.Text -notmatch '\s') { $Indexes.CommaWords.Add($index) }
            $isBare = $element -is [CommandParameterAst] -or $element.StringConstantType -eq 'BareWord'
            if (-not $isBare) { $Indexes.Quoted.Add($index) }
            $index += 1 + [int][bool]$element.Argument
        }
        $previous = $element
    }
    , $restored
}

function Find-SplatCommand([InvocationInfo]$Invocation, [CallStackFrame]$Frame) {
    $text = if ($Frame.Position) { $Frame.Position.StartScriptPosition.GetFullScript() }
    [Parser]::ParseInput("$text", [ref]$null, [ref]$null).Find({
            $args[0] -is [CommandAst] -and $args[0].Extent.StartLineNumber -eq $Invocation.ScriptLineNumber -and
            $args[0].Extent.StartColumnNumber -eq $Invocation.OffsetInLine
        }, $true)
}
