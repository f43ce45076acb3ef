import { execa } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { project } from "../support/project.ts";
import { runs } from "../support/seeds.ts";
import { PARSERS, scriptWithCalls } from "./interfaces.ts";

const CALLS = 4;
const samples = Object.entries(PARSERS).flatMap(([name, parser]) =>
  fc.sample(scriptWithCalls(parser, CALLS), runs(3)).map((sample, n) => [name, n, parser, sample]),
);

test.each(samples)(
  "%s, script %i: it sees the same values alone and through splat",
  async (_, __, parser, sample) => {
    const path = `steps/${parser.file}`;
    const files = { [path]: sample.script, "steps/docs.sh": "echo wrong step", "docs/a.md": "" };
    const plain = project({ ...files, "pipeline.yaml": "" });
    const commands = project({ ...files, "pipeline.yaml": "commands: true" });
    const [program, ...flags] = parser.alone;

    for (const args of sample.calls) {
      const alone = await execa(program, [...flags, path, ...args], { cwd: plain.root, reject: false });
      const results = await Promise.all([
        plain.splat(["-q", "tool", "--", ...args]),
        commands.splat(["-q", "tool", ...args]),
      ]);
      for (const { stdout, stderr, code } of results) {
        const shown = `${sample.script}\n${JSON.stringify(args)}\n${stderr}`;
        // splat accepts some calls that the script refuses, such as a repeated name, but runs no other step.
        if (alone.failed) expect(stdout, shown).not.toContain("wrong step");
        else expect({ stdout, code }, shown).toEqual({ stdout: alone.stdout, code: 0 });
      }
    }
  },
);
