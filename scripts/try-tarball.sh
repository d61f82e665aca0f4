#!/bin/sh
# Runs in the folder that the Prebuilds workflow packs. The native addon must give the expected files.
set -eu

npm install --ignore-scripts --no-audit --no-fund ./collapsar-*.tgz
COLLAPSAR_BACKEND=native node every-answer.mjs > found.json
node -e "assert.deepStrictEqual(require('./found.json').files, require('./expected.json').files)"
