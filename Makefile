PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Enough to show that a version of Python works: the store, the commands and real daemons.
QUICK_TESTS := tests/store tests/cli/test_ratings.py tests/test_public.py tests/test_warnings.py

.PHONY: demo test test-quick lint bench soak install

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "peerprofile needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-plain: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[lab,dev]'
	touch $@ $(VENV)/installed-plain

install: $(VENV)/installed

demo: $(VENV)/installed-plain
	$(BIN)/peerprofile demo

test: install
	$(BIN)/pytest --numprocesses 3 --dist worksteal

# It installs no other tools, since a new Python often has no wheels of them yet.
test-quick: $(VENV)/installed-plain
	$(BIN)/pip install --quiet hypothesis packaging pytest pytest-asyncio
	$(BIN)/pytest $(QUICK_TESTS)

bench: install
	$(BIN)/python -m benchmarks $(ONLY)

soak: install
	$(BIN)/python benchmarks/soak.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
