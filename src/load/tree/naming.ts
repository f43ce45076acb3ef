/** The three spellings that an id's last part can have, shortest first: `gen`, `10-gen`, `10-gen.py`. */
export type Spellings = readonly [bare: string, stem: string, full: string];

const PREFIX = /^(\d+)[-_.]/;

export function spellingsOf(name: string, extension = ""): Spellings {
  const stem = name.slice(0, name.length - extension.length) || name;
  return [withoutPrefix(stem), stem, name];
}

/** `gen` for `10-gen`. A name that is only a prefix stays whole. */
export function withoutPrefix(name: string): string {
  return name.replace(PREFIX, "") || name;
}

export function hasPrefix(name: string): boolean {
  return PREFIX.test(name);
}

/** A key that sorts names in running order: numbered ones first, ignoring case, and digits by value. */
export function sortKey([bare, , full]: Spellings): string {
  const prefix = PREFIX.exec(full)?.[1];
  const rank = prefix === undefined ? "1" : `0${byValue(prefix)}`;
  return [rank, bare.toLowerCase().replace(/\d+/g, byValue), full.toLowerCase(), full].join("\0");
}

/** A shorter number is a smaller one, so its length goes first. */
function byValue(digits: string): string {
  const number = digits.replace(/^0+/, "");
  return `0${String.fromCharCode(number.length + 1)}${number}`;
}

/** The shortest spelling of each sibling that no other shares. */
export function distinctNames(siblings: readonly Spellings[]): string[] {
  const levels = siblings.map(() => 0);
  for (;;) {
    const names = siblings.map((spellings, index) => spellings[levels[index] ?? 0] ?? "");
    const counts = new Map<string, number>();
    for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
    const sharing = [...names.keys()].filter(
      (index) => counts.get(names[index] ?? "") !== 1 && levels[index] !== 2,
    );
    if (sharing.length === 0) return names;
    for (const index of sharing) levels[index] = (levels[index] ?? 0) + 1;
  }
}
