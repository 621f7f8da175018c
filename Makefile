PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadgroup

.PHONY: book test test-all lint lab setup

book: $(READY)
	$(BIN)/popkit build

# The book as readers get it, whatever data this machine has.
test: $(READY)
	POPKIT_VALIDATION_DATA= $(PYTEST) -m 'not validation and not slow'

test-all: test
	$(PYTEST) -m 'validation or slow'

# The pages' cells are checked as notebooks.
lint: $(READY)
	$(BIN)/popkit lab --write-only _build/lint
	$(BIN)/ruff check . _build/lint/*.ipynb
	$(BIN)/ruff format --check --exclude '*.md' .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lab: $(READY)
	$(BIN)/popkit lab

setup: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("popkit needs Python 3.11 or later; try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --no-deps --requirement requirements.lock
	$(BIN)/python -m pip install --no-deps --editable .
	touch $@
