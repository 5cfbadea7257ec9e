PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint typecheck bench flink

# compileall uses every core, which pip does not. Without bytecode, a run spends three times as long on its imports.
# A library may ship a file that does not compile, which does no harm.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile -c constraints.txt -e '.[test,lint]'
	-$(BIN)/python -m compileall -qq -j 0 .venv/lib
	touch $@

demo: .venv/installed
	$(BIN)/trackrecord demo

test: .venv/installed
	$(BIN)/pytest -n 2 --dist loadfile

# Some 20 minutes, and some GB in build/bench. See docs/performance.md.
bench: .venv/installed
	$(BIN)/python -m benchmarks.kernel
	$(BIN)/python -m benchmarks.whole_run
	$(BIN)/python -m benchmarks.timeline build/bench/warehouse-full
	$(BIN)/python -m benchmarks.watch

# Needs Java 17 and Maven.
flink: .venv/installed
	mvn -q -f deploy/flink package
	$(BIN)/python -m benchmarks.flink

lint: .venv/installed typecheck
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy and import-linter need the five folders laid out as the one package that the wheel holds.
typecheck: .venv/installed
	rm -rf build/layout && mkdir -p build/layout
	cp -R app build/layout/trackrecord
	cp -R decoders sql checks pipelines build/layout/trackrecord/
	cd build/layout && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p trackrecord
	cd build/layout && ../../$(BIN)/lint-imports --no-cache --config ../../pyproject.toml
