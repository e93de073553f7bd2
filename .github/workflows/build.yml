# Builds the game for each system, and packs the built-in study with it.
# `undercroft playtest pack --executable` takes any of these executables for a study of your own.
name: build

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest runner, because a build needs a C library at least as new as the one it was made with.
          - { system: linux, runner: ubuntu-22.04 }
          - { system: windows, runner: windows-latest }
          - { system: macos, runner: macos-latest }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: scripts/system-packages build
      - name: Link the C runtime statically, so that testers install nothing
        if: matrix.system == 'windows'
        run: echo "RUSTFLAGS=-C target-feature=+crt-static" >> "$GITHUB_ENV"
      - run: cargo build --release --locked
      - run: target/release/undercroft autoplay --seed 1 --count 3 --peaceful
      - run: target/release/undercroft playtest pack cycles -o undercroft-${{ matrix.system }}
      - uses: actions/upload-artifact@v4
        with:
          name: undercroft-${{ matrix.system }}
          path: undercroft-${{ matrix.system }}.zip
          if-no-files-found: error
