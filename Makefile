SYSTEM_PYTHON ?= python3
VENV ?= .venv
PYTHON := $(VENV)/bin/python
PYTEST := $(PYTHON) -m pytest

# The matrices here are tiny, and more threads only slow them.
export OPENBLAS_NUM_THREADS := 1

.PHONY: help venv demo test test-system lint bench bench-safety

help:
	@echo "make demo | test | test-system | hil | bench | lint | firmware | flash | install | uninstall"

$(PYTHON):
	$(SYSTEM_PYTHON) -m venv $(VENV)

# One stamp for each set of extras, so that the demo does not wait for the test tools.
$(VENV)/installed-%: pyproject.toml | $(PYTHON)
	$(PYTHON) -m pip install --quiet --editable ".[$*]"
	@touch $@

venv: $(VENV)/installed-test

demo: $(VENV)/installed-plot
	$(PYTHON) -m ovend demo

test: venv
	$(PYTEST) -n 3 --dist loadfile --ignore tests/system --ignore tests/hil

test-system: $(VENV)/installed-system-test
	$(PYTEST) -n 2 --dist loadfile tests/system

lint: venv $(VENV)/installed-lint
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

bench: bench-safety

bench-safety: venv
	$(PYTHON) -m ovend.analysis.bench.safety $(CAMPAIGN)

include $(wildcard mk/*.mk)
