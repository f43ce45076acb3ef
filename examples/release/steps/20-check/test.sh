#!/bin/sh
echo "tested $VERSION on $DATABASE"
