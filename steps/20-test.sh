#!/usr/bin/env bash
# splat:
#   description: Run the tests; arguments after -- go to vitest

# The tests depend on the machine's interpreters too, so this step has no `sources` and is never skipped.
vitest run "$@"
