PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

# The MicroPython stubs that each board's code is checked against. The virtual board has none of its own.
# A new board gets the Pico's, unless it is given a line like the ESP32's.
BOARDS := $(patsubst boards/%/board.py,%,$(wildcard boards/*/board.py))
STDLIB_STUBS := micropython-stdlib-stubs==1.28.0.post6
STUBS := micropython-rp2-rpi-pico-stubs==1.28.0.post4
.stubs/esp32/ready .stubs/esp32-s3/ready: STUBS := micropython-esp32-stubs==1.28.0.post4

.PHONY: drive demo test pins test-slow test-emulator figures coverage lint $(BOARDS:%=lint-%) wheel-check install

drive: $(READY)
	$(BIN)/notchwise drive kt4su town-street

demo: $(READY)
	$(BIN)/notchwise demo

# With a MicroPython image at hand, this also runs 6 s of a trip in machine code, against the virtual board.
test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal

pins: $(READY)
	NOTCHWISE_REPIN=1 $(BIN)/pytest -q tests/pinned

# Whole trips that would take CI over ten minutes.
test-slow: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m slow

# A few minutes with Node, and up to an hour without.
test-emulator: $(READY)
	$(BIN)/pytest -m emulator

# Measures again what docs/figures.md says, and writes its tables.
# For example: make figures ONLY="driving hybrid" OPTIONS="--seeds 20"
figures: .venv/bench-ready
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(ONLY) $(OPTIONS)

coverage: $(READY)
	$(BIN)/coverage run -m pytest -q tests/firmware/control tests/firmware/sensing/test_handle.py \
		tests/firmware/satellite/test_reckoning.py \
		--ignore tests/firmware/control/test_hybrid.py
	$(BIN)/coverage report

lint: $(READY) $(BOARDS:%=lint-%)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=host $(BIN)/lint-imports --no-cache --no-logo

$(BOARDS:%=lint-%): lint-%: $(READY) .stubs/%/ready
	MYPYPATH=boards/$*:.stubs/$* $(BIN)/mypy --no-site-packages --custom-typeshed-dir .stubs/$* \
		--cache-dir .mypy_cache/$* firmware shared boards/*.py boards/$*/board.py

wheel-check: $(READY)
	.ci/wheel-check

install: $(READY)
	$(BIN)/python -m notchwise.device.engines.npm

.stubs/%/ready: Makefile | $(READY)
	rm -rf $(@D)
	$(BIN)/pip install --quiet --disable-pip-version-check --target $(@D) $(STUBS) $(STDLIB_STUBS)
	touch $@

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev,emulator,maps]"
	touch $@

# Where SUMO cannot be installed, only its own section is skipped.
.venv/bench-ready: $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[bench]"
	-$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[sumo]"
	$(BIN)/python -m notchwise.device.engines.npm
	touch $@
