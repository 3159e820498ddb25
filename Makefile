PYTHON ?= python3
VENV ?= .venv
QUADKEEP_TEST_DATA ?= ../shared/data
QUADKEEP_HISTORIES ?= 50
BIN := $(VENV)/bin
# Most files share one server among their tests, so a file stays on one worker.
PYTEST_BY_FILE := $(BIN)/pytest -n 2 --dist loadfile

.PHONY: run test test-slow test-remote test-histories test-long test-jena ready-to-test lint bench pictures

run: $(VENV)/.installed .vendor/tried
	$(BIN)/quadkeep serve --demo --data demo-data

test: ready-to-test
	$(PYTEST_BY_FILE) -m 'not slow'

test-slow: ready-to-test
	$(PYTEST_BY_FILE) -m slow

test-remote: ready-to-test
	$(PYTEST_BY_FILE) --engine remote

test-histories: ready-to-test
	QUADKEEP_HISTORIES=$(QUADKEEP_HISTORIES) $(BIN)/pytest -n 2 --dist worksteal tests/test_model_based.py

test-long: ready-to-test
	$(BIN)/pytest --long tests/test_model_based.py tests/operating/test_crashes_and_load.py tests/operating/test_fuzzing.py

test-jena: ready-to-test
	PYTHONPATH=tests $(BIN)/python -m validating.against_jena 3000

# Where PYTHONDONTWRITEBYTECODE is set, each server that a test starts would otherwise compile the package again.
ready-to-test: $(VENV)/.installed-test .vendor/tried
	$(BIN)/python -m compileall -q app

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks --data $(QUADKEEP_TEST_DATA) $(ARGS)

pictures: ready-to-test
	PYTHONPATH=tests $(BIN)/python -m docs.pictures

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

# The SPARQL page uses this editor where it is there, and works without it.
.vendor/tried:
	mkdir -p .vendor
	if command -v npm >/dev/null; then \
		npm install --prefix .vendor --silent --no-package-lock --ignore-scripts @zazuko/yasgui@4.6 || true; \
	fi
	touch $@
