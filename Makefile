PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
RUNTIME := $(VENV)/.runtime
DEVELOPMENT := $(VENV)/.development

.PHONY: demo test lint system-packages captures recordings screenshot reference benchmark

demo: $(RUNTIME)
	$(BIN)/exwire demo

test: $(DEVELOPMENT) system-packages
	$(BIN)/pytest -q -n auto

lint: $(DEVELOPMENT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

system-packages:
	@sh scripts/install-system-packages.sh

captures: $(RUNTIME)
	$(BIN)/python captures/generate.py

recordings: $(RUNTIME) system-packages
	$(BIN)/python scripts/record.py

screenshot: $(RUNTIME)
	$(BIN)/python scripts/screenshot.py

reference: $(RUNTIME)
	$(BIN)/python scripts/reference.py

benchmark: $(DEVELOPMENT) system-packages
	$(BIN)/python -m benchmarks.check

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(RUNTIME): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(DEVELOPMENT): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(RUNTIME)
