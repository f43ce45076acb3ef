#!/bin/sh
echo "${GREETING:-Hi}, $NAME!"
