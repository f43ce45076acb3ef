const SCRIPTS = [
  { name: "reads-input.py", input: "one\ntwö", text: "import sys\nprint(sys.stdin.read().upper().split())" },
  {
    name: "own-path.py",
    text: `
      import os, sys
      sys.path.append(os.path.join(os.path.dirname(__file__), "..", "lib"))
      import common
      print(__file__, __name__, sys.argv, sys.path[0], os.getcwd(), common.GREETING)`,
  },
  {
    name: "main-guard.py",
    code: 3,
    text: `
      import atexit, pathlib, sys
      def main():
          atexit.register(print, "at exit")
          pathlib.Path("out/report.txt").write_text("héllo 世界 🎉", encoding="utf-16")
          print("héllo 世界 🎉", end="")
          print("2 problems", file=sys.stderr)
          return 3
      if __name__ == "__main__":
          sys.exit(main())`,
  },
  { name: "raises.py", code: 1, text: 'print("before")\nraise ValueError("bad välue")' },
  {
    name: "options.py",
    flags: ["--count=0", "--label=", "--publish=false", "--no-cache-files", "--tag=1.10", "--tag=-x y"],
    args: ["--count=0", "--label=", "--no-cache-files", "--tag=1.10", "--tag=-x y"],
    text: `
      import argparse
      parser = argparse.ArgumentParser()
      parser.add_argument("--count", type=int, default=5)
      parser.add_argument("--label", default="none")
      parser.add_argument("--publish", action="store_true")
      parser.add_argument("--cache-files", action=argparse.BooleanOptionalAction, default=True)
      parser.add_argument("--tag", action="append")
      parser.add_argument("--ratio", type=float, default=0.5)
      print(vars(parser.parse_args()))`,
  },
  {
    name: "click-command.py",
    code: 2,
    flags: ["--retries=0", "--no-color-log", "--target", "é b"],
    args: ["--retries=0", "--no-color-log", "é b"],
    text: `
      import click
      @click.command()
      @click.option("--retries", default=3)
      @click.option("--color-log/--no-color-log", default=True)
      @click.argument("target")
      def main(retries, color_log, target):
          click.echo(repr((retries, color_log, target)))
          raise click.UsageError("nothing to do")
      main()`,
  },
  {
    name: "variables.py",
    flags: ["--upload=false", "--region="],
    env: { REGION: "" },
    text: `
      import os
      print("uploaded" if os.environ.get("UPLOAD") else "local", repr(os.getenv("REGION", "eu")))`,
  },
];

export const PYTHON = [
  { title: "Python", scripts: SCRIPTS, files: { "lib/common.py": 'GREETING = "hello"' } },
];
