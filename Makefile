PYTHON ?= python3
BIN := .venv/bin

NEWEST_PYTHON ?= python3.14

.PHONY: demo kernels test test-all lint typecheck bounds bench flink

# compileall uses every core, which pip does not. Without bytecode, a run spends three times as long on its imports.
# A library may ship a file that does not compile, which does no harm.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[test,lint]'
	-$(BIN)/python -m compileall -qq -j 0 .venv/lib
	touch $@

demo: .venv/installed
	$(BIN)/trackrecord demo

# Otherwise each worker of the tests would compile them for itself.
kernels: .venv/installed
	$(BIN)/python -m tests.kernels

test: kernels
	$(BIN)/pytest -n 2 --dist loadfile -m 'not long'

test-all: kernels
	$(BIN)/pytest -n 2 --dist loadfile

# A quick test on the lowest versions that pyproject.toml allows, and on the newest Python that Beam supports.
QUICK := tests/sql/test_format_1.py tests/trackrecord/cli/test_demo.py tests/trackrecord/cli/test_check.py \
	tests/trackrecord/output tests/pipelines/test_bad_input.py tests/checks/quality tests/decoders/files
bounds: .venv/installed
	$(BIN)/pip install --quiet -c constraints.txt uv
	$(call quick_test,lowest,$(PYTHON),lowest-direct)
	$(call quick_test,newest,$(NEWEST_PYTHON),highest)

define quick_test
	$(BIN)/uv venv --quiet --clear --no-python-downloads --python $(2) build/$(1)
	$(BIN)/uv pip install --quiet --python build/$(1) --resolution $(3) -r pyproject.toml 'pytest>=9' 'hypothesis>=6.140'
	$(BIN)/uv pip install --quiet --python build/$(1) --no-deps -e .
	NUMBA_CACHE_DIR=build/$(1)/numba build/$(1)/bin/pytest -q $(QUICK)
endef

# About an hour, and some GB in build/bench. See docs/performance.md.
bench: .venv/installed
	$(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.whole_run
	$(BIN)/python -m benchmarks.against_release
	$(BIN)/python -m benchmarks.telegrams
	$(BIN)/python -m benchmarks.timeline build/bench/warehouse-full
	$(BIN)/python -m benchmarks.nights
	$(BIN)/python -m benchmarks.reads build/bench/nights/warehouse-8 build/bench/nights/warehouse
	$(BIN)/python -m benchmarks.workbench
	$(BIN)/python -m benchmarks.watch
	$(BIN)/python -m benchmarks.watch_large
	$(BIN)/python -m benchmarks.design

# Needs Java 17 and Maven.
flink: .venv/installed
	mvn -q -f deploy/flink package
	$(BIN)/python -m benchmarks.flink

lint: .venv/installed typecheck
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

typecheck: .venv/installed
	$(BIN)/mypy
	$(BIN)/lint-imports
	PYRIGHT_PYTHON_IGNORE_WARNINGS=1 $(BIN)/pyright
