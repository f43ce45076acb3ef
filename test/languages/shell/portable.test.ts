// `run` text does the same in the portable shell as in a real one.
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { translate } from "../../../src/languages/shell/portable/translate.ts";
import { CHECKOUT, project } from "../../support/project.ts";

test.each([
  "echo one; false; echo two",
  "false && echo no; echo yes\ntrue && false\necho no",
  "false || echo rescued # note\n(exit 3) || echo $?",
  "cd sub && pwd\n{ echo a; false; echo b; }",
  "(cd sub; false; echo no); echo no",
  `show $SPACED "$SPACED" $UNSET "$UNSET" '' a\\ b "it's" '"' "\\$x \\a" \${UNSET:-d e} "\${SPACED:+set}" "$STAR" '*.txt' 'a;b'`,
  'show "$@" $# "$1" "$3"',
  "show sub/*.txt *.none **/a.txt",
  'X=1 printenv X; export Y="$SPACED" Z=$SPACED; printenv Y Z',
  'echo "$(echo in; echo side)" > out.txt; echo more >> out.txt; cat < out.txt; ls none 2>/dev/null || echo gone 1>&2',
  "false | cat; echo piped | tr a-z A-Z; exit 4",
  "no-such-program",
  'cd sub; show "$PWD/a" ${PWD} "$HOME"',
  "echo a > none/out.txt; echo no",
])("%s", async (text) => {
  const p = project({
    "sub/a.txt": "",
    "sub/b.txt": "",
    "sub/deep/a.txt": "",
    "../call": translate(text).plain.text,
  });
  p.write({ "../bin/show": '#!/bin/sh\nprintf "[%s]" "$@"' });
  await execa("chmod", ["+x", p.path("../bin/show")]);
  const env = {
    PATH: `${p.path("../bin")}:${process.env.PATH}`,
    SPACED: "a  b",
    STAR: "*",
    SPLAT_CALL: p.path("../call"),
  };
  const outcome = async (program, args) => {
    const { stdout, stderr, exitCode } = await execa(program, [...args, "p q", "r"], {
      cwd: p.root,
      env,
      reject: false,
    });
    expect(stderr).not.toContain("node:internal");
    return { stdout, exitCode };
  };
  expect(await outcome("node", [join(CHECKOUT, "dist/node-shell.cjs")])).toEqual(
    await outcome("bash", ["--posix", "-ec", text, "name"]),
  );
});

test.each([
  "if true; then echo a; fi",
  "f() { :; }",
  "cat <<END\nx\nEND",
  "[ -f a ] && echo a",
  "echo -n a",
  "echo ${X%.txt}",
  "echo $((1 + 1))",
  "echo ~/a",
  "echo {a,b}",
  "! true",
  "sleep 1 &",
  "X=$(false)",
  'echo "$X"/*',
  "echo 'open",
  'export PATH="bin:$PATH"',
  "PATH=bin:$PATH tool",
])("%s is refused", (text) => {
  expect(translate(text).plain).toHaveProperty("unsupported");
});

test("strict has no pipes, for want of pipefail", () => {
  expect(translate("false | cat").strict).toEqual({ unsupported: "false | cat" });
});
