# Loads a file, if there is one, and gives its function or the installed command of a name. Gives nothing on failure.
# The arguments are the file, as a path or as code, and the name.
if ($null -eq $args[0]) { $private:found = $ExecutionContext.InvokeCommand.GetCommand($args[1], 'Cmdlet, Function, Filter, Alias') }
else {
    if ($args[0] -is [string] -and $args[0] -like '*.psm1') {
        $private:module = @(Import-Module -Name ([WildcardPattern]::Escape($args[0])) -Force -PassThru -DisableNameChecking -Scope Local)[-1]
    }
    # A module of its own keeps the file's variables and functions alive, and apart from splat's.
    else {
        $private:module = [psmoduleinfo]::new($true)
        . $module { . $args[0] } $args[0] | Out-Default
    }
    if (-not $module) { return }
    $private:found = & $module { $ExecutionContext.InvokeCommand.GetCommand($args[0], 'Function, Filter') } $args[1]
}
if (-not $found) { $Host.UI.WriteErrorLine("There is no function or command $($args[1]).") }
$found
