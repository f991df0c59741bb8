name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    # Debian's Chromium and Slurm are the ones that the tests are written for.
    runs-on: ubuntu-latest
    container:
      image: python:3.11-bookworm
      options: --privileged # The Slurm test makes its own network and mount namespaces.
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Keep the compiled MACS3
        uses: actions/cache@v4
        with:
          path: ~/.cache/pip
          key: pip-${{ hashFiles('pyproject.toml') }}
          restore-keys: pip-
      - run: mkdir -p ~/.cache/pip && chown -R "$(id -u)" ~/.cache
      - run: .ci/run

  demo-with-conda:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: conda-incubator/setup-miniconda@v3
        with:
          miniforge-version: latest
          channels: conda-forge,bioconda
          channel-priority: strict
          conda-remove-defaults: true
      - name: Write the demo, in an environment of its own
        run: |
          conda env create --quiet --name writer --file envs/analysis.yaml
          conda install --yes --quiet --name writer click
          conda run --name writer python -m poolpy_cli init demo --example demo
      - name: Run it with nothing but Snakemake
        run: |
          conda create --yes --quiet --name snakemake 'snakemake>=9.20,<10'
          conda activate snakemake
          snakemake --use-conda --cores all --directory demo
          test -s demo/results/report.html
