# Each target makes its own environment in .venv; only Python 3.11+ and make are needed,
# and Coq with its library Bignums for `make proofs`.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint proofs docs bench bench-quick

demo: .venv/has-core
	$(BIN)/exactmarket solve sqrt17
	$(BIN)/exactmarket solve placements -o .venv/placements.json
	$(BIN)/exactmarket verify .venv/placements.json --market placements

# Many tests start a process, which should neither compile the package again nor start idle threads.
test: .venv/has-test
	PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 $(BIN)/pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proofs: .venv/has-test
	$(BIN)/pytest -q proofs

docs: .venv/has-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --keep-going --conf-dir docs . build/site

bench: .venv/has-test
	$(BIN)/python -m benchmarks.race --solvers Ipopt --seeds 5 --limit 10 --plot docs/reference/race.svg
	$(BIN)/python -m benchmarks.race --solvers SCIP Z3 --limit 10

bench-quick: .venv/has-test
	$(BIN)/python -m benchmarks.race --quick

.venv/has-core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/has-%: .venv/has-core
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
