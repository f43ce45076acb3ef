#!/bin/sh
echo "cleaned up"
