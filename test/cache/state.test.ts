import { readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { acquireLock } from "../../src/cache/lock.ts";
import { processTag, State } from "../../src/cache/state.ts";
import { project } from "../support/project.ts";

const NEVER = new AbortController().signal;

test("reading makes nothing, and a file where a folder belongs is replaced", () => {
  const p = project();
  const state = new State(p.root);
  expect([state.read("a/b"), state.namesIn("a"), p.exists(".splat")]).toEqual([undefined, [], false]);
  p.write({ ".splat/v1/a": "damage" });
  state.write("a/b", { n: 1 });
  expect([state.read("a/b"), p.read(".splat/.gitignore")]).toEqual([{ n: 1 }, "*\n"]);
});

test("a sweep removes the drafts of the dead alone", async () => {
  const state = new State(project().root);
  const child = execa("true");
  const dead = processTag(child.pid);
  await child;
  const own = state.tempPath();
  for (const path of [own, state.path(`tmp/${dead}.1`)]) writeFileSync(path, "");
  state.sweep();
  expect(state.namesIn("tmp").map((name) => state.path(`tmp/${name}`))).toEqual([own]);
});

test("of many who want a lock, one has it at a time", async () => {
  const state = new State(project().root);
  const events = [];
  async function take() {
    const lock = await acquireLock(state, "lock", NEVER, () => {});
    events.push("in");
    await new Promise(setImmediate);
    events.push("out");
    lock.release();
  }
  await Promise.all(Array.from({ length: 5 }, take));
  expect(events.join(" ")).toBe("in out ".repeat(5).trim());
});

test("a claim from another machine counts until it falls silent", async () => {
  const state = new State(project().root);
  const claim = join(state.folder("lock"), "elsewhere.77.0.1");
  writeFileSync(claim, "");
  const waitedFor = [];
  await acquireLock(state, "lock", NEVER, (pid) => {
    waitedFor.push(pid);
    utimesSync(claim, 1, 1);
  }).then((lock) => lock.release());
  expect([waitedFor, readdirSync(state.path("lock"))]).toEqual([[77], []]);
});

test("a damaged .gitignore is written again", () => {
  const p = project({ ".splat/.gitignore": "damage" });
  new State(p.root).write("a/b", { n: 1 });
  expect(p.read(".splat/.gitignore")).toBe("*\n");
});
