#!/bin/sh
echo "restoring for $CONFIGURATION"
