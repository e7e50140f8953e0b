PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint bench soak image pictures types

run: .venv/run.ready
	$(BIN)/viewpipe serve $(ARGS)

test: .venv/test.ready
	$(BIN)/pytest $(ARGS)

lint: .venv/lint.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/bench.ready .venv/peers.ready
	$(BIN)/python -m benchmarks $(ARGS)

soak: .venv/run.ready
	$(BIN)/python -m benchmarks limits soak

image:
	deploy/check-image

pictures: .venv/run.ready
	$(BIN)/python docs/images/draw.py

types: .venv/lint.ready
	$(BIN)/python -m tools.write_types
	$(BIN)/ruff format --quiet viewpipe/types.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.ready: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	@touch $@

# Each other file stands for the extra of its name.
.venv/%.ready: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@
