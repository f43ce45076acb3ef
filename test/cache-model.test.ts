import { readFileSync, renameSync, rmSync, watch, writeFileSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { cached, filesUnder } from "./support/cached.ts";

/** Each script makes all that it makes afresh, so what a run with no cache leaves follows from the inputs alone. */
const STEPS = {
  build: [
    "sources: [src, '!src/notes'], artifacts: [out], outputs: [sum]",
    `rm -rf out; mkdir -p "out/$MODE"
    for file in src/*.txt; do cp "$file" "out/$MODE"; done
    if [ -e trap ]; then echo half > out/half; . ./trap; fi
    echo "sum=$(cat src/*.txt | cksum)" >> "$SPLAT_OUTPUTS"`,
  ],
  pack: [
    "sources: [], artifacts: [packed], needs: [build]",
    'rm -rf packed; mkdir packed; grep -r . out | sort > packed/all; echo "$SUM" > packed/sum',
  ],
  deploy: ["sources: [], needs: [pack]", 'echo "$REGION" > live; cat packed/* >> live'],
};

const FILES = { "src/a.txt": "0", "src/b.txt": "0" };

function seeded(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const pipeline = () => cached(STEPS, FILES);

const outcome = (p) => ({
  out: filesUnder(p.path("out")),
  packed: filesUnder(p.path("packed")),
  live: p.read("live"),
});

/** What a run with no cache leaves, in a project that has never had one. Each set of inputs is run once. */
function oracle() {
  const known = new Map();
  return async (p, args) => {
    const { notes: _, ...sources } = filesUnder(p.path("src"));
    const inputs = JSON.stringify([sources, args]);
    if (!known.has(inputs)) {
      const fresh = pipeline();
      rmSync(fresh.path("src"), { recursive: true });
      fresh.write(Object.fromEntries(Object.entries(sources).map(([name, text]) => [`src/${name}`, text])));
      await fresh.ran(`${args} --no-cache`);
      known.set(inputs, outcome(fresh));
    }
    return known.get(inputs);
  };
}

test.each([1, 2])(
  "random edits, values, failures and kills end as with no cache (seed %i)",
  async (seed) => {
    const { below, pick } = seeded(seed);
    const p = pipeline();
    const expected = oracle();
    const values = () => `--mode ${pick(["a", "b"])} --region ${pick(["eu", "us"])}`;
    const anyFileIn = (folder) => p.path(`${folder}/${pick(Object.keys(filesUnder(p.path(folder))))}`);
    const remove = (name) => rmSync(p.path(name), { recursive: true, force: true });

    async function runInto(trap) {
      p.write({ trap });
      await p.splat(values());
      remove("trap");
    }

    function flipByte(path) {
      const bytes = readFileSync(path);
      bytes[below(bytes.length)] ^= 1;
      writeFileSync(path, bytes);
    }

    const moves = {
      edit: () => p.write({ "src/a.txt": pick(["0", "1"]) }),
      addOrRemove: () => (p.exists("src/b.txt") ? remove("src/b.txt") : p.write({ "src/b.txt": "0" })),
      editExcluded: () => p.write({ "src/notes": String(below(100)) }),
      loseArtifacts: () => remove(pick(["out", "packed", "packed/sum"])),
      tamper: () => writeFileSync(anyFileIn(pick(["out", "packed"])), "x"),
      damageState: () => flipByte(anyFileIn(`.splat/v1/${pick(["results", "steps"])}`)),
      loseState: () => remove(pick([".splat", ".splat/v1/results", ".splat/v1/steps", ".splat/v1/inputs"])),
      fail: () => runInto("exit 1"),
      kill: () => runInto("kill -KILL $PPID $$"),
      editDuringRun: () => runInto(`printf ${pick(["0", "1"])} > src/a.txt`),
      smallStore: () => p.ran(values(), { env: { SPLAT_CACHE_SIZE: "9KB" } }),
      twoAtOnce: () => Promise.all([p.splat(values()), p.splat(values())]),
    };
    const needsFiles = { damageState: [".splat/v1/results", ".splat/v1/steps"] };

    const history = [];
    let skipped = 0;
    await p.ran(values());
    for (let round = 0; round < 25; round++) {
      const move = pick(Object.keys(moves));
      if ((needsFiles[move] ?? []).every((folder) => Object.keys(filesUnder(p.path(folder))).length > 0)) {
        await moves[move]();
      }
      const args = values();
      history.push(`${move}; splat ${args}`);
      skipped += 3 - (await p.ran(args)).length;
      expect(outcome(p), history.join("\n")).toEqual(await expected(p, args));
    }
    expect(skipped).toBeGreaterThan(10);
  },
  300_000,
);

/** A formatter and a generator in one. It fails on a file that says `bad`. */
const OVERLAPPING_SCRIPT = `rm -rf out; mkdir -p "out/$MODE"
  sed -i 's/  */ /g' src/*.py
  cat src/*.py src/notes > "out/$MODE/all"
  if grep -q bad src/*.py; then exit 1; fi`;

test.each([
  [1, "sources: ['**', '!log'], artifacts: ['src/**/*.py', out]"],
  [2, "sources: ['src/**'], artifacts: ['src/*.py', 'out/**']"],
  [3, "sources: [src, out], artifacts: [src, out]"],
])(
  "random edits, renames and deletions end as with the script alone (seed %i, %s)",
  async (seed, entry) => {
    const { below, pick } = seeded(seed);
    const files = { "src/a.py": "a  =  0\n", "src/b.py": "b = 0\n", "src/notes": "0" };
    const [p, alone] = [0, 1].map(() => cached({ build: [entry, OVERLAPPING_SCRIPT] }, files));
    const write = (name, text) => (project) => project.write({ [name]: text });
    const remove = (name) => (project) => rmSync(project.path(name), { recursive: true, force: true });
    const rename = (from, to) => (project) =>
      project.exists(from) && renameSync(project.path(from), project.path(to));
    const moves = {
      nothing: () => () => {},
      edit: () => write(pick(["src/a.py", "src/b.py"]), pick(["x = 1\n", "x  =  2\n"])),
      breakLint: () => write("src/a.py", "bad\n"),
      editOther: () => write("src/notes", pick(["0", "1"])),
      add: () => write("src/c.py", "c = 0\n"),
      rename: () =>
        rename(
          ...pick([
            ["src/b.py", "src/c.py"],
            ["src/c.py", "src/b.py"],
          ]),
        ),
      delete: () => remove(pick(["src/b.py", "src/c.py"])),
      clean: () => remove("out"),
      tamper: () => write(`out/${pick(["a", "b"])}/all`, "x"),
      loseRecord: () => remove(".splat/v1/steps"),
    };
    const state = (project) => [filesUnder(project.path("src")), filesUnder(project.path("out"))];

    const history = [];
    let skipped = 0;
    async function runBoth(mode) {
      rmSync(p.path("log"), { force: true });
      const { code } = await p.splat(`--mode ${mode}`);
      const env = { MODE: mode, SPLAT_ROOT: alone.root };
      const { exitCode } = await execa("bash", ["steps/build.sh"], { cwd: alone.root, env, reject: false });
      expect([code, ...state(p)], history.join("\n")).toEqual([exitCode, ...state(alone)]);
      if (!p.exists("log")) skipped += 1;
      return code;
    }

    // Every move comes twice, in a random order.
    const remaining = [...Object.keys(moves), ...Object.keys(moves)];
    await runBoth("a");
    while (remaining.length > 0) {
      const [move] = remaining.splice(below(remaining.length), 1);
      const mode = pick(["a", "a", "b"]);
      history.push(`${move}; splat --mode ${mode}`);
      [p, alone].forEach(moves[move]());
      await runBoth(mode);
      if ((await runBoth(mode)) !== 0) [p, alone].forEach(write("src/a.py", "a = 0\n"));
    }
    expect(skipped).toBeGreaterThan(4);
  },
  300_000,
);

/**
 * Kills splat, with its steps, at one of the changes that it makes to the disk. The moments are thus where
 * they matter, however long splat takes to start. False if it ended first.
 */
async function killAtChange(p, args, count) {
  const run = p.start(args, { detached: true });
  let changes = 0;
  const folders = [".", "out", "packed", ".splat/v1/tmp", ".splat/v1/steps", ".splat/v1/results"];
  const watchers = folders.filter(p.exists).map((folder) =>
    watch(p.path(folder), () => {
      changes += 1;
      if (changes === count && run.exitCode === null) killGroup(run.pid);
    }),
  );
  const { signal } = await run;
  for (const watcher of watchers) watcher.close();
  return signal === "SIGKILL";
}

function killGroup(pid) {
  try {
    process.kill(-pid, "SIGKILL");
  } catch (fault) {
    if (fault.code !== "ESRCH") throw fault;
  }
}

/** About as many as a run makes in which nothing is cached. */
const MOST_CHANGES = 40;

test("200 kills at random moments leave a state that is true", async () => {
  const { below, pick } = seeded(4);
  const p = pipeline();
  const expected = oracle();
  await p.ran("--mode a --region eu");
  for (let kills = 0; kills < 200; ) {
    p.write({ "src/a.txt": pick(["0", "1"]) });
    if (below(4) === 0) rmSync(p.path(".splat/v1/results"), { recursive: true, force: true });
    const values = () => `--mode ${pick(["a", "b"])} --region eu`;
    let args = values();
    if (await killAtChange(p, args, 1 + below(MOST_CHANGES))) {
      kills += 1;
      // Most kills land on what another kill left.
      if (below(3) > 0 && kills < 200) continue;
      args = values();
      await p.ran(args);
    }
    expect(outcome(p), `after ${kills} kills`).toEqual(await expected(p, args));
  }
  await p.ran("--mode a --region eu --no-cache");
  expect(await p.ran("--mode a --region eu")).toEqual([]);
  expect([filesUnder(p.path(".splat/v1/tmp")), filesUnder(p.path(".splat/v1/locks"))]).toEqual([{}, {}]);
}, 600_000);
