SYSTEM_PYTHON ?= python3
VENV ?= .venv
PYTHON := $(VENV)/bin/python
PYTEST := $(PYTHON) -m pytest

# The matrices here are tiny, and more threads only slow them.
export OPENBLAS_NUM_THREADS := 1

.PHONY: help venv demo install uninstall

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

install:
	@bash etc/installer/install.sh

uninstall:
	@bash etc/installer/uninstall.sh

# ---- Tests and checks

.PHONY: test test-system test-home-assistant home-assistant lint config-docs

test: venv
	$(PYTEST) -n 3 --dist loadfile --ignore tests/system --ignore tests/hil

test-system: $(VENV)/installed-system-test
	$(PYTEST) -n 2 --dist loadfile tests/system

# Home Assistant for the system tests. It pins its own libraries and needs a recent Python, so it gets
# a venv of its own, which every checkout shares.
HOME_ASSISTANT_VERSION := 2025.4.4
NEWEST_HOME_ASSISTANT := 2026.12.2
HOME_ASSISTANT_VENV ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/ovend/home-assistant-$(HOME_ASSISTANT_VERSION)
find_python = $(shell for python in python$(1) "$$(pyenv root 2>/dev/null)"/versions/$(1)*/bin/python; \
	do "$$python" -c '' 2>/dev/null && echo "$$python" && break; done)
PYTHON_3_13 ?= $(call find_python,3.13)
PYTHON_3_14 ?= $(call find_python,3.14)
HOME_ASSISTANT_NEEDS := PYTHON_3_13

test-system test-home-assistant fleet: home-assistant
test-system test-home-assistant fleet: export HOME_ASSISTANT_PYTHON = $(HOME_ASSISTANT_VENV)/bin/python

# The same tests on a recent release. HOME_ASSISTANT_VERSION=... on the command line picks another.
test-home-assistant: HOME_ASSISTANT_VERSION := $(NEWEST_HOME_ASSISTANT)
test-home-assistant: HOME_ASSISTANT_NEEDS := PYTHON_3_14
test-home-assistant: export CI := true
test-home-assistant: venv
	$(PYTEST) tests/system/test_home_assistant.py

home-assistant:
	@venv="$(HOME_ASSISTANT_VENV)"; python="$($(HOME_ASSISTANT_NEEDS))"; \
	if [ -e "$$venv/complete" ]; then :; \
	elif [ -z "$$python" ]; then \
		echo "Home Assistant's tests need another Python: put it on PATH, or set $(HOME_ASSISTANT_NEEDS)." >&2; \
		[ -z "$$CI" ]; \
	else \
		echo "Installing Home Assistant $(HOME_ASSISTANT_VERSION) in $$venv"; \
		"$$python" -m venv "$$venv" && \
		"$$venv/bin/pip" install --quiet --no-compile homeassistant==$(HOME_ASSISTANT_VERSION) && \
		parts=$$(echo "$$venv"/lib/*/site-packages/homeassistant/components) && \
		"$$venv/bin/pip" install --quiet --no-compile $$(grep -Eoh '[a-z-]+==[0-9a-z.]+' \
			"$$parts/mqtt/manifest.json" "$$parts/hassio/manifest.json") && \
		touch "$$venv/complete"; \
	fi

lint: venv $(VENV)/installed-lint
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

# The files that follow from the config's schema. A test fails while they are stale.
config-docs: venv
	$(PYTHON) -m tests.support.config_docs

# ---- Benchmarks

.PHONY: bench bench-safety bench-daemon bench-laws fleet

bench: bench-safety bench-daemon bench-laws

bench-safety: venv
	$(PYTHON) -m tests.bench.safety $(CAMPAIGN)

bench-daemon: venv
	$(PYTHON) -m tests.bench.daemon

bench-laws: venv
	$(PYTHON) -m tests.bench.laws --picture docs/img/laws.png

fleet: venv
	$(PYTHON) -m tests.system.fleet

# ---- The ESP32's firmware. These need ESP-IDF's own environment.

.PHONY: firmware flash menuconfig idf-present

CHIP ?= esp32
# Only a PORT on the command line counts: the variable is common in the environment.
SERIAL_PORT := $(if $(filter command line,$(origin PORT)),$(PORT))
FIRMWARE_BUILD := $(CURDIR)/build/firmware-$(CHIP)
IDF := idf.py -C esp32_firmware -B "$(FIRMWARE_BUILD)" -D IDF_TARGET=$(CHIP) \
	-D SDKCONFIG="$(CURDIR)/esp32_firmware/sdkconfig.$(CHIP)"

idf-present:
	@command -v idf.py >/dev/null || { \
		echo "idf.py is not on the PATH: install ESP-IDF 5.5 or 6.0, then run: . <esp-idf>/export.sh" >&2; \
		exit 1; }

firmware: idf-present
	$(IDF) build

flash: idf-present
	$(IDF) $(if $(SERIAL_PORT),-p "$(SERIAL_PORT)") flash

menuconfig: idf-present
	$(IDF) menuconfig

# ---- Hardware in the loop

.PHONY: hil hil-pigpio

PROBE ?= max6675

hil: venv
	OVEND_HIL_PORT="$(SERIAL_PORT)" OVEND_HIL_PROBE="$(PROBE)" \
		$(PYTEST) $(if $(SERIAL_PORT),tests/hil/test_esp32.py,tests/hil) --junitxml=build/hil.xml

# With no PIGPIO_PINS this runs against the stand-in pigpiod. See docs/hardware-in-the-loop.md.
hil-pigpio: venv
	PIGPIO_PINS="$(PIGPIO_PINS)" PIGPIO_CHIP="$(PIGPIO_CHIP)" \
		$(PYTEST) tests/hil/test_pigpio.py --junitxml build/hil-pigpio.xml
