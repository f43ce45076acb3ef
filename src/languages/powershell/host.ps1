# Runs one step after another through call.ps1, as splat asks, and answers with each exit code.
# An error that nothing catches, or Ctrl-C, ends this process just as it would end the step's own.
#
# A request is a line of words with NULs between them, escaped as in call-data.ts: the folder; the pipes for
# output and errors, or two empty words; and NAME=value for each variable to set and NAME for each to unset.
# Requests come on file descriptor 3. On Windows the arguments name a pipe for them, and a mark that ends a step's output.
& {
    $private:pipe, $private:mark = $args
    if ($pipe) {
        $private:channel = [IO.Pipes.NamedPipeClientStream]::new($pipe)
        $channel.Connect()
    }
    else { $private:channel = [IO.FileStream]::new([Microsoft.Win32.SafeHandles.SafeFileHandle]::new(3, $false), 'ReadWrite', 1) }
    $private:requests = [IO.StreamReader]::new($channel)
    $private:answers = [IO.StreamWriter]::new($channel)
    $answers.AutoFlush = $true
    $answers.NewLine = "`n"
    $answers.WriteLine("pid $PID")
    $private:state = & "$PSScriptRoot/host-state.ps1"
    $private:saved = & $state.Save $state
    $private:words = $private:redirect = $private:code = $private:line = $null

    while ($null -ne ($line = $requests.ReadLine())) {
        $words = [regex]::Unescape($line).Split([char]0)
        if ($words[1]) {
            if (-not $redirect) { $redirect = & "$PSScriptRoot/host-output.ps1" }
            & $redirect $words[1] $words[2]
        }
        $saved.StepEnvironment = & $state.Enter $words

        & "$PSScriptRoot/call.ps1"
        $code = $global:LASTEXITCODE

        if (-not (& $state.PutBack $state $saved)) { exit $code }
        if ($words[1]) { & $redirect /dev/null /dev/null }
        if ($mark) { [Console]::Out.Write($mark); [Console]::Error.Write($mark) }
        $answers.WriteLine($(if ($pipe) { $code } else { $code -band 255 }))
    }
} @args
