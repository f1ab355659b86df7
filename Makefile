PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest
INSTALL := $(BIN)/uv pip install --quiet --python

.PHONY: app demo test lint lowest

app: .venv/.installed
	$(BIN)/hts app

demo: .venv/.installed
	$(BIN)/hts demo

test: .venv/.developed
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.developed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The demos and a workbook, on the lowest version of each dependency that pyproject.toml allows.
lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(INSTALL) $(LOWEST) --resolution lowest-direct --reinstall-package hts-ems .
	cd $(LOWEST) && bin/python -I ../.ci/lowest.py

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt uv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) .venv -c constraints.txt -e .
	touch $@

.venv/.developed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) .venv -c constraints.txt -e ".[dev]"
	touch $@ .venv/.installed
