PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo install test limits lint snapshots fuzz bench picture site lint-site test-site

demo: install
	$(BIN)/aeff run examples/remote_call.aeff

install: $(BIN)/aeff

$(BIN)/aeff: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q aeff_cli  # In case Python has been told not to keep bytecode.
	touch $@

$(BIN)/pytest: $(BIN)/aeff
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $(BIN)/aeff $@

test: $(BIN)/pytest
	$(BIN)/pytest -q -n auto

limits: $(BIN)/pytest
	.ci/limits $(VENV)

lint: $(BIN)/pytest
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/aeff fmt --check examples stdlib tests/stdlib

# Rewrites every expected output. Read the diff before committing it.
snapshots: $(BIN)/pytest
	$(BIN)/pytest -q -n auto --refresh

fuzz: $(BIN)/pytest
	AEFF_FUZZ=long $(BIN)/pytest -q -n auto tests/properties tests/stdlib

bench: install
	$(BIN)/python tests/bench/run.py
	$(BIN)/python tests/bench/run.py --growth
	$(BIN)/python tests/bench/front_end.py
	$(BIN)/python tests/bench/front_end.py --files
	$(BIN)/python tests/bench/editing.py
	$(BIN)/python tests/bench/models/run.py

picture: $(BIN)/pytest
	$(BIN)/python -m tests.terminal.repl.picture

# These two need Node. The first writes editors/vscode/dist/aeff.vsix.
.PHONY: extension extension-check

extension: editors/vscode/node_modules
	cd editors/vscode && npm run package

extension-check: editors/vscode/node_modules
	cd editors/vscode && npm run lint && npm test

editors/vscode/node_modules: editors/vscode/package-lock.json
	cd editors/vscode && npm ci
	touch $@

# The manual and the playground, in site/. These need Node too.
$(BIN)/mkdocs: $(BIN)/aeff
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[site]'
	touch $(BIN)/aeff $@

web/node_modules/.package-lock.json: web/package-lock.json
	cd web && npm ci

site: $(BIN)/mkdocs web/node_modules/.package-lock.json
	$(BIN)/python web/build.py

lint-site: web/node_modules/.package-lock.json
	cd web && npx tsc && npx biome ci

test-site: site
	cd web && npx playwright test
