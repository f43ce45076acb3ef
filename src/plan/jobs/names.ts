const LONGEST_STEM = 80;

/** What GitLab keeps for itself at the top of a file, and the devices of Windows. */
const RESERVED =
  /^(image|services|stages|types|variables|cache|include|default|workflow|spec|pages|true|false|nil|con|prn|aux|nul|(com|lpt)\d)$/;

/** Makes a job's name from an id, never the same one twice: `test[arch=x64]` gives `test-arch-x64`. */
export function createNamer(): (id: string) => string {
  const taken = new Set<string>();
  return (id) => {
    const letters = id.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const words = letters.slice(0, LONGEST_STEM).match(/[a-z0-9]+/g) ?? [];
    const plain = words.join("-");
    const stem = /^[a-z]/.test(plain) && !RESERVED.test(plain) ? plain : ["job", ...words].join("-");
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}-${count}`;
    taken.add(name);
    return name;
  };
}
