PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# The core tests, and those of the parts that lean most on other libraries.
LOWEST_TESTS := tests/base/test_kernels.py tests/renderer tests/formats $(addprefix tests/service/, pictures store runtime \
	cli/test_cli.py http/test_bodies.py http/test_errors.py http/test_schema.py routes/test_frames.py \
	routes/test_model_routes.py routes/test_render.py work/test_large_input.py)

.PHONY: run test test-lowest lint bench soak image pictures types

run: .venv/run.ready
	$(BIN)/viewpipe serve $(ARGS)

test: .venv/test.ready
	$(BIN)/pytest $(or $(ARGS),--numprocesses auto --maxprocesses 4 --dist loadfile)

test-lowest: .venv/lowest/ready
	.venv/lowest/bin/pytest $(or $(ARGS),$(LOWEST_TESTS))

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

pictures: .venv/test.ready
	$(BIN)/python docs/images/draw.py
	$(BIN)/python -m docs.images.playground

types: .venv/lint.ready
	$(BIN)/python -m tools.write_types
	$(BIN)/ruff format --quiet viewpipe/types.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.ready: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[formats]'
	@touch $@

# Each lower bound of the dependencies becomes a pin.
.venv/lowest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv/lowest
	sed -n '/^dependencies/,/^]/s/^ *"\([^">]*\)>=\([^";,]*\).*/\1==\2/p' pyproject.toml > .venv/lowest/pins.txt
	.venv/lowest/bin/python -m pip install --quiet --disable-pip-version-check --constraint .venv/lowest/pins.txt \
		--editable '.[formats]' hypothesis laspy opencv-python-headless pycocotools pytest trimesh
	@touch $@

# Each other file stands for the extra of its name.
.venv/%.ready: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[formats,$*]'
	@touch $@
