PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
PIP := "$(BIN)/python" -m pip --quiet --disable-pip-version-check
# The package as it installs with no compiler. mypy and the docs read this tree, since only it has the real layout.
PLAIN := $(CURDIR)/build/plain
# Folders are listed too, so that removing a file counts as a change.
SOURCES := pyproject.toml setup.py $(shell find components models studies interface -name __pycache__ -prune -o -print)
# setuptools would carry files over from an earlier build.
FRESH := rm -rf build/lib* build/bdist* *.egg-info

.PHONY: run test lint docs bench dev clean

run: $(VENV)/.package
	@"$(BIN)/queuekit" compare --seed 1

test: lint docs $(VENV)/.package
	PYTHONPATH="$(PLAIN)" "$(BIN)/pytest" -q -n 2 -m "not once"
	"$(BIN)/pytest" -q -n 2

lint: $(VENV)/.group-test build/.plain
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	cd build/plain && "$(BIN)/mypy" --strict --config-file ../../pyproject.toml --cache-dir ../mypy -p queuekit

docs: $(VENV)/.group-docs $(VENV)/.group-test build/.plain
	PATH="$(BIN):$$PATH" PYTHONPATH="$(PLAIN)" "$(BIN)/mkdocs" build --strict

bench: $(VENV)/.group-bench $(VENV)/.package
	"$(BIN)/python" -m benchmarks $(ONLY)

# An uncompiled install that follows your edits, and that editors can read. Run it again after adding a file.
dev: $(VENV)/.group-test
	rm -f $(VENV)/.package
	$(PIP) install --editable ".[all]" --config-settings editable_mode=strict

clean:
	rm -rf build dist site *.egg-info $(VENV)

$(VENV)/.made:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install --upgrade "pip>=25.1"
	touch $@

$(VENV)/.package: $(VENV)/.made $(SOURCES)
	@echo "Compiling queuekit, which takes a few minutes."
	$(FRESH) build/wheel
	$(PIP) wheel --no-deps --wheel-dir build/wheel .
	$(PIP) install --force-reinstall --no-deps build/wheel/*.whl
	$(PIP) install "$$(ls build/wheel/*.whl)[all]"
	touch $@

$(VENV)/.group-%: $(VENV)/.made pyproject.toml
	$(PIP) install --group $*
	touch $@

build/.plain: $(VENV)/.package
	$(FRESH) build/plain
	QUEUEKIT_COMPILE=0 $(PIP) install --no-deps --target build/plain .
	touch $@
