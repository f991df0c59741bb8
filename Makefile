PYTHON ?= python3
CORES ?= $(shell getconf _NPROCESSORS_ONLN)
BIN := $(CURDIR)/.venv/bin
INSTALL := "$(BIN)/python" .ci/install
# The tests already use every core, so BLAS threads would only compete with them.
PYTEST := OMP_NUM_THREADS=1 "$(BIN)/python" -m pytest
FOR_INSTALL_TESTS := bwa git
FOR_SLURM_TESTS := sbatch:slurm-wlm munged:munge ip:iproute2
export PATH := $(BIN):$(PATH)
# Container images often set this. Every job would then compile the same modules again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install lint format test test-conda test-deployments test-install test-opentrons
.PHONY: test-slurm test-slow docs browser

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

docs: .venv/installed-docs
	"$(BIN)/mkdocs" build

test: install browser .venv/installed-dev
	@.ci/programs minimap2
	$(PYTEST) -n $(CORES) --dist loadgroup -m "not (conda or install or opentrons or slow or slurm)"

test-slow: install browser .venv/installed-dev
	$(PYTEST) -n $(CORES) --dist loadgroup -m slow

test-conda: install .venv/installed-dev
	@.ci/programs minimap2
	$(PYTEST) -m conda tests/workflow

test-install: install .venv/installed-dev
	@.ci/programs $(FOR_INSTALL_TESTS)
	$(PYTEST) -m install tests/workflow

test-slurm: install .venv/installed-dev
	@.ci/programs --apt $(FOR_SLURM_TESTS)
	$(PYTEST) -m slurm tests/workflow

# The three above side by side, since each leaves a core idle for much of its time.
test-deployments: install .venv/installed-dev
	@.ci/programs minimap2 $(FOR_INSTALL_TESTS)
	@.ci/programs --apt $(FOR_SLURM_TESTS)
	$(PYTEST) -n $(CORES) --dist loadfile -m "conda or install or slurm" tests/workflow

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
	@$(INSTALL) app
	@touch $@

.venv/installed-dev: .venv/installed
	@$(INSTALL) app dev slurm
	@touch $@

.venv/installed-docs: .venv/installed
	@$(INSTALL) app docs
	@touch $@

.venv-opentrons/bin/opentrons_simulate:
	$(PYTHON) -m venv .venv-opentrons
	.venv-opentrons/bin/python -m pip install --quiet --no-compile opentrons==9.0.0
