PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

# The matrices are small: threads inside NumPy only fight the parallel jobs.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: run test test-deployment studies calibration bench lint docs

run: .venv/installed
	$(BIN)/yearclass run config/config.yaml --cores $(CORES)

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

test-deployment: .venv/installed-dev
	$(BIN)/pytest -m deployment

studies: .venv/installed-dev
	$(BIN)/pytest -m study --capture no

calibration: .venv/installed-dev
	$(BIN)/yearclass run config/config.yaml calibration --cores $(CORES)
	PYTHONPATH=tests $(BIN)/python -m support.calibration_table results/simulations/calibration.parquet

bench: .venv/installed-dev
	PYTHONPATH=tests $(BIN)/python -m benchmarks.harness $(ONLY)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

docs: .venv/installed-dev
	$(BIN)/python tests/support/generated_docs.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
