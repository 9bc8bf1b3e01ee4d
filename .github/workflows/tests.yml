# This workflow has been checked with actionlint, but it has not been run. The tests have never run
# on real macOS or Windows, so the first run there may find faults.
name: Tests

on:
  pull_request:
  workflow_dispatch:
  workflow_call: # pages.yml calls it on every push to main

permissions:
  contents: read

jobs:
  systems:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.13"]
        include:
          - os: ubuntu-latest
            python: "3.10"
    env:
      OMP_NUM_THREADS: "1" # the tests run one process to a core
      PYTHONUTF8: "1"
    steps:
      - name: Keep the line endings of the sample files
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install -e ".[test,spss]"
      - run: python -m pytest --nbval -n auto -m "not browser"

  everything:
    name: Lint, manual, browsers, R and older libraries
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # .ci/run installs Debian's packages
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # .ci/run clones this checkout
      - uses: actions/setup-node@v4
        with:
          node-version: "22"
      - run: git config --global --add safe.directory "*"
      - run: .ci/run
