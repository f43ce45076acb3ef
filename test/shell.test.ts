import { expect, test } from "vitest";
import { project } from "./support/project.ts";

const step = (text, more = {}) => project({ "pipeline.yaml": "", "steps/a.sh": text, ...more });

test("a variable gets a value from the context, and else its own default", async () => {
  const { splat } = step('echo "${OUT_DIR:-out} ${LEVEL:=1}"');
  expect((await splat(["--out-dir", "a $b; c"])).stdout).toBe("a $b; c 1");
  expect((await splat("--level 007", { env: { OUT_DIR: "inherited" } })).stdout).toBe("inherited 007");
});

test("a required variable is checked before the run, and the environment satisfies it", async () => {
  const { splat } = step('echo started; echo "${TOKEN:?}${NOTE?}"');
  expect(await splat()).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining("token") });
  expect(await splat("token= note=")).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining("empty"),
  });
  expect((await splat([], { env: { TOKEN: "t", NOTE: "" } })).stdout).toBe("started\nt");
});

test("a boolean arrives as each script tests it", async () => {
  const tests = ['[ -n "$LOUD" ]', '[ "$LOUD" = yes ]', "((LOUD))", "${LOUD:-true}", '[ "${LOUD+x}" ]'];
  const steps = tests.map((text, n) => [`steps/${n}.sh`, `if ${text}; then printf 1; else printf 0; fi`]);
  const { splat } = project({
    "pipeline.yaml": "params: { loud: { type: boolean } }",
    ...Object.fromEntries(steps),
  });
  expect((await splat("--loud")).stdout).toBe("11111");
  expect((await splat("--no-loud")).stdout).toBe("00000");
});

test("a case loop gets the words that it accepts", async () => {
  const { splat } = step(`
    sign=true tags=()
    while [ $# -gt 0 ]; do
      case $1 in
        -o|--out) out=$2; shift ;;
        --cflags=*) cflags=\${1#*=} ;;
        --tag) tags+=("$2"); shift ;;
        --sign) sign=true ;;
        --no-sign) sign=false ;;
        *) break ;;
      esac
      shift
    done
    printf '[%s]' "$out" "$cflags" "\${tags[@]}" "$sign" "$@"`);
  const { stdout } = await splat([
    "-o",
    "x y",
    "--cflags",
    "-O2",
    "--tag=a",
    "--tag=b",
    "--no-sign",
    "--",
    "z",
  ]);
  expect(stdout).toBe("[x y][-O2][a][b][false][z]");
});

test("a loop that refuses plain words gets them after --", async () => {
  const { splat } = step(`
    while [ $# -gt 0 ]; do
      case $1 in
        --out) out=$2; shift 2 ;;
        --) shift; break ;;
        *) exit 9 ;;
      esac
    done
    printf '[%s]' "$out" "$@"`);
  expect((await splat("a --out o x -- -y")).stdout).toBe("[o][x][-y]");
  expect((await splat("a -- --out o -- x")).stdout).toBe("[o][x]");
});

test("getopts options are given by name or by letter", async () => {
  const { splat } = step(`
    #!/bin/sh
    while getopts t:f letter; do
      case $letter in t) TARGET=$OPTARG ;; f) FORCE=1 ;; esac
    done
    echo "$TARGET $FORCE"`);
  expect((await splat("--target web --force")).stdout).toBe("web 1");
  expect((await splat("-t web -f")).stdout).toBe("web 1");
});

test("a helper's inputs are the script's, also after the helper changes", async () => {
  const { splat, write } = step('. "$(dirname "$0")/_lib.sh"; echo "$URL"', {
    "steps/_lib.sh": "URL=$HOST/x",
  });
  expect((await splat("--host h")).stdout).toBe("h/x");
  expect((await splat("--url u")).code).toBe(2);
  write({ "steps/_lib.sh": "URL=$SERVER/y" });
  expect((await splat("--server s")).stdout).toBe("s/y");
});

test("run text is read like a script", async () => {
  const { splat } = project({ "pipeline.yaml": `steps: { greet: { run: 'echo "\${WHO:-world}" "$@"' } }` });
  expect((await splat("greet --who you -- again")).stdout).toBe("you again");
});

test("strict adds to the flags of the #! line", async () => {
  const { splat } = step("#!/bin/sh -f\necho *; false | true; echo after", {
    "pipeline.yaml": "strict: true",
  });
  expect(await splat()).toMatchObject({ code: 1, stdout: "*" });
});

test("a script with a parse error runs, and --check warns", async () => {
  const { splat } = step('echo "$WORD"; exit\nif then\n');
  expect(await splat("--word hello")).toMatchObject({ code: 0, stdout: "hello" });
  const { stdout, stderr } = await splat("--check");
  expect(stdout + stderr).toMatch(/not valid bash/);
});

test("an option whose value getopt takes as optional gets it in the same word", async () => {
  const { splat } = project({
    "steps/a.sh": `
      eval set -- "$(getopt -o z:: -l out::,name: -- "$@")"
      while :; do
        case $1 in
          --out) out=$2; shift ;;
          --name) name=$2; shift ;;
          -z) level=$2; shift ;;
          --) break ;;
        esac
        shift
      done
      echo "$out $name $level"`,
  });
  expect(await splat("a --out x --name y --level 9")).toMatchObject({ stdout: "x y 9", code: 0 });
});
