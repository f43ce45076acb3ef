import { expect, test } from "vitest";
import { inputs, read, warnings } from "./support.ts";

test.each([
  ["echo $A ${B} ${#C} ${D%.txt} ${E:1:$F} > $G", "G A B C D E F"],
  ["echo $lower $Mixed $_PRIVATE $HOME $LC_ALL $SPLAT_ROOT ${LIST[0]}", ""],
  ["echo '$A' \\$B # $C", ""],
  ["cat <<END\n$A\nEND\ncat <<'END'\n$B\nEND", "A"],
  ['echo "$(echo `echo $A`)" <(echo $B)', "A B"],
  ["echo $((A + $B + ${C:-2})); ((D = 1, E++)); let F=G+1; echo $D $E $F", "A B C=2 G"],
  ["echo $A; A=1; B=1; echo $B", "A"],
  ["export A=1; readonly B=2; declare -a C; unset D; echo $A $B $C $D", ""],
  ['read -rp "NAME" A B; mapfile -t C; printf -v D x; echo $A $B $C $D $NAME', "NAME"],
  ["for A in x; do echo $A; done; for ((I = 0; I < N; I++)); do :; done", "N"],
  ["while read -r A; do echo $A; done < $B", "B"],
  ["A=1 make; echo $A; B=1 echo $B", "A B"],
  ["(A=1); echo x | B=1; echo $A $B", "A B"],
  ["A+=x; B+=(x)", "A"],
  ["export A; export B; B=1", "A"],
  ["[[ -v A ]]; printenv B", "A"],
  ["trap 'rm $A $B' EXIT; A=1", "B"],
  ['eval "A=$B"; echo $A', "B"],
  ['eval "echo \\$PREFIX_$name"', ""],
  ['for name in A B; do echo "${!name}"; done', "A B"],
])("reads before it sets: %j", (text, expected) => expect(inputs(text)).toBe(expected));

test.each([
  ["if x; then A=1; else A=2; fi; echo ${A:-3}", ""],
  ["if x; then A=1; else echo $A; fi", "A"],
  ["case $1 in a) A=1 ;; b) echo $A ;; esac", "A"],
  ["if x; then A=1; fi; echo $A ${A:-}", ""],
  ["if x; then A=1; fi; echo ${A:-2}", "A=2"],
  ["die() { exit 1; }; if x; then A=1; else die; fi; echo ${A:-2}", ""],
  ["x || FAILED=1; exit ${FAILED:-0}", ""],
  ["if x; then :; elif A=$(y); then echo $A; elif z; then echo $A $B; fi", "B"],
  ["if x; then A=1; fi; A=${A:-}", "A"],
  ["build() { A=${A:-}; }", "A"],
  ["f() { A=1; }; (f); (f); (f); (f); f; echo $A", ""],
  ["x && A=1 || A=2; echo ${A:-3}", ""],
  ["f() { echo $A; }; A=1; f", ""],
  ["f() { echo $A; }; f; A=1", "A"],
  ["f() { A=1; }; f; echo $A", ""],
  ["f() { local A=1; g; }; g() { echo $A; }; f", ""],
  ["f() { local A=1; }; f; echo $A", "A"],
  ["f() { echo $A; }; A=1 f", ""],
  ['build() { echo $A $B; }; prepare() { B=1; }; "$@"', "A"],
  ['store() { printf -v "$1" x; }; store A; echo $A', ""],
  ["store() { local -n out=$1; }; store A; echo $A", ""],
  ["f() { f; echo $A; }; f", "A"],
])("follows the order of the run: %j", (text, expected) => expect(inputs(text)).toBe(expected));

test.each([
  ['echo ${A:-x} "${B:="y z"}" ${C-1.10}', "A=x B=y z C=1.10"],
  ["A=${A:-x}; echo ${A:-y}", "A=x"],
  ["echo ${A:-x} ${A:-y} ${B:-}", "A B"],
  ["echo ${A:-$(date)} ${B:-${C:-x}}", "A=$(date) B=${C:-x} C=x"],
  ['[ -z "$A" ] && A=x; [[ -n $B ]] || B=y; if test -z "$C"; then C=z; fi', "A=x B=y C=z"],
  [': "${A:?}" ${B?is needed}', "A! B!"],
  ["main() { : ${A:?}; }; cd x || exit; main", "A!"],
  ["if x; then : ${A:?}; fi; echo ${B:-${C:?}}", "A B=${C:?} C"],
  ["x && exit 0; : ${A:?}", "A"],
  ["A=${A:-x}; : ${A:?}", "A=x"],
])("defaults and what is required: %j", (text, expected) => expect(inputs(text)).toBe(expected));

test("only a default of true or false gives a type", () => {
  const { params } = read("echo ${A:-false} ${B:-0} $C");
  expect(params.map(({ type }) => type)).toEqual(["boolean", undefined, undefined]);
  expect(params[1]).toMatchObject({
    default: { kind: "text", text: "0" },
    at: { file: "/project/steps/a.sh", line: 1, column: 18 },
    channel: { via: "variable", variable: "B", found: true },
  });
});

test.each([
  ["echo $A", undefined],
  ['if $A; then :; fi; [ "$A" = true ]', undefined],
  ['[ "$A" = 1 ]', ["1", "0"]],
  ['[ "x$A" != "xno" ]', ["yes", "no"]],
  ["echo ${A:-OFF}", ["ON", "OFF"]],
  ['a=${A:-0}; [[ "$a" == yes ]]', ["yes", "0"]],
  ["((A)) && x", ["1", "0"]],
  ['[ "$A" -gt 0 ]', ["1", "0"]],
  ["case $A in [Yy]*) x ;; esac", ["Y", "N"]],
  ['[ -n "$A" ]', ["true", ""]],
  ["[[ $A ]]", ["true", ""]],
  ['[ "$A" != "" ]', ["true", ""]],
  ["make ${A:+-v}", ["true", ""]],
  ['A=${A:-}; [ -z "$A" -o "$A" = 1 ]', ["1", ""]],
  ['[ -z "$A" ] && A=1', ["1", "0"]],
  ['[ -z "$A" ] || x; [ "${A:-0}" = 1 ]', ["1", ""]],
  ['[ -n "$A" ] && [ "$A" != no ]', ["yes", "no"]],
  ['[ -n "${A+x}" ]', ["true", null]],
])("spells a boolean as %j tests it", (text, spelling) => {
  expect(read(text).params[0].channel.booleans).toEqual(
    spelling && { true: spelling[0], false: spelling[1] },
  );
});

test.each([
  ['echo "$1"', true],
  ['exec tool "$@"', true],
  ["for word; do :; done", true],
  ['main() { :; }; main "$@"', true],
  ["f() { echo $1; }; f x", undefined],
  ["set -- a b; echo $1", undefined],
  ["awk '{print $1}'; echo $0 $#", undefined],
])("whether %j takes the rest", (text, rest) => expect(read(text).rest).toBe(rest));

test("a parse error is a warning, and the rest is still read", () => {
  expect(inputs("echo $A\nif x; then\n")).toBe("A");
  expect(warnings("echo $A\nif x; then\n")).toEqual([
    expect.stringMatching(/^warning \d: this line is not valid bash/),
  ]);
});

test("a parse error inside a substitution is a warning too", () => {
  expect(warnings("echo\necho `if x`")).toEqual([
    expect.stringMatching(/^warning 2: this line is not valid bash/),
  ]);
});

test("warns where the text does not settle an input", () => {
  expect(warnings('eval "$(tool)"\necho $A')).toEqual([
    "warning 1: A is treated as a parameter, but this eval may set it",
  ]);
  expect(warnings("echo $OUT_DIR\necho $OUTDIR")).toEqual([
    expect.stringContaining('2: "OUTDIR" gets no value: splat cannot tell the name apart from "OUT_DIR"'),
  ]);
});

test("text that multiplies itself is read to an end", () => {
  const calls = Array.from({ length: 60 }, (_, n) => `f${n + 1}() { f${n}; f${n}; }`);
  expect(inputs(`f0() { echo $A; }\n${calls.join("\n")}\nf60; echo $B`)).toBe("A B");
  expect(inputs(`a=x\n${'a="$a$a"\n'.repeat(100)}echo $A`)).toBe("A");
  expect(inputs(`echo $A; a='eval "$a"'; eval "$a"`)).toBe("A");
  expect(inputs(`echo $A; ${"( ".repeat(20_000)}`)).toBe("A");
});
