import { expect, test } from "vitest";
import { read } from "./support.ts";

test.each([
  ["#!/bin/sh\n# Build the site\nmake", "Build the site"],
  [
    "#!/bin/sh\n\n# steps/a.sh: Build the site for\n#   every language. Slow.\n\nmake",
    "Build the site for every language.",
  ],
  ["#!/bin/sh\n# Copyright 2020 Someone\n#\n# All of it.\n\n# Build the site\n\nmake", "Build the site"],
  ["# shellcheck disable=SC1\n# Build the site\n# Run it from the root\nmake", "Build the site"],
  ["# Usage: a.sh DIR\n# Summary: Build the site\nmake", "Build the site"],
  ["#!/bin/sh\n\n# Go to the root\ncd ..", undefined],
  ["#!/bin/sh\n\n# Stop script on a failure\nset -e", undefined],
  ["#!/bin/sh\n# Exit on errors\nset -e", undefined],
  ["#!/bin/sh\n#set -x\n\nmake", undefined],
  ["#!/bin/sh\n# Usage: a.sh DIR\nmake", undefined],
  ["#!/bin/sh\n# splat:\n#   params: { a: {} }\nmake", undefined],
  ["# Copyright Someone\n\n# This is free software; use it.\n\n# Written by Someone\n", undefined],
  ["make\n# Build the site\n", undefined],
])("the description of %j", (text, description) => expect(read(text).description).toBe(description));
