# Builds the addon for every platform, packs one tarball, and tries that tarball on each of them.
name: Prebuilds

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci --ignore-scripts
      - run: npm run typecheck
      - run: npm test
        env:
          COLLAPSAR_WERROR: 1

  build:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm run build
      - run: npx vitest run --project quick test/kernels test/numeric test/contract test/run
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-${{ matrix.runner }}
          path: prebuilds

  pack:
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: scripts/install-tools.sh zig
      # This clears prebuilds/, so the other platforms' come after it.
      - run: npm run build -- --portable
      - uses: actions/download-artifact@v4
        with:
          pattern: prebuild-*
          path: prebuilds
          merge-multiple: true
      - run: |
          mkdir trial
          npm pack --pack-destination trial
          echo '{ "type": "module" }' > trial/package.json
          cp test/support/kinds.js test/support/every-answer.mjs trial
          COLLAPSAR_BACKEND=typescript node test/support/every-answer.mjs > trial/expected.json
          cp scripts/try-tarball.sh trial
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: trial

  try:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
        node: [20, 22, 24]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - run: sh try-tarball.sh
      - name: With musl, and with an older glibc
        if: runner.os == 'Linux'
        run: |
          for image in alpine bullseye-slim; do
            docker run --rm -v "$PWD:/trial" -w /trial "node:${{ matrix.node }}-$image" sh try-tarball.sh
          done
