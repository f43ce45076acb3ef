import { type HostRequest, WEB_GLOBAL } from "../../protocol.ts";

/** A snapshot of the environment. */
export class Variables {
  readonly #saved = new Map(Object.entries(process.env));

  change(changes: HostRequest["changes"]): void {
    for (const [name, value] of changes) {
      if (value === null) delete process.env[name];
      else process.env[name] = value;
    }
  }

  haveChanged(): boolean {
    return this.#changesBack().length > 0;
  }

  restore(): void {
    this.change(this.#changesBack());
  }

  #changesBack(): HostRequest["changes"] {
    const names = new Set([...Object.keys(process.env), ...this.#saved.keys()]);
    const changed = [...names].filter((name) => process.env[name] !== this.#saved.get(name));
    return changed.map((name) => [name, this.#saved.get(name) ?? null]);
  }
}

type PropertyChange = { owner: object; key: PropertyKey; was?: PropertyDescriptor };

/** An object's properties at one time. */
interface Saved {
  owner: Record<PropertyKey, unknown>;
  keys: PropertyKey[];
  /** Undefined for a property that is not watched. */
  descriptors: (PropertyDescriptor | undefined)[];
}

/** Node's and the host's own bookkeeping on `process`. */
const VOLATILE = new Set<PropertyKey>(["argv", "_events", "_eventsCount"]);

/** execa, and so `step.exec`, defines this permanently when it loads. It holds nothing between two commands. */
const EXIT_EMITTER = Symbol.for("signal-exit emitter");

/** A snapshot of the global object, `process`, `console` and the built-in classes. */
export class Globals {
  #saved: Saved[];
  #hasWebGlobals = false;
  readonly #streams = [process.stdout, process.stderr].map((stream) => ({ stream, write: stream.write }));
  readonly #umask = process.umask();

  constructor() {
    this.#saved = saveAll((key) => typeof key === "string" && WEB_GLOBAL.test(key));
  }

  /** Called before a step that may use the web globals, which are left out until then. */
  addWebGlobals(): void {
    if (!this.#hasWebGlobals) this.#saved = saveAll(() => false);
    this.#hasWebGlobals = true;
  }

  /** Node's lazy properties, such as `crypto`, turn from a getter into a value when they are first read. */
  haveChanged(): boolean {
    return this.#changes().some(({ was }) => !was?.get);
  }

  /** Restores the snapshot. Returns false if that is impossible. */
  restore(): boolean {
    process.umask(this.#umask);
    for (const { stream, write } of this.#streams) {
      if (stream.write !== write) stream.write = write;
    }
    return this.#changes().every(({ owner, key, was }) =>
      was ? Reflect.defineProperty(owner, key, was) : Reflect.deleteProperty(owner, key),
    );
  }

  #changes(): PropertyChange[] {
    const changes: PropertyChange[] = [];
    for (const saved of this.#saved) findChanges(saved, changes);
    return changes;
  }
}

/** On Windows the title is the console's and outlives any process, and Node aborts on reading an empty one. */
function isConsoleTitle(owner: object, key: PropertyKey): boolean {
  return process.platform === "win32" && owner === process && key === "title";
}

function saveAll(isLeftOut: (key: PropertyKey) => boolean): Saved[] {
  const classes = [Object, Function, Array, String, Number, Promise, Error, Date, Map, Set];
  const owners = [
    globalThis,
    process,
    console,
    Math,
    JSON,
    Reflect,
    ...classes,
    ...classes.map(({ prototype }) => prototype),
  ];
  return owners.map((owner) => {
    const describe = (key: PropertyKey) =>
      isLeftOut(key) || isConsoleTitle(owner, key) ? undefined : Object.getOwnPropertyDescriptor(owner, key);
    // Loading a library adds globals that cannot be deleted, so the keys are listed again afterwards.
    Reflect.ownKeys(owner).forEach(describe);
    const keys = Reflect.ownKeys(owner);
    return { owner: owner as Saved["owner"], keys, descriptors: keys.map(describe) };
  });
}

/** This is much of a hosted step's cost, so the loops are plain and allocate little. */
function findChanges({ owner, keys, descriptors }: Saved, changes: PropertyChange[]): void {
  const present = Reflect.ownKeys(owner);
  for (let index = 0; index < present.length; index += 1) {
    const key = present[index] as PropertyKey;
    if (key !== keys[index] && key !== EXIT_EMITTER && !keys.includes(key)) changes.push({ owner, key });
  }
  for (let index = 0; index < keys.length; index += 1) {
    const key = keys[index] as PropertyKey;
    const was = descriptors[index];
    if (!was) continue;
    // Reading a value is much faster than getting its descriptor, but reading a getter would run it.
    const isSame =
      was.writable === undefined
        ? Object.getOwnPropertyDescriptor(owner, key)?.get === was.get
        : Object.is(owner[key], was.value);
    if (!isSame && !(Object.is(owner, process) && VOLATILE.has(key))) changes.push({ owner, key, was });
  }
}
