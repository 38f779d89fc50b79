PYTHON ?= python3
BIN := .venv/bin
LAYOUT := build/layout
LOWEST := build/lowest
NEWER_NEO4J ?= 2026.08.1
DATABASE_TESTS ?= tests/store tests/promises tests/cli tests/flows/test_run.py
WORKERS ?= 2
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo docs test quick test-lowest test-newer-neo4j lint layout install install-dev

demo: install
	@$(BIN)/ffalgo demo

# The manual's tables of keys, keywords, options and queries.
docs: install
	@$(BIN)/python docs/tables.py

# Each worker has its own Neo4j and Prefect, so more than two gain little.
test: install-dev
	$(BIN)/pytest -n $(WORKERS) --dist loadfile

quick: lint
	$(BIN)/pytest -n $(WORKERS) -m "not server"

# The quick tests, with each dependency at its lower limit in pyproject.toml.
test-lowest: install-dev
	$(INSTALL) uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct \
		--extra dask pyproject.toml > $(LOWEST)/versions.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) -c $(LOWEST)/versions.txt -e '.[dev]'
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/numba $(LOWEST)/bin/pytest -n $(WORKERS) -m "not server"

# The tests that use a database, on a release from Maven Central. This needs `mvn`.
test-newer-neo4j: install-dev
	$(BIN)/pytest $(DATABASE_TESTS) -n $(WORKERS) --dist loadfile --neo4j $(NEWER_NEO4J)

lint: install-dev layout
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(LAYOUT) && ../../$(BIN)/mypy --config-file ../../pyproject.toml
	cd $(LAYOUT) && ../../$(BIN)/lint-imports --no-cache --no-logo ../../pyproject.toml

# mypy and import-linter must see the one package that the folders are installed as.
layout:
	@rm -rf $(LAYOUT)/ffalgo && mkdir -p $(LAYOUT)/ffalgo
	@ln -s $(addprefix ../../../,$(wildcard ffalgo/*) cli cypher dashboard flows) $(LAYOUT)/ffalgo

install: .venv/installed
install-dev: .venv/installed-dev

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("ffalgo needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing ffalgo into .venv. This takes a minute or two, once."
	@$(INSTALL) -e .
	@touch $@

# Most of what is installed is never imported, so it is not worth compiling beforehand.
.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing ffalgo and its test tools into .venv. This takes a minute or two, once."
	@$(INSTALL) --no-compile -e '.[dev]'
	@touch $@ .venv/installed
