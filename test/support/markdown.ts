const FENCE = /^( *)(`{3,})\s*(.*)$/;

/** A page as its lines of prose, and its fenced blocks with the `##` section that each stands in. */
export function readPage(text) {
  const prose = [];
  const blocks = [];
  let section = { title: "the opening", line: 1 };
  let open = null;
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    const [, margin, fence, info] = FENCE.exec(line) ?? [];
    if (open && info === "" && fence.length >= open.fence.length) {
      open = null;
    } else if (open) {
      open.lines.push(line.startsWith(open.margin) ? line.slice(open.margin.length) : line);
    } else if (fence) {
      open = { margin, fence, info, section, line: index + 1, lines: [] };
      blocks.push(open);
    } else {
      if (/^## (?!\d+\. )/.test(line)) section = { title: line.slice(3), line: index + 1 };
      prose.push(line);
    }
  }
  if (open) throw new Error(`the block at line ${open.line} is never closed`);
  return { prose, blocks };
}

/** The anchors that GitHub gives to a page's headings. */
export function anchorsOf({ prose }) {
  const anchors = new Set();
  for (const line of prose.filter((text) => /^#+ /.test(text))) {
    const title = line.replace(/^#+ /, "").trim().toLowerCase();
    const slug = title.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

/** Where a page's links and pictures point, but for those that leave the project. */
export function relativeLinksOf({ prose }) {
  const text = prose.join("\n").replace(/`[^`\n]*`/g, "");
  const links = text.matchAll(/\]\(([^)\s]+)[^)]*\)|\b(?:src|href)="([^"]+)"|^\[[^\]]+\]: +(\S+)/gm);
  return [...links].map((link) => link[1] ?? link[2] ?? link[3]).filter((link) => !/^\w+:/.test(link));
}
