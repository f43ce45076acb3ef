# Starts one step after another, as splat asks on file descriptor 3, and answers with each exit code.
#
# A request is a list of words and then the line ".". The last line of a word starts with "=", and any before it
# with "+". The words are: the folder; the pipes for output and errors, or two empty words; NAME=value for each
# variable to set and NAME for each to unset; an empty word; and the command. None is ever read as code.

# What this shell says of a step that a signal ended goes to splat, which so tells a signal from an exit code.
exec 4>&2 2>&3

# splat signals the step itself. A trap waits for the step to end, and is not inherited.
splat_signalled=
trap 'splat_signalled=1' INT TERM HUP

splat_become_step() {
  exec 2>&4 3>&- 4>&-
  if [ -n "$2" ]; then exec >"$2" 2>"$3"; fi
  cd -P "$1" || exit 1
  shift 3
  while [ -n "$1" ]; do
    case $1 in
      *=*) export "$1" ;;
      *) unset -v "$1" ;;
    esac
    shift
  done
  shift
  exec "$@"
}

splat_word=
while IFS= read -r splat_line <&3 && [ -z "$splat_signalled" ]; do
  case $splat_line in
    +*) splat_word="$splat_word${splat_line#?}
" ;;
    =*)
      set -- "$@" "$splat_word${splat_line#?}"
      splat_word=
      ;;
    *)
      if [ -n "$2" ]; then exec >/dev/null 4>&1; fi
      (splat_become_step "$@")
      echo "$?" >&3
      if [ -n "$splat_signalled" ]; then exit 1; fi
      set --
      ;;
  esac
done
exit 1
