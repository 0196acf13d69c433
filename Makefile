# Every target sets up what it needs in a virtual environment inside the checkout.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
SOURCES := pyproject.toml CMakeLists.txt $(shell find cpp python -type f -not -name '*.pyc')
CPP := $(shell find cpp -type f)
WERROR ?= OFF

.PHONY: demo test lint format bench calibrate sanitize test-nixtla test-install clean

demo: $(VENV)/.built
	$(BIN)/outsample demo

test: $(VENV)/.test
	$(BIN)/python -m pytest

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(CPP)

format: $(VENV)/.lint
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(CPP)

bench: $(VENV)/.bench
	$(BIN)/python -m bench.speed

calibrate: $(VENV)/.built
	$(BIN)/python -m bench.calibrate

sanitize: $(VENV)/.test
	bash tools/sanitize.sh $(BIN)/python

# statsforecast needs an older pandas, which must not replace the one that the other tests use.
test-nixtla: $(VENV)/.test $(VENV)/.nixtla
	PYTHONPATH=$(VENV)/nixtla $(BIN)/python -m pytest tests/test_nixtla.py

test-install: $(VENV)/.tools
	bash tools/check_install.sh $(BIN)/python

clean:
	rm -rf $(VENV) build dist

$(VENV)/.tools: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) install --quiet tomli
	$(BIN)/python tools/requirements.py build > $@.txt
	$(PIP) install --quiet -r $@.txt build cmake ninja
	touch $@

# Without isolation the build tree can be kept, so that a second build compiles only what changed.
$(VENV)/.built: $(VENV)/.tools $(SOURCES)
	@echo "Building the C++ core; the first time takes a few minutes."
	PATH="$(abspath $(BIN)):$$PATH" $(PIP) install --quiet --no-build-isolation . \
		--config-settings=build-dir=$(VENV)/build \
		--config-settings=cmake.define.OUTSAMPLE_WERROR=$(WERROR)
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: $(VENV)/.built
	$(BIN)/python tools/requirements.py $* > $@.txt
	$(PIP) install --quiet -r $@.txt
	touch $@

$(VENV)/.nixtla: $(VENV)/.tools
	$(BIN)/python tools/requirements.py nixtla > $@.txt
	$(PIP) install --quiet --upgrade --no-compile --target $(VENV)/nixtla -r $@.txt
	touch $@
