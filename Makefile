# Every target sets up what it needs in a virtual environment inside the checkout.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip --disable-pip-version-check install --quiet
SOURCES := pyproject.toml CMakeLists.txt $(shell find cpp python -type f -not -name '*.pyc')
CPP := $(shell find cpp -type f)
WERROR ?= OFF
CLANG ?= clang++
# The requirements of the tests: "test" for the newest versions, or "lowest".
VERSIONS ?= test
# Without a cache of bytecode, every process that a test starts would compile its libraries again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest
LONG := simulation or sweep or processes or pages
QUICK := -n auto --dist worksteal -m "not ($(LONG) or resources)"
# The environment's CMake and Ninja come first.
TOOLS := PATH="$(abspath $(BIN)):$$PATH"
BUILD := --config-settings=build-dir=$(VENV)/build \
	--config-settings=cmake.define.OUTSAMPLE_WERROR=$(WERROR)

.PHONY: demo test lint format docs bench calibrate sanitize fuzz wheel clean
.PHONY: test-long test-lowest test-clang test-nixtla test-libraries test-install test-arm test-plain

demo: $(VENV)/.built
	@$(BIN)/outsample demo

test: $(VENV)/.$(VERSIONS)
	$(PYTEST) $(QUICK)

# All that `make test` leaves out. Memory and delays are measured with nothing else running.
test-long: $(VENV)/.$(VERSIONS)
	$(PYTEST) -n auto --dist worksteal -m "($(LONG)) and not resources"
	$(PYTEST) -m resources

test-lowest:
	$(MAKE) test test-long VENV=$(VENV)-lowest-$(notdir $(PYTHON)) VERSIONS=lowest

test-clang: $(VENV)/.test
	@$(TOOLS) CXX=$(CLANG) CXXFLAGS="-stdlib=libc++ $$CXXFLAGS" $(INSTALL) --no-build-isolation \
		--no-deps --upgrade --target build/$(notdir $(CLANG))/site . \
		--config-settings=build-dir=build/$(notdir $(CLANG))/objects \
		--config-settings=cmake.define.OUTSAMPLE_WERROR=ON
	PYTHONPATH=$(abspath build/$(notdir $(CLANG))/site) $(PYTEST) $(QUICK)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python tools/check_docstrings.py
	@$(BIN)/clang-format --dry-run --Werror $(CPP)

format: $(VENV)/.lint
	$(BIN)/ruff format .
	@$(BIN)/clang-format -i $(CPP)

# From clean, since Sphinx does not repeat the warnings of a page that has not changed.
docs: $(VENV)/.docs
	@rm -rf build/docs build/doctrees
	$(BIN)/python -m sphinx --quiet --fail-on-warning -c docs -d build/doctrees . build/docs
	@echo "Open build/docs/index.html."

bench: $(VENV)/.bench
	$(BIN)/python -m bench.speed

calibrate: $(VENV)/.built
	$(BIN)/python -m bench.calibrate

sanitize: $(VENV)/.test
	bash tools/sanitize.sh $(BIN)/python

fuzz: $(VENV)/.test
	bash tools/fuzz.sh $(BIN)/python

# statsforecast needs an older pandas, which must not replace the one that the other tests use.
test-nixtla: $(VENV)/.test $(VENV)/.nixtla
	PYTHONPATH=$(VENV)/nixtla $(PYTEST) tests/libraries/test_nixtla.py

test-libraries: $(VENV)/.test $(VENV)/.libraries
	PYTHONPATH=$(VENV)/libraries $(PYTEST) tests/libraries/test_libraries.py

wheel: $(VENV)/.wheel
	@$(TOOLS) bash tools/wheel.sh $(BIN)/python $(BUILD)

test-install: wheel
	bash tools/check_install.sh $(BIN)/python

test-arm test-plain: test-%: $(VENV)/.test
	@$(TOOLS) bash tools/test_kernels.sh $(BIN)/python $*

clean:
	rm -rf $(VENV) $(VENV)-lowest-* build dist

$(VENV)/.tools: pyproject.toml
	@echo "Setting up $(VENV)."
	@$(PYTHON) -m venv $(VENV)
	@$(BIN)/python -c "import tomllib" 2> /dev/null || $(INSTALL) tomli
	@$(BIN)/python tools/requirements.py build > $@.txt
	@$(INSTALL) --no-compile -r $@.txt cmake ninja
	@touch $@

$(VENV)/.built: $(VENV)/.tools $(SOURCES)
	@$(TOOLS) $(BIN)/python tools/install.py $(BUILD)
	@touch $@

$(addprefix $(VENV)/.,test lowest lint docs bench wheel): $(VENV)/.%: $(VENV)/.built
	@echo "Installing what 'make $*' needs."
	@$(BIN)/python tools/requirements.py $* > $@.txt
	@$(INSTALL) -r $@.txt
	@touch $@

$(addprefix $(VENV)/.,nixtla libraries): $(VENV)/.%: $(VENV)/.tools
	@$(BIN)/python tools/requirements.py $* > $@.txt
	@$(INSTALL) --upgrade --no-compile --target $(VENV)/$* -r $@.txt
	@touch $@
