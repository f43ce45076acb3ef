import { expect, test } from "vitest";
import { inputs, read, warnings } from "./support.ts";

const files = { "lib/common.sh": "SET=1; echo ${READ:-x}" };

test.each([
  "source lib/common.sh",
  ". ../lib/common.sh",
  '. "$(dirname "$0")/../lib/common.sh"',
  ". `dirname $0`/../lib/common.sh",
  '. "${BASH_SOURCE%/*}/../lib/common.sh"',
  'here=$(CDPATH= cd -- "$(dirname -- "${BASH_SOURCE[0]}")" >/dev/null && pwd -P); . "$here/../lib/common.sh"',
  'top=$(dirname "$(dirname "$(readlink -f "$0")")"); . "$top/lib/common.sh"',
  'cd "$(dirname "$0")/../lib" || exit; . ./common.sh',
  '. "$(git rev-parse --show-toplevel)/lib/common.sh"',
  '. "$SPLAT_HERE/../lib/common.sh"',
  'load() { . "$SPLAT_ROOT/lib/$1.sh"; }; load common',
  'me=$0; while [ -h "$me" ]; do me=$(readlink "$me"); done; . "$(dirname "$me")/../lib/common.sh"',
])("follows %j", (line) => {
  expect(inputs(`${line}\necho $SET`, files)).toBe("READ=x");
  expect(read(line, files).helpers).toEqual(["/project/lib/common.sh"]);
  expect(warnings(line, files)).toEqual([]);
});

test("a helper finds its own helpers, and a circle ends", () => {
  const circle = {
    "lib/a.sh": '. "$(dirname "${BASH_SOURCE[0]}")/b.sh"',
    "lib/b.sh": "\n. lib/a.sh; echo $B",
  };
  const { params, helpers } = read(". lib/a.sh", circle);
  expect(helpers).toEqual(["/project/lib/a.sh", "/project/lib/b.sh"]);
  expect(params).toMatchObject([{ name: "B", at: { file: "/project/lib/b.sh", line: 2 } }]);
});

test("of a helper's functions, only those that are called count", () => {
  const library = { "lib.sh": "used() { echo $A; }; retried() { echo $B; }; unused() { echo $C; }" };
  expect(inputs(". ./lib.sh; used; retry retried", library)).toBe("A B");
});

test("a helper that cannot be read is a warning", () => {
  expect(warnings('. "$1"\n. ./gone.sh\nconf=/etc/tool.conf; . $conf', { "/etc/tool.conf": "" })).toEqual([
    "warning 1: the path of this sourced file is computed at run time",
    "warning 2: the sourced file gone.sh is missing or too large",
    "warning 3: the sourced file /etc/tool.conf is outside the project, so it is not read",
  ]);
});

test("what os-release sets is no input", () => {
  expect(inputs('. "$1/etc/os-release"; echo $ID')).toBe("");
  expect(inputs(". /etc/os-release; echo $ID $VERSION_ID $A")).toBe("A");
});

test.each([
  '. ~/.profile; . "$HOME/.cargo/env"; . <(tool completion); . /etc/profile',
  'eval "$(ssh-agent -s)"; eval "$(cat /etc/profile)"; eval "$CODE"',
  "[ -f .env ] && . .env",
])("%j loads nothing of the project", (line) => {
  expect(read(line, files).unresolvedImports).toBeUndefined();
});

test.each([
  ['for f in lib/*.sh; do . "$f"; done', 'source "$f"'],
  ['cd "$1"; source ./env.sh', "source ./env.sh"],
  ["PATH=lib:$PATH; . common.sh", "source common.sh"],
  ["source <(cat lib/common.sh)", "source <(cat lib/common.sh)"],
  ['eval "$(sed s/a/b/ lib/common.sh)"', 'eval "$(sed s/a/b/ lib/common.sh)"'],
  ['eval "$(< lib/common.sh)"', 'eval "$(< lib/common.sh)"'],
])("%j has an unresolved import", (line, code) => {
  expect(read(line, files).unresolvedImports).toMatchObject([{ code, at: { line: 1 } }]);
});
