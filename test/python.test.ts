import { expect, test } from "vitest";
import { project, unixTest } from "./support/project.ts";

const PACK = `
  """Packs things."""
  import argparse, pathlib
  p = argparse.ArgumentParser()
  p.add_argument("source")
  p.add_argument("-l", "--level", type=int, default=1, help="How hard to try")
  p.add_argument("--mode", choices=["fast", "slow"])
  p.add_argument("--cflags")
  p.add_argument("--tag", nargs="+")
  p.add_argument("--out", type=pathlib.Path)
  p.add_argument("--no-color", dest="color", action="store_false")
  g = p.add_mutually_exclusive_group()
  g.add_argument("--name")
  g.add_argument("--id")
  print({k: v for k, v in vars(p.parse_args()).items() if v is not None})`;

const pack = (pipeline = "") => project({ "pipeline.yaml": pipeline, "steps/pack.py": PACK });

test("argparse gets typed values, also those that begin with a dash", async () => {
  const result = await pack().splat("--source=-s -l 3 --mode FAST --cflags=-O2 --tag a --tag b --no-color");
  expect(result).toMatchObject({
    code: 0,
    stdout:
      "{'source': '-s', 'level': 3, 'mode': 'fast', 'cflags': '-O2', 'tag': ['a', 'b'], 'color': False}",
  });
});

unixTest("a path is made absolute, and the script's own default is not sent", async () => {
  const p = pack();
  const { steps } = await p.json("--source s --out dist --dry-run --json");
  expect(steps[0].command.slice(2)).toEqual([`--out=${p.path("dist")}`, "s"]);
});

test.each([
  ["", "source"],
  ["--source s --level high", "integer"],
  ["--source s --mode quick", "fast"],
  ["--source s --name a --id b", "name"],
  ["--source s --tag a --tag=-b", 'starts with "-"'],
])("%j is refused before the run", async (args, message) => {
  expect(await pack().splat(args)).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("of two options that exclude each other, the higher layer's is sent", async () => {
  const { stdout } = await pack("values: { source: s, name: a }").splat("--id b");
  expect(stdout).toBe("{'source': 's', 'level': 1, 'color': True, 'id': 'b'}");
});

test("help and the list come from the text, and nothing is imported", async () => {
  const p = pack();
  p.write({ "steps/mark.py": 'open("ran", "w")' });
  expect((await p.splat("pack --help")).stdout).toMatch(/Packs things\.[\s\S]*How hard to try/);
  const { steps } = await p.json("--list --json");
  expect(steps[1].params[1]).toMatchObject({ name: "level", type: "integer", default: 1 });
  expect(p.exists("ran")).toBe(false);
});

test("a subcommand gets only its own options", async () => {
  const p = project({
    "pipeline.yaml": "values: { depth: 2 }",
    "steps/repo.py": `
      import argparse
      p = argparse.ArgumentParser()
      sub = p.add_subparsers(dest="action", required=True)
      sub.add_parser("push").add_argument("remote")
      sub.add_parser("pull").add_argument("--depth", type=int)
      print(vars(p.parse_args()))`,
  });
  expect((await p.splat("--action pull")).stdout).toBe("{'action': 'pull', 'depth': 2}");
  expect((await p.splat("--action push --remote up")).stdout).toBe("{'action': 'push', 'remote': 'up'}");
  expect((await p.splat("--action push")).code).toBe(2);
  expect((await p.splat("--action pull --remote up")).code).toBe(2);
});

unixTest("click gets its options and arguments", async () => {
  const p = project({
    "steps/greet.py": `
      import click
      @click.command()
      @click.option("--times", default=1)
      @click.option("--shout/--whisper", default=True)
      @click.argument("names", nargs=-1)
      def main(times, shout, names):
          print(times, shout, names)
      main()`,
  });
  expect((await p.splat("greet --times 2 --no-shout --names=-a --names b")).stdout).toBe(
    "2 False ('-a', 'b')",
  );
  expect((await p.splat("greet a -- -b")).stdout).toBe("1 True ('a', '-b')");
});

unixTest(
  "a list positional takes the words after --, and a name that the parser lacks is a variable",
  async () => {
    const p = project({
      "pipeline.yaml": "values: { color: false, region: eu }",
      "steps/a.py": `
      # splat: { params: { region: {} } }
      import argparse, subprocess
      p = argparse.ArgumentParser()
      p.add_argument("out")
      p.add_argument("files", nargs="+")
      p.add_argument("--no-color", dest="color", action="store_false")
      print(vars(p.parse_args()))
      subprocess.run(["printenv", "REGION"])`,
    });
    expect((await p.splat(["a", "--out", "o", "x y", "--", "-z", ""])).stdout).toBe(
      "{'out': 'o', 'files': ['x y', '-z', ''], 'color': False}\neu",
    );
  },
);

test("options added in a loop are reported, and a header declares them", async () => {
  const script = `import argparse
p = argparse.ArgumentParser()
for name in ["red", "green"]:
    p.add_argument("--" + name)
print(p.parse_args().red)`;
  const p = project({ "pipeline.yaml": "", "steps/a.py": script });
  const { stdout, stderr } = await p.splat("--check");
  expect(stdout + stderr).toMatch(/in a loop[\s\S]*a\.py:4|a\.py:4[\s\S]*in a loop/);
  expect((await p.splat("-- --red 1")).stdout).toBe("1");
  p.write({ "steps/a.py": `# splat:\n#   params:\n#     red: {}\n${script}` });
  expect((await p.splat("--red 2")).stdout).toBe("2");
});

test("variables get a value where there is one, and are otherwise inherited", async () => {
  const p = project({
    "pipeline.yaml": "params: { fast: { type: boolean } }",
    "steps/a.py": 'import os, sys\nprint(os.environ["SITE"], os.getenv("FAST") == "1", sys.argv[1:])',
  });
  expect((await p.splat("--site a --fast -- -x")).stdout).toBe("a True ['-x']");
  expect((await p.splat("", { env: { SITE: "b" } })).stdout).toBe("b False []");
});

test("output is not buffered, a #! line's flags hold, and the exit code is the script's", async () => {
  const p = project({
    "steps/a.py": "#!/usr/bin/env -S python3 -O\nimport os\nprint(__debug__)\nos._exit(7)",
  });
  expect(await p.splat("a")).toMatchObject({ code: 7, stdout: "False" });
});
