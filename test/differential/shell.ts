const REST = ["two words", "", "-x", "é*", "$HOME"];

const SCRIPTS = [
  {
    name: "reads-input.sh",
    input: "first\n  second \\n\nlast without a line break",
    text: 'IFS= read -r line; echo "<$line>"; tr a-z A-Z',
  },
  {
    name: "own-path.sh",
    text: `
      echo "$0 \${BASH_SOURCE[0]} $PWD"
      cd "$(dirname "$0")/.." && . lib/common.sh && greet`,
  },
  {
    name: "main-guard.sh",
    code: 3,
    text: `
      main() { echo checking; return 3; }
      if [[ "\${BASH_SOURCE[0]}" == "$0" ]]; then main; fi`,
  },
  { name: "last-command.sh", code: 1, text: "false; echo carried on; [ -e missing ] && echo found" },
  { name: "pipe-status.sh", text: 'false | true; echo "$? ${PIPESTATUS[*]} $-"; yes | head -n 2' },
  {
    name: "traps.sh",
    code: 5,
    text: `
      set -e
      trap 'echo "error on line $LINENO" >&2' ERR
      trap 'echo "exit $?" | tee out/trap.txt' EXIT
      (exit 5)
      echo unreachable`,
  },
  { name: "signals-itself.sh", code: 9, text: "trap 'echo terminated; exit 9' TERM; kill $$; echo survived" },
  { name: "unknown-command.sh", code: 127, text: "echo before; no-such-command" },
  { name: "replaces-itself.sh", code: 200, text: "exec sh -c 'echo replaced; exit 200'" },
  {
    name: "changes-state.sh",
    text: "#!/bin/sh\numask 077; cd out; export left=behind; set -u; echo changed > state.txt; cat state.txt",
  },
  { name: "sees-state.sh", text: '#!/bin/sh\necho "${left-unset} $(umask) $(pwd) [$-] $#"' },
  {
    name: "bytes.sh",
    text: "printf 'héllo 世界 🎉\\r\\n\\t\\033[1m\\0end'; printf '\\377\\0' > out/bytes.bin",
  },
  { name: "large-output.sh", text: "seq 30000; echo done >&2" },
  { name: "background.sh", text: "for n in 1 2; do echo $n > out/job-$n.txt & done; wait; cat out/job-*" },
  {
    name: "descriptors.sh",
    text: `
      #!/bin/sh
      exec 3>&1 >out/log.txt
      echo logged; echo shown >&3
      echo closed 2>/dev/null >&4 || echo "4 is closed" >&3`,
  },
  { name: "traces.sh", text: "#!/bin/sh\nset -x\nname='a b'\necho \"$name\"" },
  { name: "inherited-state.sh", text: "trap -p; echo $BASH_SUBSHELL; ulimit -n; shopt -p | cksum" },
  {
    name: "variables.sh",
    flags: ["--count=0", "--label=", "--version-tag=1.10", "--text", "a 'b' \"c\" $d \\ é\nf"],
    env: { COUNT: "0", LABEL: "", VERSION_TAG: "1.10", TEXT: "a 'b' \"c\" $d \\ é\nf" },
    text: 'printf "<%s>" "${COUNT:-5}" "${LABEL-unset}" "$VERSION_TAG" "$TEXT" "${OTHER:-default}"',
  },
  {
    name: "false-values.sh",
    flags: ["--publish=false", "--no-sign", "--upload=false"],
    env: { SIGN: "false", UPLOAD: "0" },
    text: `
      if [ -n "$PUBLISH" ]; then echo published; else echo kept; fi
      if [ "\${SIGN:-true}" = true ]; then echo signed; else echo unsigned; fi
      if ((UPLOAD)); then echo uploaded; else echo local; fi`,
  },
];

const ARGUMENTS = [
  { name: "prints-arguments.sh", args: REST, text: '#!/bin/sh\nprintf "<%s>" "$#" "$@"' },
  {
    name: "getopts.sh",
    flags: ["--out-file", "out/a b.txt", "--force"],
    args: ["-o", "out/a b.txt", "-f", "--", ...REST],
    text: `
      while getopts o:f option; do
        case $option in
          o) OUT_FILE=$OPTARG ;;
          f) FORCE=1 ;;
        esac
      done
      shift $((OPTIND - 1))
      printf "<%s>" "$FORCE" "$@" | tee "$OUT_FILE"`,
  },
];

const filtered = (code) => ({
  name: "filtered.sh",
  code,
  text: `
    exec > >(while read -r line; do sleep 0.01; echo "log: $line"; done) 2>&1
    seq 60
    echo last >&2
    exit ${code}`,
});

export const SHELL = [
  {
    title: "shell",
    scripts: SCRIPTS,
    files: { "lib/common.sh": 'greet() { echo "hello from ${BASH_SOURCE[0]}"; }' },
  },
  { title: "shell arguments", scripts: ARGUMENTS, rest: REST },
  { title: "a slow filter, on success", scripts: [filtered(0)] },
  { title: "a slow filter, on failure", scripts: [filtered(4)] },
];
