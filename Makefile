# `make run` and `make test` need only Python 3.11 or later. On Windows, see the README.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test test-quick test-all lint benchmark

run: .venv/.runs dvc.yaml
	$(BIN)/outagebook run

test: .venv/.tests dvc.yaml
	$(BIN)/pytest -n 2 --dist loadgroup

# Without the tests that make a workspace, run the pipeline or start a process.
test-quick: .venv/.tests dvc.yaml
	$(BIN)/pytest -n 2 --dist loadgroup --quick -rfE

# With those that would take CI past its twenty minutes.
test-all: .venv/.tests dvc.yaml
	$(BIN)/pytest -n 2 --dist loadgroup --all

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p outagebook
	$(BIN)/lint-imports --no-cache

benchmark: .venv/.tests
	$(BIN)/python benchmarks/pipeline.py --largest

# The repository is itself a workspace.
dvc.yaml: outagebook/workspace/templates/stages.yaml
	cp $< $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.runs: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv, which takes a few minutes the first time."
	$(INSTALL) -e .
	@touch $@

# The tests compile the modules that they import, which are a small share of those installed.
.venv/.tests: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv, which takes a few minutes the first time."
	$(INSTALL) --no-compile -e '.[dev]'
	@touch $@ .venv/.runs
