// Licence notices and ASCII art, which open many scripts and do not describe them.

const OPENS_LICENCE = new RegExp(
  [
    String.raw`^\W*copyright\b|copyright:? *(\(c\)|\d{4})|\(c\) *\d|©|all rights reserved|SPDX-`,
    String.raw`licen[sc]e[ds]? (under|to|is|agreement)|\blicen[sc]e:|\w licen[sc]e\W*$`,
    "free software|permission is hereby|redistribution and use|(without|no) (any )?warrant",
  ].join("|"),
  "im",
);
