// Licence notices and ASCII art, which open many scripts and do not describe them.

const OPENS_LICENCE = new RegExp(
  [
    String.raw`^\W*copyright\b|copyright:? *(\(c\)|\d{4})|\(c\) *\d|©|all rights reserved|SPDX-`,
    String.raw`licen[sc]e[ds]? (under|to|is|agreement)|\blicen[sc]e:|\w licen[sc]e\W*$`,
    "free software|permission is hereby|redistribution and use|(without|no) (any )?warrant",
    "(subject to|under) the terms of|source code is governed by|(released|placed) in(to)? the public domain",
    String.raw`^\W*(this file is part of|CDDL HEADER|proprietary and confidential)|unauthori[sz]ed copying`,
  ].join("|"),
  "im",
);
const BORDER = /^\s*([=#*~_|+\-\u2500-\u259f])\1+\s*|\s*([=#*~_|+\-\u2500-\u259f])\2+\s*$/g;

export function isLicence(text: string): boolean {
  return OPENS_LICENCE.test(text);
}

/** Whether a paragraph that follows part of a licence is still part of that licence. */
export function continuesLicence(paragraph: string): boolean {
  return /licen[sc]|copyright|permission|warrant|redistribut|liab(le|ility)|endorse/i.test(paragraph);
}

/** Removes the border from a line such as `=== Builds the site ===`. */
export function withoutBorder(line: string): string {
  return line.replace(BORDER, "");
}

/** Whether a line is a drawing: most of it is not words. */
export function isArt(line: string): boolean {
  const visible = line.replace(/\s/g, "");
  const words = line.replace(/(.)\1{3,}/g, " ").match(/\p{L}{2,}/gu) ?? [];
  return words.join("").length * 2 <= visible.length;
}

/** A script's opening comment or docstring, without any licence and without the art that opens it. */
export function withoutBanners(text: string): string {
  const kept: string[] = [];
  let isInLicence = false;
  for (const paragraph of text.split(/\n\s*\n/)) {
    if (isInLicence && continuesLicence(paragraph)) continue;
    const lines = paragraph.split("\n");
    const licenceStart = lines.findIndex(isLicence);
    isInLicence = licenceStart !== -1;
    kept.push(...(isInLicence ? lines.slice(0, licenceStart) : lines), "");
  }
  const start = kept.findIndex((line) => !isArt(withoutBorder(line)));
  return start === -1 ? "" : kept.slice(start).map(withoutBorder).join("\n");
}
