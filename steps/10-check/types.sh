#!/usr/bin/env bash
# splat:
#   description: Check the types of src/
tsc
