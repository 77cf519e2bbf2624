PYTHON ?= python3
VENV ?= .venv
BENCHMARK ?= check
BIN := $(VENV)/bin
RUNTIME := $(VENV)/.runtime
DEVELOPMENT := $(VENV)/.development
FUZZING := $(VENV)/.fuzzing
# An editable install compiles nothing, and Python may be told not to.
COMPILE := $(BIN)/python -m compileall -q dissectors tui wireshark

.PHONY: demo test lint wheel-test fuzz system-packages captures recordings screenshot reference benchmark
.PHONY: plugin plugin-fuzz plugin-screenshot

demo: $(RUNTIME)
	$(BIN)/exwire demo

test: $(DEVELOPMENT) system-packages
	$(BIN)/pytest -q -n auto

lint: $(DEVELOPMENT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Seconds for each target. A find stops the run, and its input is left in build/fuzz.
FUZZ_SECONDS ?= 120
fuzz: $(FUZZING)
	for target in $$($(BIN)/python -m fuzz --list); do \
	    $(BIN)/python -m fuzz $$target -max_total_time=$(FUZZ_SECONDS) || exit; \
	done

wheel-test: $(DEVELOPMENT)
	$(BIN)/python scripts/try_wheel.py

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

plugin: $(RUNTIME)
	$(BIN)/exwire wireshark export wireshark/exwire.lua

# Seeded variations of loss and damage. `make test` makes 6.
PLUGIN_ROUNDS ?= 300
plugin-fuzz: $(DEVELOPMENT) system-packages
	EXWIRE_PLUGIN_ROUNDS=$(PLUGIN_ROUNDS) $(BIN)/pytest -q tests/wireshark -k 'damaged or no_loss'

plugin-screenshot:
	sh scripts/screenshot-wireshark.sh

benchmark: $(DEVELOPMENT) system-packages
	$(BIN)/python -m benchmarks.$(BENCHMARK)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(RUNTIME): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@$(COMPILE)
	@touch $@

$(DEVELOPMENT): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@$(COMPILE)
	@touch $@ $(RUNTIME)

$(FUZZING): pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[fuzz]'
	@touch $@ $(RUNTIME)
