#!/usr/bin/env bash
# splat:
#   description: Check the format, the lint rules and the direction of imports
#   params:
#     fix: { type: boolean, default: false, description: Fix what can be fixed safely }
if [ "$FIX" = true ]; then
  biome check --error-on-warnings --write
else
  biome check --error-on-warnings
fi
