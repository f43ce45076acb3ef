# splat for PowerShell 5.1 and 7. It only collects values, and hands them to splat as JSON in a private file.
# call-file.ts describes that file, and splat does all the merging.
using namespace System.Management.Automation

. "$PSScriptRoot/Splat.Json.ps1"
. "$PSScriptRoot/Splat.Caller.ps1"

$ErrorActionPreference = 'Continue'
$PSNativeCommandUseErrorActionPreference = $false
$SplatProgram = Join-Path $PSScriptRoot splat.cjs

# With $FailureAction, PowerShell itself reports a failure as an error, as it does for any program.
function Start-Splat([string]$Members, $Notes, $InputLines, $FailureAction) {
    # With -ErrorAction Stop, Windows PowerShell would stop at a redirected line on standard error.
    $ErrorActionPreference = 'Continue'
    if ($null -ne $FailureAction) {
        $ErrorActionPreference = $FailureAction
        $PSNativeCommandUseErrorActionPreference = $true
    }
    $noted = "`"secureTexts`":$(ConvertTo-SplatJson $Notes.SecureTexts),`"numbers`":$(ConvertTo-SplatJson $Notes.Numbers)"
    # Only this user can read a file that GetTempFileName makes.
    $path = [IO.Path]::GetTempFileName()
    try {
        [IO.File]::WriteAllText($path, "{$Members,$noted}")
        if ($null -ne $InputLines) { $InputLines | node $SplatProgram '--splat.call' $path }
        else { node $SplatProgram '--splat.call' $path }
    }
    finally { [IO.File]::Delete($path) }
}

# Makes $? false, so that `splat test && splat deploy` stops. Only an advanced function has a public way to do that,
# and it would take -Verbose and -Debug for itself. Use .Invoke(), since a call would have a pipeline of its own.
$MarkPipelineFailed = {
    $hidden = [Reflection.BindingFlags]'NonPublic, Instance'
    $field = $ExecutionContext.GetType().GetField('_context', $hidden)
    $owner = if ($field) { $field.GetValue($ExecutionContext) }
    foreach ($name in 'CurrentCommandProcessor', 'CommandRuntime', 'PipelineProcessor', 'ExecutionFailed') {
        $property = if ($owner) { $owner.GetType().GetProperty($name, $hidden) }
        if (-not $property) { return }
        if ($name -eq 'ExecutionFailed') { $property.SetValue($owner, $true) }
        else { $owner = $property.GetValue($owner) }
    }
}

function Invoke-Splat {
    <#
    .SYNOPSIS
    Runs steps, and gives each the values that it declares.

    .DESCRIPTION
    Replaces the loop in which a control script forwards its parameters to other scripts. The parent's parameters and
    -Values are merged with the pipeline's values, and each step gets its share, with the types unchanged.
    If the run fails, Invoke-Splat sets $LASTEXITCODE and throws.

    .PARAMETER Target
    The steps or groups to run. With none, the pipeline's default runs, or all of -Steps.

    .PARAMETER Steps
    A folder of scripts to use as the steps. No pipeline file is read then.

    .PARAMETER Parent
    $MyInvocation. Sends the caller's bound parameters, its defaults, and the named arguments that it does not declare.
    It is an error if no step takes one of those arguments.

    .PARAMETER Values
    Further values, which replace the parent's. A key that no step takes is ignored.

    .PARAMETER Include
    The names of the only values to send. Wildcards are allowed.

    .PARAMETER Exclude
    The names of values not to send. Wildcards are allowed.

    .PARAMETER WhatIf
    Shows what each step would get, and from where. Nothing runs. The parent's own -WhatIf does the same.

    .PARAMETER Quiet
    splat reports only failures and warnings.

    .EXAMPLE
    Invoke-Splat -Steps $PSScriptRoot/steps -Parent $MyInvocation

    .EXAMPLE
    Invoke-Splat deploy -Values @{ Site = @{ Port = 443 }; Tags = 'web', 'api' } -WhatIf
    #>
    [CmdletBinding(PositionalBinding = $false)]
    param(
        [Parameter(Position = 0, ValueFromRemainingArguments)][object[]]$Target,
        [string]$Steps,
        [InvocationInfo]$Parent,
        [Collections.IDictionary]$Values = @{},
        [string[]]$Include,
        [string[]]$Exclude,
        [switch]$WhatIf,
        [switch]$Quiet
    )
    $caller = Read-SplatParent $Parent $PSCmdlet.SessionState
    $name = @($Parent.MyCommand.Name, (Get-PSCallStack)[1].InvocationInfo.MyCommand.Name, 'Invoke-Splat').Where({ $_ })[0]
    $targets = @($Target | ForEach-Object { $_ } | Where-Object { $null -ne $_ } | ForEach-Object { "$_" })
    if ($Steps -and -not $targets) { $targets = @('.') }
    if (-not $PSBoundParameters.ContainsKey('WhatIf')) { $WhatIf = $caller.WhatIf }
    $options = @(
        if ($Steps) { "--steps=$($PSCmdlet.GetUnresolvedProviderPathFromPSPath($Steps))" }
        if ($WhatIf) { '--dry-run' }
        if ($Quiet) { '--quiet' }
        if ($PSBoundParameters['Verbose']) { '--verbose' }
    )

    $notes = New-SplatNotes
    $members = @(
        "`"name`":$(ConvertTo-SplatJson $name)"
        "`"targets`":$(ConvertTo-SplatJson $targets)"
        "`"bound`":$(ConvertTo-SplatNamedJson $caller.Bound $notes)"
        "`"defaults`":$(ConvertTo-SplatNamedJson $caller.Defaults $notes)"
        "`"values`":$(ConvertTo-SplatNamedJson $Values $notes)"
        "`"undeclared`":$(ConvertTo-SplatJson $caller.Undeclared $notes)"
        "`"markedNames`":[$(@(Find-SplatMarkedName $caller.Undeclared) -join ',')]"
        "`"include`":$(ConvertTo-SplatJson @($Include | Where-Object { $_ }))"
        "`"exclude`":$(ConvertTo-SplatJson @($Exclude | Where-Object { $_ }))"
    )
    $null = Get-Command node -ErrorAction Stop
    Start-Splat "`"args`":$(ConvertTo-SplatJson $options),`"parent`":{$($members -join ',')}" $notes
    if ($global:LASTEXITCODE -ne 0) { throw "splat failed with exit code $global:LASTEXITCODE." }
}

function splat {
    <#
    .SYNOPSIS
    The splat command, with its arguments as you typed them.

    .DESCRIPTION
    PowerShell changes the arguments of a program: it joins or spreads arrays, and may drop -- and empty strings.
    This function passes them on unchanged. Like the program, it sets $LASTEXITCODE and $?, and follows
    $PSNativeCommandUseErrorActionPreference. See splat --help.

    .EXAMPLE
    splat restart -Services web, api -Force:$true
    #>
    if ($args.Count -eq 1 -and $args[0] -eq '--version') { return node $SplatProgram --version }
    $notes = New-SplatNotes
    $indexes = @{ CommaWords = [Collections.Generic.List[int]]::new(); Quoted = [Collections.Generic.List[int]]::new() }
    $typed = Restore-SplatArgument $args $MyInvocation (Get-PSCallStack)[1] $indexes
    $failureAction = if (Get-SplatCallerVariable PSNativeCommandUseErrorActionPreference) { Get-SplatCallerVariable ErrorActionPreference }
    $lines = if ($MyInvocation.ExpectingInput) { , @($input) }
    $members = @(
        "`"args`":$(ConvertTo-SplatJson $typed $notes)"
        "`"commaWords`":[$($indexes.CommaWords -join ',')]"
        "`"quoted`":[$($indexes.Quoted -join ',')]"
    )
    Start-Splat ($members -join ',') $notes $lines $failureAction
    if ($global:LASTEXITCODE -ne 0) { $null = $MarkPipelineFailed.Invoke() }
}

Export-ModuleMember -Function Invoke-Splat, splat
