# What host.ps1 saves before the first step, sets up for each, and puts back after it.
# These are blocks and not functions, so that no step can see them. They use no cmdlet that would load a module.
@{
    # Each global variable, function and alias, by its path. A module's own stay with the module.
    # Each value is in an array of one, since PowerShell compiles an operation anew for each type that it meets.
    List    = {
        param($Modules)
        $items = @{}
        $variables = $ExecutionContext.SessionState.PSVariable
        $volatile = @{ '?' = 1; '^' = 1; '$' = 1; PWD = 1; StackTrace = 1; LASTEXITCODE = 1; PSCulture = 1; PSUICulture = 1 }
        foreach ($name in $ExecutionContext.InvokeProvider.ChildItem.GetNames('variable:', 'ReturnAllContainers', $false)) {
            if ($volatile[$name]) { continue }
            $variable = $variables.Get("global:$name")
            if ($variable -and -not $variable.Module) { $items["variable:$name"] = , $variable.Value }
        }
        foreach ($command in $ExecutionContext.InvokeCommand.GetCommands('*', 'Function, Filter, Alias', $true)) {
            if ($command.Module) {
                if (-not $command.ModuleName.StartsWith('Microsoft.PowerShell.')) { $null = $Modules.Add($command.ModuleName) }
            }
            elseif ($command -is [Management.Automation.AliasInfo]) { $items["alias:$($command.Name)"] = , $command.Definition }
            else { $items["function:$($command.Name)"] = , $command.ScriptBlock }
        }
        $items
    }

    Save    = {
        param($State)
        $modules = [Collections.Generic.HashSet[string]]::new()
        @{ Items = & $State.List $modules; Modules = $modules; Environment = [Environment]::GetEnvironmentVariables() }
    }

    # Takes a request's words, and gives the step's environment.
    Enter   = {
        param($Words)
        [IO.Directory]::SetCurrentDirectory($Words[0])
        $folder = [IO.Directory]::GetCurrentDirectory()
        if ($global:PWD.Path -cne $folder) { $null = $ExecutionContext.SessionState.Path.SetLocation([WildcardPattern]::Escape($folder)) }
        for ($at = 3; $at -lt $Words.Length; $at++) {
            $parts = $Words[$at].Split([char[]]'=', 2)
            if ($parts.Length -eq 2) { [Environment]::SetEnvironmentVariable($parts[0], $parts[1]) }
            else { [Environment]::SetEnvironmentVariable($parts[0], [NullString]::Value) }
        }
        $global:Error.Clear()
        [Environment]::GetEnvironmentVariables()
    }

    # False where it cannot be done.
    PutBack = {
        param($State, $Saved)
        try {
            $knownModules = $Saved.Modules.Count
            $items = & $State.List $Saved.Modules
            $environment = [Environment]::GetEnvironmentVariables()
            $added = $false

            foreach ($path in $items.Keys) {
                if ($Saved.Items.ContainsKey($path)) { continue }
                $ExecutionContext.InvokeProvider.Item.Remove([string[]]$path, $false, $true, $true)
                $added = $true
            }
            $comparer = [Collections.StructuralComparisons]::StructuralEqualityComparer
            foreach ($path in $Saved.Items.Keys) {
                if ($comparer.Equals($items[$path], $Saved.Items[$path])) { continue }
                if (-not $path.StartsWith('variable:')) { return $false }
                $ExecutionContext.SessionState.PSVariable.Set('global:' + $path.Substring(9), $Saved.Items[$path][0])
            }
            $ExecutionContext.SessionState.PSVariable.Remove('global:LASTEXITCODE')
            $global:PSDefaultParameterValues.Clear()
            $paths = $ExecutionContext.SessionState.Path
            while ($paths.LocationStack('').Count) { $null = $paths.PopLocation('') }

            foreach ($name in $environment.Keys) {
                if ($environment[$name] -cne $Saved.StepEnvironment[$name]) { $added = $true }
                if ($Saved.Environment.ContainsKey($name)) { continue }
                [Environment]::SetEnvironmentVariable($name, [NullString]::Value)
            }
            foreach ($entry in $Saved.Environment.GetEnumerator()) {
                if ([object]::Equals($environment[$entry.Key], $entry.Value)) { continue }
                [Environment]::SetEnvironmentVariable($entry.Key, $entry.Value)
            }

            # A module that set something as it loaded would not do so again for the next step.
            -not ($added -and $Saved.Modules.Count -gt $knownModules)
        }
        catch { $false }
    }
}
