import type { HostRequest } from "../../protocol.ts";

/** The environment as it was when this was made. */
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

  putBack(): void {
    this.change(this.#changesBack());
  }

  #changesBack(): HostRequest["changes"] {
    const names = new Set([...Object.keys(process.env), ...this.#saved.keys()]);
    const changed = [...names].filter((name) => process.env[name] !== this.#saved.get(name));
    return changed.map((name) => [name, this.#saved.get(name) ?? null]);
  }
}

type Properties = Map<PropertyKey, PropertyDescriptor | undefined>;
type Change = { owner: object; key: PropertyKey; was?: PropertyDescriptor };

/** Node's and the host's own bookkeeping on `process`. */
const VOLATILE = new Set<PropertyKey>(["argv", "_events", "_eventsCount"]);

/** execa, and so `step.exec`, defines this for good as it loads. It holds nothing between two commands. */
const EXIT_EMITTER = Symbol.for("signal-exit emitter");

/** The global object, `process`, `console` and the built-in classes, as they were when this was made. */
export class Globals {
  readonly #saved = new Map<object, Properties>();
  readonly #streams = [process.stdout, process.stderr].map((stream) => ({ stream, write: stream.write }));
  readonly #umask = process.umask();

  constructor() {
    const classes = [Object, Function, Array, String, Number, Promise, Error, Date, Map, Set];
    const owners = [globalThis, process, console, Math, JSON, Reflect, ...classes];
    for (const owner of [...owners, ...classes.map(({ prototype }) => prototype)]) {
      const keys = Reflect.ownKeys(owner);
      this.#saved.set(owner, new Map(keys.map((key) => [key, Object.getOwnPropertyDescriptor(owner, key)])));
    }
  }

  /** Node's lazy properties, such as `crypto`, turn from a getter into a value when they are first read. */
  haveChanged(): boolean {
    return this.#changes().some(({ was }) => !was?.get);
  }

  /** False where that cannot be done. */
  putBack(): boolean {
    process.umask(this.#umask);
    for (const { stream, write } of this.#streams) {
      if (stream.write !== write) stream.write = write;
    }
    return this.#changes().every(({ owner, key, was }) =>
      was ? Reflect.defineProperty(owner, key, was) : Reflect.deleteProperty(owner, key),
    );
  }

  #changes(): Change[] {
    const changes: Change[] = [];
    for (const [owner, saved] of this.#saved) {
      for (const key of Reflect.ownKeys(owner)) {
        if (!saved.has(key) && key !== EXIT_EMITTER) changes.push({ owner, key });
      }
      saved.forEach((was, key) => {
        if (!isAsItWas(owner, key, was) && !(owner === process && VOLATILE.has(key))) {
          changes.push({ owner, key, was });
        }
      });
    }
    return changes;
  }
}

/** To read a value is much faster than to ask for its descriptor, but to read a getter would run it. */
function isAsItWas(owner: object, key: PropertyKey, was?: PropertyDescriptor): boolean {
  if (was && "value" in was) return Object.is(Reflect.get(owner, key), was.value);
  return Object.getOwnPropertyDescriptor(owner, key)?.get === was?.get;
}
