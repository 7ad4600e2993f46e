name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # tests/release takes the released version from the history
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install what tests/deploy needs
        run: |
          sudo apt-get update
          sudo apt-get install --yes --no-install-recommends bubblewrap docker-compose nftables
          # The tests make networks and containers without root, which Ubuntu forbids by default.
          sudo sysctl --write kernel.apparmor_restrict_unprivileged_userns=0
      - run: make test

  newest-python:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.15"
      - run: make test-quick

  lowest-versions:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make test-lowest

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-15]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install --editable . hypothesis pytest pytest-asyncio
      - run: python -m pytest tests/test_system.py
      - name: Start the peer through the real service manager
        shell: bash
        run: |
          peerprofile service install
          peerprofile service status
          peerprofile rate "Heat (1995)" 4
          peerprofile service uninstall

  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make lint

  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - run: docker build --tag peerprofile .
      - run: docker run --rm peerprofile rate "Heat (1995)" 4
