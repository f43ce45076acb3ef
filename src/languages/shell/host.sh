# Starts one step after another, as splat asks on file descriptor 3, and answers with each exit code.
#
# A request is a list of words and then the line ".". The words are: the folder; the pipes for output and errors,
# or two empty words; "." if a subshell may run the script, or an empty word; NAME=value for each variable to set and
# NAME for each to unset; an empty word; and the command.
# None is ever read as code. Variables stay as they are until a request changes them.
#
# The last line of a word starts with "=", and any before it with "+". Each byte costs a system call, so a word may
# open with the line "-TEXT": it then begins as the word in its place did last time, with TEXT cut from the end.

# splat signals the step itself. A trap waits for the step to end, and is not inherited.
splat_signalled=
trap 'splat_signalled=1' INT TERM HUP QUIT ABRT ALRM USR2 VTALRM XCPU

splat_assign() {
  case $1 in
    *=*) export "$1" ;;
    *) unset -v "$1" ;;
  esac
}

# In place of `/bin/sh SCRIPT WORD...`.
splat_source() {
  export PWD="$splat_folder"
  splat_script=$2
  shift 2
  . "$splat_script"
}

splat_run() {
  if [ -n "$2" ]; then exec >"$2" 2>"$3"; fi
  splat_pwd=PWD${PWD+=$PWD} splat_oldpwd=OLDPWD${OLDPWD+=$OLDPWD}
  cd -P "$1" || exit 1
  splat_folder=$PWD splat_way=$4
  splat_assign "$splat_pwd"
  splat_assign "$splat_oldpwd"
  shift 4
  while [ -n "$1" ]; do
    splat_assign "$1"
    shift
  done
  shift
  # The last step may have moved a program.
  hash -r
  # A new shell would know its folder by the name in PWD, links and all.
  if [ "$PWD" != "$splat_folder" ] && [ "$PWD" -ef . ]; then splat_way=; fi
  if [ -n "$splat_way" ]; then
    (splat_source "$@") <&4 3>&- 4<&-
  else
    # Outside a subshell, dash starts a command with vfork, which halves what a short step costs.
    "$@" <&4 3>&- 4<&-
  fi
}

# The arguments are the words that are left of the last request, and then those of this one.
splat_word= splat_left=$#
while [ -z "$splat_signalled" ] && IFS= read -r splat_line; do
  case $splat_line in
    -*) splat_word=${1%"${splat_line#?}"} ;;
    +*) splat_word="$splat_word${splat_line#?}
" ;;
    =*)
      if [ "$splat_left" != 0 ]; then
        shift
        splat_left=$((splat_left - 1))
      fi
      set -- "$@" "$splat_word${splat_line#?}"
      splat_word=
      ;;
    *)
      shift "$splat_left"
      splat_left=$#
      splat_run "$@"
      splat_code=$?
      if [ -n "$2" ]; then exec >/dev/null 2>&1; fi
      echo "$splat_code" >&3
      ;;
  esac
done 4<&0 <&3
exit 1
