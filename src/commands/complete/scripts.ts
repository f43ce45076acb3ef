/**
 * Each script calls `splat --completion SHELL` with the command line up to the cursor in a variable. The
 * reply's first line is `words`, followed by one candidate a line. Or it is `files` or `folders`, followed by
 * two lines: the part of the word before the path, and the path so far. Users keep copies of these scripts, so
 * the format of the reply must not change.
 */
export const LINE_VARIABLE = "SPLAT_COMPLETE_LINE";
/** The end of the line that bash will replace: it starts a new word after `=` and `:`. */
export const WORD_VARIABLE = "SPLAT_COMPLETE_WORD";

// It works in bash 3.2 too, which macOS has: no mapfile, and perhaps no compopt.
export const BASH_SCRIPT = `# splat's completion for bash. In ~/.bashrc: eval "$(splat --completion bash)"
_splat() {
  local line=\${COMP_WORDS[*]:0:COMP_CWORD+1} word=\${2-\${COMP_WORDS[COMP_CWORD]-}} kind path item action=file
  [[ \${COMP_LINE-} ]] && line=\${COMP_LINE:0:\${COMP_POINT-\${#COMP_LINE}}}
  COMPREPLY=()
  {
    read -r kind
    if [[ $kind == words ]]; then
      while IFS= read -r item; do COMPREPLY+=("$item"); done
      [[ \${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null
    elif [[ $kind ]]; then
      read -r item
      IFS= read -r path
      [[ $kind == folders ]] && action=directory
      compopt -o filenames 2>/dev/null
      while IFS= read -r item; do COMPREPLY+=("$item"); done < <(compgen -A $action -- "$path")
    fi
  } < <(${LINE_VARIABLE}=$line ${WORD_VARIABLE}=$word splat --completion bash 2>/dev/null)
  return 0
}
complete -F _splat splat`;

export const ZSH_SCRIPT = `#compdef splat
# splat's completion for zsh. In ~/.zshrc, after compinit: eval "$(splat --completion zsh)"
_splat() {
  local line="\${words[1,CURRENT-1]} $QIPREFIX$PREFIX"
  local -a reply whole open
  reply=("\${(@f)$(${LINE_VARIABLE}=$line splat --completion zsh 2>/dev/null)}")
  case $reply[1] in
    words)
      shift reply
      open=(\${\${(M)reply:#+*}#?})
      whole=(\${\${reply:#+*}#?})
      _describe -V splat whole -- open -S '' ;;
    files | folders)
      [[ -n $reply[2] ]] && compset -P 1 "*\${reply[2][-1]}"
      if [[ $reply[1] == files ]]; then _files; else _files -/; fi ;;
    *) return 1 ;;
  esac
}
if [[ $funcstack[1] == _splat ]]; then
  _splat "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
  compdef _splat splat
fi`;

export const FISH_SCRIPT = `# splat's completion for fish. In config.fish: splat --completion fish | source
function __splat_complete
    set -lx ${LINE_VARIABLE} (commandline --current-process --cut-at-cursor | string collect)
    set -l reply (splat --completion fish 2>/dev/null)
    switch "$reply[1]"
        case words
            string join -- \\n $reply[2..]
        case files
            string join -- \\n "$reply[2]"(__fish_complete_path "$reply[3]")
        case folders
            string join -- \\n "$reply[2]"(__fish_complete_directories "$reply[3]" '')
    end
end
complete --command splat --erase
complete --command splat --no-files --keep-order --arguments '(__splat_complete)'`;

// The reply is JSON in ASCII here, so the console's encoding cannot corrupt it.
export const POWERSHELL_SCRIPT = `# splat's completion for PowerShell. In $PROFILE: splat --completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName splat, splat.cmd, splat.ps1 -ScriptBlock {
    param($word, $command, $cursor)
    $length = $cursor - $command.Extent.StartOffset
    $exitCode = Get-Variable LASTEXITCODE -Scope Global -ValueOnly -ErrorAction Ignore
    $env:${LINE_VARIABLE} = $command.Extent.Text.PadRight($length).Substring(0, $length)
    try { $kind, $reply = @(splat --completion powershell 2>$null) }
    finally { $env:${LINE_VARIABLE} = $null; $global:LASTEXITCODE = $exitCode }
    $items = @($reply | Where-Object { $_ } | ForEach-Object { (ConvertFrom-Json $_).Substring(1) })
    $results = if ($kind -eq 'words') {
        foreach ($item in $items) {
            $text, $label, $tip = $item -split "\`t"
            [Management.Automation.CompletionResult]::new($text, $label, 'ParameterValue', $tip)
        }
    } elseif ($kind) {
        $lead, $path = $items
        [Management.Automation.CompletionCompleters]::CompleteFilename($path) |
            Where-Object { $kind -eq 'files' -or $_.ResultType -eq 'ProviderContainer' } |
            ForEach-Object {
                [Management.Automation.CompletionResult]::new($lead + $_.CompletionText, $_.ListItemText, $_.ResultType, $_.ToolTip)
            }
    }
    # With nothing at all, PowerShell would offer files.
    if ($results) { $results } else { '' }
}`;
