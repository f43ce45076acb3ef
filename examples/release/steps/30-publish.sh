#!/bin/sh
echo "published ${VERSION:?} with the token $TOKEN"
