PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Enough to show that a version of Python works: the store, the commands and real daemons.
QUICK_TESTS := tests/store tests/cli/test_ratings.py tests/test_public.py tests/test_warnings.py
# Between them, these use every dependency.
LOWEST_TESTS ?= tests/net tests/api tests/importers tests/recommender tests/crowd tests/service \
	tests/cli/test_ratings.py tests/cli/test_operating.py tests/lab/test_plots.py tests/lab/eval \
	tests/test_system.py

.PHONY: demo test test-quick test-lowest test-wine lint bench soak install compiled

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

# Commands start far sooner from bytecode, which PYTHONDONTWRITEBYTECODE keeps them from saving.
compiled: install
	$(BIN)/python -m compileall -q peerprofile cli

test: compiled
	$(BIN)/pytest --numprocesses 3 --dist worksteal

# It installs no other tools, since a new Python often has no wheels of them yet.
test-quick: $(VENV)/installed-plain
	$(BIN)/pip install --quiet hypothesis packaging pytest pytest-asyncio
	$(BIN)/pytest $(QUICK_TESTS)

test-lowest:
	$(PYTHON) -m venv build/lowest
	build/lowest/bin/python tests/support/lowest.py > build/lowest/constraints.txt
	build/lowest/bin/pip install --quiet --constraint build/lowest/constraints.txt --editable '.[lab]' \
		hypothesis jsonschema openapi-spec-validator openpyxl packaging pytest pytest-asyncio
	build/lowest/bin/pytest $(LOWEST_TESTS)

build/wine/installed: pyproject.toml tests/windows/wine.py | install
	$(BIN)/python -m tests.windows.wine build/wine
	touch $@

test-wine: build/wine/installed
	WINE_FOLDER=build/wine $(BIN)/pytest tests/windows/under_wine.py

bench: compiled
	$(BIN)/python -m benchmarks $(ONLY)

soak: install
	$(BIN)/python benchmarks/soak.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports
