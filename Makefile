PYTHON ?= python3
VENV ?= .venv
QUADKEEP_TEST_DATA ?= ../shared/data
BIN := $(VENV)/bin

.PHONY: run test test-remote test-long lint bench

run: $(VENV)/.installed .vendor/tried
	$(BIN)/quadkeep serve --demo --data demo-data

test: $(VENV)/.installed-test .vendor/tried
	$(BIN)/pytest -n 2 --dist loadfile

test-remote: $(VENV)/.installed-test .vendor/tried
	$(BIN)/pytest -n 2 --dist loadfile --engine remote

test-long: $(VENV)/.installed-test
	$(BIN)/pytest --long tests/test_model_based.py tests/operating/test_crashes_and_load.py tests/operating/test_fuzzing.py

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks --data $(QUADKEEP_TEST_DATA) $(ARGS)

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
