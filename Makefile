# make        set up, and map the townhouse into map.png
# make test   run the tests
# make lint   check style, types and the layering of imports; the JavaScript needs npm
# make docs   rewrite docs/commands.md and docs/python.md from the code
# make lowest try the package with the lowest versions of its dependencies
#
# Each sets up what it needs in .venv or node_modules. Choose the Python that makes it with PYTHON=python3.12.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)/lowest
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --editable

.PHONY: map install test lint docs lowest wheel clean
.NOTPARALLEL:

map: install
	$(BIN)/raytrace coverage townhouse --out map.png

install: $(VENV)/.installed

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest --numprocesses 2

lint: $(VENV)/.installed-lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome check --error-on-warnings
	node_modules/.bin/tsc

docs: install
	$(BIN)/python docs/generate.py

lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest_pins.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --disable-pip-version-check --quiet "uv>=0.13"
	$(LOWEST)/bin/uv pip install --python $(LOWEST) --system-certs --quiet --requirement $(LOWEST)/pins.txt .
	PYTHONPATH= NUMBA_CACHE_DIR=$(abspath $(LOWEST)) $(LOWEST)/bin/python .ci/smoke.py

wheel: | $(BIN)/pip
	$(BIN)/python -m pip wheel --disable-pip-version-check --no-deps --wheel-dir dist .

clean:
	rm -rf dist map.png .hypothesis .*_cache

# pip comes last into a new environment, so a failed attempt is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "raytrace needs Python 3.11 or later. Name one: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/.installed

# package.json gives exact versions, and these tools pin their own parts, so there is no lock file.
node_modules/.installed: package.json
	@command -v npm >/dev/null || { echo "Checking the JavaScript needs Node.js and npm." >&2; exit 1; }
	npm install --no-package-lock --ignore-scripts --no-audit --no-fund
	@touch $@
