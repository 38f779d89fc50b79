PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# uv installs several times faster than pip. `make UV=` does without it.
UV ?= $(shell command -v uv || command -v $(BIN)/uv)
LAYOUT := build/layout
LOWEST := build/lowest
NEWER_NEO4J ?= 2026.08.1
DATABASE_TESTS ?= tests/store tests/promises tests/cli tests/flows/test_run.py
WORKERS ?= 2
# Large libraries of which a first command loads little or nothing.
SELDOM_LOADED := altair|apprise|dateparser|networkx|openpyxl|PIL|pip|plotly|pydeck|pygments|streamlit
PIP_INSTALL = ($(BIN)/python -m pip --version || $(BIN)/python -m ensurepip) >/dev/null 2>&1; \
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt $(1)
UV_INSTALL = "$(UV)" pip install --quiet --python .venv -c constraints.txt $(1)
# uv does not read pip's settings, such as an office's mirror, so pip is tried after it.
INSTALL = $(if $(UV),$(UV_INSTALL) || { echo "uv failed. Trying pip."; $(PIP_INSTALL); },$(PIP_INSTALL))

.PHONY: demo docs test quick test-lowest test-newer-neo4j lint layout install install-dev

demo: install
	@$(BIN)/ffalgo demo

# The manual's tables of keys, keywords, options and queries.
docs: install
	@$(BIN)/python docs/tables.py

# Each worker has its own Neo4j and Prefect, so more than two gain little.
test: install-dev
	$(BIN)/pytest -n $(WORKERS) --dist loadfile --no-loadscope-reorder

quick: lint
	$(BIN)/pytest -n $(WORKERS) -m "not server"

# The quick tests, with each dependency at its lower limit in pyproject.toml.
test-lowest: install-dev
	$(call INSTALL,uv)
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

.venv/pyvenv.cfg:
	@$(PYTHON) .ci/check_python.py
	@$(if $(UV),"$(UV)" venv --quiet --python $(PYTHON),$(PYTHON) -m venv) .venv

# Python would otherwise compile each library as it is first used, on one core.
.venv/installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	@echo "Installing ffalgo into .venv with $(if $(UV),uv,pip). This happens once."
	@$(call INSTALL,-e .)
	@echo "Preparing the libraries."
	@$(BIN)/python -m compileall -qq -j 0 -x '[/\\](tests|$(SELDOM_LOADED))[/\\]' .venv || true
	@touch $@

# Most of the test tools' code is never imported, so it is not worth compiling beforehand.
.venv/installed-dev: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	@echo "Installing ffalgo and its test tools into .venv with $(if $(UV),uv,pip). This happens once."
	@$(call INSTALL,-e '.[dev]')
	@touch $@ .venv/installed
