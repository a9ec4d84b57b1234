PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--constraint .ci/constraints.txt --editable
METADATA := setup.cfg pyproject.toml .ci/constraints.txt

.PHONY: demo test lint types bench install

demo: .venv/.has-core
	$(BIN)/fairsub solve examples/tiny --out results --report

# Compiled first, since hundreds of tests start a process that might not write bytecode itself.
test: lint types
	$(BIN)/python -m compileall -q fairsub_pyomo models solvers
	$(BIN)/pytest -n 2 --dist worksteal

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy does not follow setup.cfg's package_dir, so it checks a copy laid out as installed.
types: .venv/.has-dev
	rm -rf build/types
	mkdir -p build/types
	cp -Rp fairsub_pyomo build/types/
	cp -Rp models solvers build/types/fairsub_pyomo/
	cd build/types && ../../$(BIN)/mypy --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache fairsub_pyomo

bench: .venv/.has-bench
	$(BIN)/fairsub bench $(if $(CLASSES),--classes '$(CLASSES)') $(addprefix --solver ,$(SOLVER)) \
		$(if $(INSTANCES),--instances $(INSTANCES)) $(ARGS)

install: $(BIN)/python
	$(INSTALL) '.[ml,gurobi,scip,cluster,bench,dev]'
	touch .venv/.has-core .venv/.has-bench .venv/.has-dev

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-core: $(METADATA) | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.has-dev: $(METADATA) | $(BIN)/python
	$(INSTALL) '.[ml,scip,cluster,dev]'
	touch .venv/.has-core $@

.venv/.has-bench: $(METADATA) | $(BIN)/python
	$(INSTALL) '.[bench]'
	touch .venv/.has-core $@
