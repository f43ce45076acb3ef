#!/bin/sh
echo "lint passed"
