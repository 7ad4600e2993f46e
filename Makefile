PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench soak install

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "peerprofile needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[lab,dev]'
	touch $@

demo: install
	$(BIN)/peerprofile demo

test: install
	$(BIN)/pytest --numprocesses 3 --dist worksteal

bench: install
	$(BIN)/python -m benchmarks $(ONLY)

soak: install
	$(BIN)/python benchmarks/soak.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
