import { expect, test } from "vitest";
import { inputs, read, warnings } from "./support.ts";

const loop = (arms) => `while [ $# -gt 0 ]; do case $1 in\n${arms}\nesac; shift; done`;

/** Each parameter, with what is sent for it. */
function sent(text) {
  return read(text).params.map(({ name, type, channel: { via, on, off, flag, joined } }) => {
    if (via === "variable") return `$${name}`;
    if (via === "switch") return `${name}: ${on ?? ""}${off ? `/${off}` : ""}`;
    return `${name}: ${flag}${joined ? "" : " "}V${type === "list" ? "…" : ""}`;
  });
}

test.each([
  ["-o|--out) dir=$2; shift ;;", ["out: --out V"]],
  ["--out) shift; dir=$1 ;;", ["out: --out V"]],
  ["--out=*) dir=${1#*=} ;;", ["out: --out=V"]],
  ["--out) die 'needs =' ;; --out=?*) dir=${1#*=} ;;", ["out: --out=V"]],
  ["-j*) jobs=${1#-j} ;;", ["jobs: -jV"]],
  ["--ignored) shift ;;", ["ignored: --ignored V"]],
  ['--tag) tags+=("$2"); shift ;;', ["tag: --tag V…"]],
  [
    "--sign) sign=1 ;; --no-sign) sign=0 ;; --no-push) push=0 ;;",
    ["sign: --sign/--no-sign", "no-push: --no-push"],
  ],
  ['--fast|--slow) flags="$flags $1" ;;', ["fast: --fast", "slow: --slow"]],
  ["-h|--help) usage ;; --version) echo 1; exit ;; --list) ls; exit ;;", ["list: --list"]],
  ["--start|--stop) action=$1 ;;", ["start: --start", "stop: --stop"]],
  ['-a|-b) args="$args $1 $2"; shift ;;', ["a: -a V…", "b: -b V…"]],
  ["-t|--tit|--title) check $1; t=$2; shift ;;", ["title: --title V"]],
  ["--t|--ti) echo ambiguous; exit 1 ;; --version) show=1 ;; --time) t=1 ;;", ["time: --time"]],
  ["-h) host=$2; shift ;;", ["host: -h V"]],
])("reads the arm %j", (arms, expected) => expect(sent(loop(arms))).toEqual(expected));

test.each([
  "while (($#)); do case $1 in --out) o=$2; shift 2 ;; --all) a=1; shift ;; esac; done",
  "while [ $# != 0 ]; do word=$1; shift; case $word in --out) o=$1; shift ;; --all) a=1 ;; esac; done",
  "until [ -z $1 ]; do key=$1 value=$2; case $key in --out) o=$value; shift ;; --all) a=1 ;; esac; shift; done",
  'parse() { while :; do case ${1-} in --out) o=${2-}; shift ;; --all) a=1 ;; *) break ;; esac; shift; done; }; parse "$@"',
  'args=$(getopt -l out:,all -- "" "$@"); set -- $args; while :; do case $1 in --out) o=$2; shift ;; --all) a=1 ;; esac; shift; done',
])("reads the loop %j", (text) => expect(sent(text)).toEqual(["out: --out V", "all: --all"]));

test("reads a for loop over the arguments", () => {
  expect(sent("for arg; do case $arg in --out=*) o=${arg#*=} ;; -q) quiet=1 ;; esac; done")).toEqual([
    "out: --out=V",
    "quiet: -q",
  ]);
});

test("reads a loop that lowers its words and makes one dash of two", () => {
  const text = `
    while [[ $# > 0 ]]; do
      opt="$(echo "\${1/#--/-}" | tr A-Z a-z)"
      case "$opt" in
        -logfile|-lf) log_file=$2; shift ;;
      esac
      shift
    done`;
  expect(read(text).params).toMatchObject([
    { name: "log_file", aliases: ["lf"], channel: { flag: "-logfile" } },
  ]);
});

test("getopts options are named for the variables that they set", () => {
  const text = `
    OUT_DIR=\${OUT_DIR:-out} BUILD=true
    while getopts ":o:vnxdrh" letter; do
      case $letter in
        o) OUT_DIR=$OPTARG ;;
        v) VERBOSE=1 ;;
        n) BUILD=false ;;
        x) set -x ;;
        d) mode=debug ;;
        r) mode=release ;;
        h) usage; exit ;;
      esac
    done
    echo \${VERBOSE:-0} $OTHER`;
  expect(sent(text)).toEqual([
    "OUT_DIR: -o V",
    "VERBOSE: -v",
    "BUILD: /-n",
    "x: -x",
    "d: -d",
    "r: -r",
    "$OTHER",
  ]);
  expect(inputs(text)).toBe("OUT_DIR=out VERBOSE BUILD=true x d r OTHER");
  expect(read(text).params[0].aliases).toEqual(["o"]);
  expect(read(text).rest).toBeUndefined();
});

test("a getopts letter with no arm of its own is still an option", () => {
  expect(sent("while getopts ab: o; do case $o in *) keep $o $OPTARG ;; esac; done")).toEqual([
    "a: -a",
    "b: -b V",
  ]);
});

test("a variable that a switch only picks a value for is still an input", () => {
  expect(sent(`MODE=\${MODE:-slow}\n${loop("--fast) MODE=fast ;;")}`)).toEqual(["fast: --fast", "$MODE"]);
});

test("help in an option loop does not make a required variable optional", () => {
  expect(inputs(`${loop("--help) exit 0 ;;")}\n: \${TOKEN:?}`)).toBe("TOKEN!");
});

test.each([
  [loop("--all) a=1 ;; *) echo unknown $1; exit 1 ;;"), undefined],
  [`stop() { exit 1; }; ${loop("--all) a=1 ;; *) stop ;;")}`, undefined],
  [loop("--all) a=1 ;; *) files+=($1) ;;"), true],
  [`${loop("--all) a=1 ;;")}; echo "$@"`, true],
])("whether %j takes the rest", (text, rest) => expect(read(text).rest).toBe(rest));

test.each([
  [loop("--pair) a=$2 b=$3; shift 2 ;;"), "how --pair takes"],
  [loop("--files) while [ -f $2 ]; do f+=($2); shift; done ;;"), "how --files takes"],
  ["while getopts a o; do echo $o; done", "getopts loop cannot be read"],
  ["for a; do [ $next ] && o=$a; case $a in --out) next=1 ;; esac; done", "how --out takes"],
  [`command=$1; shift; ${loop("--all) a=1 ;;")}`, "other arguments must come before"],
])("leaves %j to the words after --", (text, words) => {
  expect(read(text)).toMatchObject({ params: [], rest: true });
  expect(warnings(text)).toEqual([expect.stringContaining(words)]);
});

test("a function's own option loop is not the script's", () => {
  expect(read(`log() { ${loop("--red) c=1 ;;")}; }; log --red x`)).toEqual({
    style: "variables",
    params: [],
  });
});

test("an option's description comes from the usage text", () => {
  const usage = 'usage() {\n  echo "  -o, --out <dir>   Where it goes"\n}\n';
  expect(read(usage + loop("--out)  o=$2; shift ;;")).params[0].description).toBe("Where it goes");
});
