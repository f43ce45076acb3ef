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
    foreach ($pair in $declared.GetEnumerator()) {
        if (-not $pair.Value.DefaultValue -or $Parent.BoundParameters.ContainsKey($pair.Key)) { continue }
        $default = Get-SplatDefault $pair.Value $State
        # [pscredential]::Empty is the usual way to say that there is no default.
        if ($default -isnot [pscredential] -or $default.UserName) { $caller.Defaults[$pair.Key] = $default }
    }
    $caller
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

# A constant is taken from the text, where nothing can have changed it. Other code is not run a second time.
function Get-SplatDefault([ParameterAst]$Parameter, [SessionState]$State) {
    $isComputed = $Parameter.DefaultValue.Find({
            $args[0] -is [VariableExpressionAst] -and $args[0].VariablePath.UserPath -notin 'true', 'false', 'null' -or
            $args[0] -is [CommandAst] -or $args[0] -is [MemberExpressionAst]
        }, $true)
    if ($isComputed) { return , $State.PSVariable.GetValue($Parameter.Name.VariablePath.UserPath) }
    $typed = "$($Parameter.Attributes.Where({ $_ -is [TypeConstraintAst] }, 'First').Extent.Text)`$value"
    try { & ([scriptblock]::Create("param($typed = $($Parameter.DefaultValue.Extent.Text)) , `$value")) }
    # Only the parent may know the type.
    catch { , $State.PSVariable.GetValue($Parameter.Name.VariablePath.UserPath) }
}

# PowerShell removes the first -- from a function's arguments, and splits -a.b in two. The caller's text shows where.
# $CommaWords gets the index of each array that was typed as one word, such as a,b.
function Restore-SplatArgument([object[]]$Arguments, [InvocationInfo]$Invocation, [CallStackFrame]$Frame, $CommaWords) {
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
            if ($element -is [ArrayLiteralAst] -and $element.Extent.Text -notmatch '\s') { $CommaWords.Add($index) }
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
