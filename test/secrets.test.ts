import { expect, test } from "vitest";
import { steered } from "./run/steering.ts";
import { project } from "./support/project.ts";

const PIPELINE = "params:\n  token: { secret: true, env: DEPLOY_TOKEN }\n";
const env = { DEPLOY_TOKEN: "hunter2" };
const withSecret = (files, more = "") => steered({ "pipeline.yaml": PIPELINE + more, ...files });

test.each([
  ["a.sh", 'echo "is $TOKEN"; echo "is $TOKEN" >&2'],
  ["a.mjs", 'export default ({ token }) => { console.log("is", token); throw new Error("is " + token); };'],
  ["a.py", 'import os, sys\nprint("is", os.environ["TOKEN"])\nsys.exit("is " + os.environ["TOKEN"])'],
  ["a.ps1", 'param($Token)\n"is $Token"\nthrow "is $Token"'],
])("a secret is masked in what %s prints", async (file, script) => {
  const { stdout, stderr } = await withSecret({ [`steps/${file}`]: script }).splat("-v", { env });
  expect(stdout).toBe("is ***");
  expect(stderr).toContain("is ***");
  expect(stderr).not.toContain("hunter2");
});

test("a secret is masked across writes", async () => {
  const p = withSecret({ "steps/a.sh": 'printf "is ${TOKEN%ter2}"; python3 child.py a; echo ter2' });
  const splat = p.start([], { env });
  splat.stdout.once("data", p.go);
  expect((await splat).stdout).toBe("is ***");
});

test("each line of a secret is masked on its own, and so is its JSON", async () => {
  const p = withSecret({ "steps/a.sh": 'echo "$TOKEN" | tail -n 1; cat "$SPLAT_PARAMS"' });
  const { stdout } = await p.splat([], { env: { DEPLOY_TOKEN: 'first"line\nsecond' } });
  expect(stdout).toBe('***\n{"token":"***"}');
});

test("a secret is in neither the echoed command nor the rerun command", async () => {
  const p = withSecret({}, 'steps: { a: { run: ["true", "--key=${token}"] }, b: { run: exit 1 } }');
  const { stderr } = await p.splat(["-v", "--token", "it's-hunter2"]);
  expect(stderr).toContain("$ true '--key=***'");
  expect(stderr).toContain("rerun: splat b");
  expect(stderr).not.toContain("hunter2");
});

test("a secret is not in the error about a program that is missing", async () => {
  const p = withSecret({}, 'steps: { a: { run: ["${token}"] } }');
  const { code, stderr } = await p.splat([], { env });
  expect(code).toBe(127);
  expect(stderr).toContain("the program *** was not found");
});

test("the variable that a secret came from is withheld from other steps", async () => {
  const p = withSecret({
    "steps/a.sh": 'echo "${#TOKEN}"',
    "steps/b.sh": "printenv DEPLOY_TOKEN || echo none",
    // To read a variable by its name is how a script declares it.
    "steps/c.sh": 'echo "$DEPLOY_TOKEN"',
  });
  expect((await p.splat([], { env })).stdout).toBe("7\nnone\n***");
  const { stdout } = await p.splat("-n", { env });
  expect(stdout.match(/^\w+(?= +steps)|withheld.*/gm)).toEqual(["a", "b", "withheld: DEPLOY_TOKEN", "c"]);
});

test("an output with a secret's name is masked from then on", async () => {
  const p = withSecret(
    { "steps/1-login.sh": 'echo token=s3same >> "$SPLAT_OUTPUTS"', "steps/2-use.sh": 'echo "is $TOKEN"' },
    "steps: { login: { outputs: [token] } }",
  );
  const { stdout, stderr } = await p.splat("-v");
  expect(stdout).toBe("is ***");
  expect(stderr).not.toContain("s3same");
});

test("a secret that is made from an output of another name is masked", async () => {
  const p = withSecret(
    {},
    `steps:
  login: { run: 'printf "one=s3same\\ntwo=open" >> "$SPLAT_OUTPUTS"', outputs: [one, two] }
  read: { run: 'echo "$TOKEN"', with: { token: "\${one}" } }
  refer: { run: printenv KEY, with: { token: "\${two}" }, env: { KEY: "\${token}" } }`,
  );
  expect((await p.splat()).stdout).toBe("***\n***");
});

test("a secret is masked as it arrives, too: as a number, or as a choice is declared", async () => {
  const p = project({
    "pipeline.yaml": `
      params: { pin: { secret: true, type: integer }, key: { secret: true, choices: [Alpha] } }
      steps: { a: { run: [echo, "\${pin}", "\${key}"] } }`,
  });
  expect((await p.splat("pin=00711 key=alpha")).stdout).toBe("*** ***");
  expect((await p.splat("-n pin=00711 key=alpha")).stdout).toContain("$ echo '***' '***'");
});

test("a step's files are private, and gone when the run ends", async () => {
  const p = withSecret({
    "steps/a.sh":
      ': "$TOKEN"; ln -s "$SPLAT_PARAMS" params; ls -ld "${SPLAT_PARAMS%/*}" "$SPLAT_PARAMS" | cut -c 1-10',
  });
  expect((await p.splat([], { env })).stdout).toBe("drwx------\n-rw-------");
  expect(p.exists("params")).toBe(false);
});

test("an outer splat's private variables do not reach a step", async () => {
  const p = project({ "steps/a.sh": 'echo "${SPLAT_CALL-none} ${SPLAT_VERBOSE-none}"' });
  const outer = { env: { SPLAT_CALL: "/outer", SPLAT_VERBOSE: "1" } };
  expect((await p.splat(".", outer)).stdout).toBe("none none");
  expect((await p.splat(". -v", outer)).stdout).toBe("none 1");
});

const PRINTERS = {
  "steps/a.sh": String.raw`
    for locale in C C.UTF-8; do
      for shell in bash dash zsh; do LC_ALL=$locale $shell -c 'set -x; : "[[$TOKEN]]"' 2>&1; done
      for shell in bash zsh; do LC_ALL=$locale $shell -c 'printf "[[%q]]\n" "$TOKEN"'; done
    done
    for shell in bash dash zsh; do X="[[$TOKEN]]" $shell -c 'export -p' | grep -a ' X='; done
    echo "[[$(echo "$TOKEN" | base64)]]"`,
  "steps/b.py": `
    import html, json, os, shlex, urllib.parse as url
    token = os.environ["TOKEN"]
    for form in (repr, ascii, json.dumps, shlex.quote, html.escape, url.quote, url.quote_plus):
        print("[[" + form(token) + "]]")
    for form in (repr, json.dumps):
        print("[[" + form(shlex.quote("(" + token + ")")).split("(")[1].split(")")[0] + "]]")
    print("[[" + repr(token.encode())[1:] + "]]")`,
  "steps/c.ps1": `
    param($Token)
    $code = [Management.Automation.Language.CodeGeneration]
    $code::EscapeSingleQuotedStringContent($Token),
    ($Token | ConvertTo-Json -EscapeHandling EscapeHtml),
    [Text.Json.JsonEncodedText]::Encode($Token, $null).ToString(),
    [Net.WebUtility]::HtmlEncode($Token),
    [Web.HttpUtility]::UrlEncode($Token),
    [Convert]::ToBase64String([Text.Encoding]::Unicode.GetBytes($Token)) | ForEach-Object { "[[$_]]" }`,
};

test.each([`it's a "p$ü\\ss\`<&>/+=!😀\tx~#, and long enough to be wrapped`, "it's$a\\b"])(
  "a secret is masked as real tools quote it: %j",
  async (secret) => {
    const { stdout, stderr, code } = await withSecret(PRINTERS).splat("-q", {
      env: { DEPLOY_TOKEN: secret },
    });
    expect([code, stderr]).toEqual([0, ""]);
    const shown = stdout
      .split("\n")
      .map((line) => /\[\[(.*)\]\]/.exec(line)?.[1].replace(/^\$?['"]|['"]$/g, ""));
    expect(shown).toEqual(Array(30).fill("***"));
  },
);
