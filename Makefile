PYTHON ?= python3
CORES ?= $(shell getconf _NPROCESSORS_ONLN)
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip install --quiet
PYTEST := "$(BIN)/python" -m pytest
export PATH := $(BIN):$(PATH)

.PHONY: demo install lint format test test-conda test-install test-opentrons test-slurm browser

demo: install
	test -f demo/config.yaml || "$(BIN)/poolpy" init demo --example demo
	cd demo && "$(BIN)/poolpy" run --cores $(CORES)

install: .venv/installed
	@.ci/programs bowtie2 samtools bedtools

lint: .venv/installed-dev
	"$(BIN)/ruff" check
	"$(BIN)/ruff" format --check
	"$(BIN)/snakefmt" --check Snakefile workflow
	.ci/lint-workflow
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

format: .venv/installed-dev
	"$(BIN)/ruff" check --fix
	"$(BIN)/ruff" format
	"$(BIN)/snakefmt" Snakefile workflow

test: install browser .venv/installed-dev
	$(PYTEST) -n $(CORES) --dist loadgroup -m "not (conda or install or opentrons or slurm)"

test-conda: install .venv/installed-dev
	$(PYTEST) -m conda tests/workflow

test-install: install .venv/installed-dev
	@.ci/programs bwa git
	$(PYTEST) -m install tests/workflow

test-slurm: install .venv/installed-dev
	@.ci/programs --apt sbatch:slurm-wlm munged:munge ip:iproute2
	$(PYTEST) -m slurm tests/workflow

# The vendor's package pins other versions of our dependencies, so it lives apart.
test-opentrons: .venv/installed-dev .venv-opentrons/bin/opentrons_simulate
	OPENTRONS_SIMULATE="$(CURDIR)/.venv-opentrons/bin/opentrons_simulate" \
	$(PYTEST) -n $(CORES) -m opentrons tests/core/robots

browser:
	@.ci/programs --apt chromium chromedriver:chromium-driver || echo "The browser tests will be skipped."

.venv/bin/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || .ci/programs --apt :python3-venv :python3-dev
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/bin/python
	@.ci/programs --apt cc:build-essential /usr/include/zlib.h:zlib1g-dev || echo "Trying without them."
	@test -x .venv/bin/macs3 || echo "Installing. The first time, MACS3 compiles for 5 to 10 minutes; pip keeps its wheel for the next."
	$(PIP) --editable ".[app]"
	@touch $@

.venv/installed-dev: .venv/installed
	$(PIP) --editable ".[app,dev,slurm]"
	@touch $@

.venv-opentrons/bin/opentrons_simulate:
	$(PYTHON) -m venv .venv-opentrons
	.venv-opentrons/bin/python -m pip install --quiet opentrons==9.0.0
