import { chmodSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { steered } from "./run/steering.ts";

/** A project with `share: true`, whose steps are named by their order. */
function sharing(extension, scripts, pipeline = "", files = {}) {
  const steps = scripts.map((script, index) => [`steps/${"abcdefghij"[index]}.${extension}`, script]);
  const p = steered({ "pipeline.yaml": `share: true\n${pipeline}`, ...Object.fromEntries(steps), ...files });
  async function lines(args = "", options = {}) {
    const { stdout, stderr, code } = await p.splat(args, options);
    expect(code, stderr).toBe(0);
    return stdout.split("\n");
  }
  return { ...p, lines };
}

const js = (body) => `export default async (_, step) => { ${body} };`;
const distinct = (lines) => new Set(lines).size;
const SECRET = "params: { token: { secret: true, default: hunter2 } }\n";

const LANGUAGES = {
  sh: {
    host: "ps -o ppid= -p $$",
    say: (text) => `echo ${text}`,
    exit: "exit 7",
    crash: "kill -KILL $$",
    hang: "ps -o ppid= -p $$ > host.new; mv host.new host.pid; python3 child.py child",
    show: 'printf "%s|\\n" "$TEXT"',
    both: "echo out; echo err >&2; sh -c 'echo child > /dev/stdout'",
  },
  mjs: {
    host: js("console.log(String(process.pid))"),
    say: (text) => js(`console.log("${text}")`),
    exit: js("process.exit(7)"),
    crash: js('process.kill(process.pid, "SIGKILL")'),
    hang: js('await step.exec("sh", ["-c", "echo $PPID > host.new; mv host.new host.pid"]); for (;;);'),
    show: js('console.log(process.env.TEXT + "|")'),
    both: js(`console.log("out"); console.error("err");
      await step.exec("sh", ["-c", "echo child > /dev/stdout"]);`),
  },
  ps1: {
    host: "$PID",
    say: (text) => `'${text}'`,
    exit: "exit 7",
    crash: "sh -c 'kill -KILL $PPID'",
    hang: "$PID > host.new; mv host.new host.pid; while ($true) { Start-Sleep 1 }",
    show: '"$env:TEXT|"',
    both: "'out'; [Console]::Error.WriteLine('err'); sh -c 'echo child > /dev/stdout'",
  },
};

describe.each(Object.entries(LANGUAGES))("%s", (extension, { host, say, exit, crash, hang, show, both }) => {
  test("steps take turns in one host, but for one that opts out", async () => {
    const { lines } = sharing(extension, [host, host, host], "steps: { b: { share: false } }");
    const [a, b, c] = await lines();
    expect([a === b, a === c]).toEqual([false, true]);
  });

  test("steps side by side have a host each, up to --jobs", async () => {
    const printed = await sharing(extension, Array(6).fill(host), "parallel: true").lines("-j 2");
    expect(printed.map((line) => line.slice(0, 3)).sort()).toEqual([..."abcdef"].map((id) => `[${id}]`));
    expect(distinct(printed.map((line) => line.slice(3)))).toBe(2);
  });

  test("captured output goes to its own step and stream", async () => {
    const { splat } = sharing(extension, [both, both], SECRET);
    expect(await splat("-q")).toEqual({ code: 0, stdout: "out\nchild\nout\nchild", stderr: "err\nerr" });
  });

  test("an exit, a crash and a hang each end their step alone", async () => {
    const { splat } = sharing(extension, [exit, crash, hang, say("last")], "steps: { c: { timeout: 1s } }");
    const { stdout, stderr, code } = await splat("-k");
    expect({ stdout, code }).toEqual({ stdout: "last", code: 7 });
    expect(stderr).toMatch(
      /a failed: it exited with 7.*b failed: it (was ended by SIGKILL|exited with 137).*c failed: it timed out/s,
    );
  });

  test("a value is data, and reaches only its step", async () => {
    const text = "'\"; $(touch ran) `touch ran` \\n\t é€😀\n.\n=x\n+\n";
    const pipeline = `steps: { b: { env: { TEXT: ${JSON.stringify(text)} } }, c: { env: { TEXT: null } } }`;
    const { lines, exists } = sharing(extension, [show, show, show, show], pipeline);
    const printed = (await lines("", { env: { TEXT: "outer" } })).join("\n");
    expect(printed.replace("undefined", "")).toBe(`outer|\n${text}|\n|\nouter|`);
    expect(exists("ran")).toBe(false);
  });

  test("a busy host does not outlive a splat that is killed", async () => {
    const p = sharing(extension, [hang]);
    const splat = p.start([], { stdout: "ignore", stderr: "ignore" });
    await p.appears("host.pid");
    process.kill(splat.pid, "SIGKILL");
    await p.dies("host");
  });
});

describe("shell", () => {
  test("a step has the variables and the input that a process would", async () => {
    const script = "env | grep -v '^SPLAT_[PO]' | sort; read -r line; echo $line; ls /dev/fd";
    const p = sharing("sh", [script, script], "cwd: steps");
    const options = { input: "1\n2\n", env: { OLDPWD: "/usr", PS1: "x" } };
    const shared = await p.lines("", options);
    p.write({ "pipeline.yaml": "cwd: steps" });
    expect(shared).toEqual(await p.lines("", options));
  });

  test("a subshell runs a plain sh script, and a new sh one that could tell", async () => {
    const telling = ['basename "$0"', ": $$", "true & wait", ". ./lib", "eval :", "set", "trap"];
    const scripts = [":", ...telling].map((line) => `#!/bin/sh\n${line} > /dev/null\n./parent`);
    const p = sharing("sh", scripts, "", { lib: "", parent: "#!/bin/sh\nps -o args= -p $PPID" });
    chmodSync(p.path("parent"), 0o755);
    const programs = (await p.lines()).map((line) => /(host|\w)\.sh$/.exec(line)[1]);
    expect(programs).toEqual(["host", ..."bcdefgh"]);
  });

  test.each([
    ["the root", "", () => ({})],
    ["another folder", "cwd: steps", () => ({ OLDPWD: "/usr" })],
    ["a folder known by a link", "", (p) => ({ PWD: p.path("link") })],
  ])("in %s, a subshell does as a new sh would", async (_name, pipeline, variables) => {
    const scripts = [
      'echo "$? $#" "$@" "$PWD $OLDPWD $OPTIND"; pwd; env | grep -v "^SPLAT_[PO]" | sort; ls /dev/fd',
      "X=1; export Y=2; f() { :; }; alias g=:; cd /; umask 77; ulimit -n 50; set -eu; exit 3",
      'echo "${X-no} ${Y-no}"; type f g; pwd; umask; ulimit -n; false; echo on',
      "set -e; echo 1; false; echo 2",
      "break; continue; echo on; return 4; echo off",
      "exec 3>&1 4>/dev/null; read -r line; echo $line >&3; exec cat",
      "echo 1\nif then",
      "no-such-command",
      "set -u; echo $unset; echo on",
      "",
    ].map((text) => `#!/bin/sh\n${text}`);
    const p = sharing("sh", scripts, pipeline);
    symlinkSync(".", p.path("link"));
    async function seen() {
      const { stdout, stderr } = await p.splat("-k -- one two", { input: "1\n2\n", env: variables(p) });
      return { stdout, ends: stderr.match(/^splat: \w (passed|failed: it exited with \d+)/gm) };
    }
    const shared = await seen();
    p.write({ "pipeline.yaml": pipeline });
    expect(shared).toEqual(await seen());
    expect(shared.ends).toHaveLength(scripts.length);
  });

  test("an interrupt ends a script in a subshell", async () => {
    const p = sharing("sh", ["#!/bin/sh\ntouch ready\nwhile :; do sleep 1; done\necho on"]);
    const splat = p.start();
    await p.appears("ready");
    process.kill(splat.pid, "SIGTERM");
    expect(await splat).toMatchObject({ exitCode: 143, stdout: "" });
  });

  test("a trap for the exit has the script's own arguments", async () => {
    const p = sharing("sh", [`#!/bin/sh\ntrap 'echo "$@"' EXIT\n: "$@"`]);
    expect(await p.lines("-- one two")).toEqual(["one two"]);
  });

  test("an interpreter that a step installs is the next step's", async () => {
    const install = "printf '#!/bin/sh\\necho installed' > bin/bash; chmod +x bin/bash";
    const p = sharing("bash", [install, "echo usual"], "", { "bin/.keep": "" });
    expect(await p.lines("", { env: { PATH: `${p.path("bin")}:${process.env.PATH}` } })).toEqual([
      "installed",
    ]);
  });

  test("a variable that sh cannot hold still arrives", async () => {
    const { lines } = sharing("bash", ["printenv odd-name"]);
    expect(await lines("", { env: { "odd-name": "kept" } })).toEqual(["kept"]);
  });

  test("each step starts in its folder, even one that has been made anew", async () => {
    const scripts = ["mkdir out", "rm -r ../out; mkdir ../out; touch ../out/new", "ls", "ls -d out"];
    const { lines } = sharing("sh", scripts, "steps: { b: { cwd: out }, c: { cwd: out } }");
    expect(await lines()).toEqual(["new", "out"]);
  });

  test("values that begin alike arrive whole, however many a step has", async () => {
    const ends = ["a*[b]\\", "a*[b]", "a?", "é", "è", "😀", "😁", "x\ny", "x\nz\n", ""];
    const texts = ends.map((end) => `the same long beginning ${end}`);
    const entries = texts.map((text, index) => {
      const env = { ...(index % 4 === 3 && { OTHER: "1" }), TEXT: text };
      return ["abcdefghij"[index], { env }];
    });
    const pipeline = `steps: ${JSON.stringify(Object.fromEntries(entries))}`;
    const { lines } = sharing("sh", Array(texts.length).fill(LANGUAGES.sh.show), pipeline);
    expect((await lines()).join("\n")).toBe(texts.map((text) => `${text}|`).join("\n"));
  });

  test("a step that asks for its parent finds splat", async () => {
    const splat = sharing("sh", ["echo $PPID"]).start();
    expect((await splat).stdout).toBe(String(splat.pid));
  });
});

describe("JavaScript", () => {
  const PID = LANGUAGES.mjs.host;

  test("variables, folder, exit code, arguments and globals are put back, in the same host", async () => {
    const look = `console.log(process.pid, process.env.A, process.env.HOME, process.cwd(), process.exitCode,
      process.argv.length, process.umask(), globalThis.left, [].extra, Math.max(1, 2), Error.stackTraceLimit);`;
    const spoil = `process.env.A = "1"; delete process.env.HOME; process.chdir("/"); process.exitCode = 3;
      process.argv.push("x"); process.umask(0o77); globalThis.left = 1; Array.prototype.extra = 1;
      Math.max = () => 0; Error.stackTraceLimit = 1; step.signal; console.group();
      console.log = process.stdout.write = () => {};`;
    const { stdout, code } = await sharing("mjs", [js(look), js(spoil), js(look)]).splat("-k");
    const [before, after] = stdout.split("\n");
    expect({ after, code }).toEqual({ after: before, code: 3 });
  });

  test("modules stay, and a step's own script is run afresh", async () => {
    const script = `import { count } from "../count.mjs"; let own = 0;
      export default ({ n }) => console.log(n, ++own, count());`;
    const files = {
      "count.mjs": "let calls = 0; export const count = () => ++calls;",
      "steps/b.ts": "let own: number = 0; export default ({ n }) => console.log(n, ++own);",
      "steps/c.cjs": "let own = 0; module.exports = ({ n }) => console.log(n, ++own);",
    };
    const { lines } = sharing("mjs", [script], 'steps: { "*": { matrix: { n: [x, y] } } }', files);
    expect(await lines()).toEqual(["x 1 1", "y 1 2", "x 1", "y 1", "x 1", "y 1"]);
  });

  test("a helper that a step has rewritten is loaded again", async () => {
    const use = `import { v } from "../v.mjs"; ${js("console.log(v)")}`;
    const rewrite = js(`(await import("node:fs")).writeFileSync("v.mjs", "export const v = 22;");`);
    expect(await sharing("mjs", [use, rewrite, use], "", { "v.mjs": "export const v = 1;" }).lines()).toEqual(
      ["1", "22"],
    );
  });

  test("a module that sets a variable as it loads does so for each step", async () => {
    const use = `import "../setup.mjs"; ${js("console.log(process.env.SET_UP)")}`;
    const { lines } = sharing("mjs", [use, use], "", { "setup.mjs": 'process.env.SET_UP = "yes";' });
    expect(await lines()).toEqual(["yes", "yes"]);
  });

  test("a step lasts until its timers are over, and a late throw fails that step", async () => {
    const late = js('setTimeout(() => console.log("late"), 50);');
    const throwing = js('setTimeout(() => { throw new Error("too late"); }, 50);');
    const { stdout, stderr, code } = await sharing("mjs", [late, throwing, js('console.log("next")')]).splat(
      "-k",
    );
    expect({ stdout, code }).toEqual({ stdout: "late\nnext", code: 1 });
    expect(stderr).toMatch(/a passed.*too late.*b failed.*c passed/s);
  });

  test.each([
    ["a timer", "setInterval(() => {}, 1).unref();"],
    ["a server", '(await import("node:net")).createServer().listen(0, "127.0.0.1").unref();'],
    ["a listener", 'process.on("uncaughtException", () => {});'],
    ["a global that cannot be removed", 'Object.defineProperty(globalThis, "fixed", { value: 1 });'],
    ["its input used", "process.stdin.resume();"],
  ])("a step that leaves %s takes its host with it", async (_name, body) => {
    const [a, c, d] = await sharing("mjs", [PID, js(body), PID, PID]).lines();
    expect([a === c, c === d]).toEqual([false, true]);
  });

  test("commands, timers and servers that are over cost no host", async () => {
    const tidy = js(`await step.exec("true"); clearTimeout(setTimeout(() => {}, 1e6)); crypto.randomUUID();
      await import("node:process");
      const server = (await import("node:net")).createServer().listen(0, "127.0.0.1", () => server.close());`);
    expect(distinct(await sharing("mjs", [PID, tidy, PID]).lines())).toBe(1);
  });

  test("input that one step only looked at is there for the next", async () => {
    const read = js("for await (const bytes of process.stdin) console.log(String(bytes));");
    const { lines } = sharing("mjs", [js("process.stdin.isTTY;"), read]);
    expect(await lines("", { input: "typed" })).toEqual(["typed"]);
  });

  test("an exit listener runs at the end of its own step", async () => {
    const first = js('process.on("exit", () => console.log("bye"));');
    expect(await sharing("mjs", [first, js('console.log("next")')]).lines()).toEqual(["bye", "next"]);
  });

  test("a step with other options for Node has another host", async () => {
    const title = js("console.log(process.title)");
    const { lines } = sharing(
      "mjs",
      [title, title],
      "steps: { b: { env: { NODE_OPTIONS: --title=other } } }",
    );
    expect((await lines()).map((line) => line === "other")).toEqual([false, true]);
  });
});

describe("PowerShell", () => {
  test("variables, folder, exit code, preferences and globals are put back, in the same host", async () => {
    const look = `
      $found = Get-Command Left, lft -ErrorAction Ignore
      @($PID, $env:A, $env:HOME, $PWD, [Environment]::CurrentDirectory, $LASTEXITCODE, $Error.Count, $Left, $found,
        $ErrorActionPreference, $VerbosePreference, $PSNativeCommandUseErrorActionPreference,
        $PSDefaultParameterValues.Count, (Get-Location -Stack).Count) -join '|'`;
    const spoil = `
      Set-StrictMode -Version Latest
      $env:A = 1; $env:HOME = $null; Push-Location /; $global:Left = 1; $global:VerbosePreference = 'Continue'
      function global:Left {}; Set-Alias lft Left -Scope Global; $PSDefaultParameterValues['*:Force'] = $true
      Write-Error oops -ErrorAction SilentlyContinue; sh -c 'exit 3'`;
    const { splat } = sharing("ps1", [look, spoil, look], "steps: { b: { strict: true } }");
    const { stdout, code } = await splat("-k");
    const [before, after] = stdout.split("\n");
    expect({ after, code }).toEqual({ after: before, code: 3 });
  });

  test("an error ends what it would end in a process", async () => {
    const { stdout, stderr, code } = await sharing("ps1", [
      "1 / 0; 'on'",
      "throw 'bad'; 'never'",
      "'last'",
    ]).splat("-k");
    expect({ stdout, code }).toEqual({ stdout: "on\nlast", code: 1 });
    expect(stderr).toMatch(/a passed.*bad.*b failed.*c passed/s);
  });

  test("modules stay, unless one sets a global as it loads", async () => {
    const use = (name) => `Import-Module "$PSScriptRoot/../${name}.psm1"; Get-${name}`;
    const files = {
      "Count.psm1": "$calls = 0; function Get-Count { (++$script:calls) }",
      "Setting.psm1": "$global:Setting = 'set'; function Get-Setting { $global:Setting }",
    };
    const { lines } = sharing("ps1", ["Count", "Count", "Setting", "Setting"].map(use), "", files);
    expect(await lines()).toEqual(["1", "2", "set", "set"]);
  });

  test("steps that define one type in two ways have their own processes", async () => {
    const define = (n) => `Add-Type 'public class Own { public const int N = ${n}; }'; [Own]::N`;
    expect(await sharing("ps1", [define(1), define(2)]).lines()).toEqual(["1", "2"]);
  });
});

test("a web global that a step replaces is put back, also after steps that use none", async () => {
  const p = steered({
    "pipeline.yaml": "share: true",
    "steps/1-plain.mjs": "export default () => console.log(process.pid);",
    "steps/2-mock.mjs": "export default () => { globalThis.Headers = 1; };",
    "steps/3-use.mjs": "export default () => console.log(process.pid, typeof Headers);",
  });
  expect((await p.splat()).stdout).toMatch(/^(\d+)\n\1 function$/);
});
