PYTHON ?= python3
# tflite-runtime, which a 32-bit Pi needs, stops at Python 3.11 and numpy 1.
TFLITE_PYTHON ?= python3.11
AVR_PACKAGES := avr-libc binutils-avr gcc-avr
DEBIAN_PACKAGES := chromium dbus-daemon default-jdk-headless git mosquitto openssl procps \
	shellcheck systemd util-linux \
	$(AVR_PACKAGES) gcc libc6-dev libsimavr-dev
BIN := .venv/bin
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check
# Most of what the tests install is never imported, and Python compiles the rest as it goes.
PIP_INSTALL_QUICKLY := $(PIP_INSTALL) --no-compile
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
DEMO_MODEL := edge/stridehub/simulator/demo_model
CLEARANCE_MODEL := edge/stridehub/inference/clearance_model
GAIT_CLASSES := normal-standing heel-standing normal-gait geriatric-gait forefoot-gait
MARKS := not slow
FUZZ_TARGETS ?= frames files pushes
FUZZ_S ?= 300

.PHONY: demo test test-all pytest lint validate bench soak fuzz models firmware apk debian-packages python-venv

demo: .venv/.hub
	$(BIN)/stridehub demo $(ARGS)

# Hundreds of processes import the same modules, and would each compile them afresh.
unexport PYTHONDONTWRITEBYTECODE

test: python-venv
	$(MAKE) --no-print-directory --jobs 3 debian-packages .venv-tflite/.ready .venv/.dev
	$(MAKE) --no-print-directory --jobs 2 lint pytest

pytest: .venv/.dev
	$(BIN)/pytest --numprocesses 3 --dist worksteal -m "$(MARKS)" $(ARGS)

test-all:
	$(MAKE) --no-print-directory test MARKS=

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

validate: .venv/.dev .venv-tflite/.ready
	@$(BIN)/python -m tests.validation $(ARGS)

bench: .venv/.dev .venv-gaitmap/.ready .venv-mobgap/.ready
	@$(BIN)/python -m compileall -q edge training  # as pip does, for us and for the others
	@$(BIN)/python -m tests.benchmarks $(ARGS)

soak: .venv/.dev
	@$(BIN)/python -m tests.faults $(ARGS)

fuzz: .venv/.dev
	$(BIN)/python $(PIP_INSTALL) atheris
	for target in $(FUZZ_TARGETS); do $(BIN)/python -m tests.fuzz $$target $(FUZZ_S) || exit; done

# Ada's own posture model, and a gait-class model recorded by a simulated member of staff.
# Then the toe-clearance model, from real markers.
models: .venv/.hub
	$(BIN)/stridehub simulate --pattern normal-gait --seed 1 --seconds 180 --no-imu --out build/ada/upright.csv
	$(BIN)/stridehub simulate --pattern slouched --seed 1 --seconds 180 --no-imu --out build/ada/slouched.csv
	$(BIN)/stridehub-train posture --upright build/ada/upright.csv --slouched build/ada/slouched.csv \
		--out $(DEMO_MODEL)
	for name in $(GAIT_CLASSES); do \
		$(BIN)/stridehub simulate --pattern $$name --seed 100 --seconds 30 --out build/staff/$$name.csv \
		|| exit; done
	$(BIN)/stridehub-train gait-class $(GAIT_CLASSES:%=build/staff/%.csv) --out $(DEMO_MODEL)
	@if [ -n "$$STRIDEHUB_DATA" ]; then \
		$(BIN)/stridehub-train toe-clearance "$$STRIDEHUB_DATA/foot-markers" --out $(CLEARANCE_MODEL) \
		--credit "Schreiber and Moissenet 2019, Sci Data 6:111, CC BY 4.0"; \
	else echo "The toe-clearance model was NOT rebuilt: set STRIDEHUB_DATA to the recordings' folder." >&2; fi

firmware:
	@$(MAKE) -s debian-packages DEBIAN_PACKAGES="$(AVR_PACKAGES)"
	$(MAKE) -C firmware/shoe

apk:
	$(if $(ANDROID_HOME),,@$(MAKE) -s debian-packages DEBIAN_PACKAGES="default-jdk-headless aapt zipalign apksigner android-framework-res")
	firmware/phone/build.sh

# Debian's Python comes without the part of venv that installs pip.
python-venv:
	@$(PYTHON) -c "import ensurepip" 2>/dev/null || \
		$(MAKE) -s debian-packages DEBIAN_PACKAGES="python3-venv ca-certificates"

.venv/.hub: pyproject.toml | python-venv
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP_INSTALL) --editable ".[training]"
	touch $@

.venv/.dev: pyproject.toml | python-venv
	$(PYTHON) -m venv .venv
	$(BIN)/python $(PIP_INSTALL_QUICKLY) --editable ".[dev]"
	touch .venv/.hub $@

.venv-tflite/.ready:
	@if $(TFLITE_PYTHON) -c "" 2>/dev/null; then \
		$(TFLITE_PYTHON) -m venv .venv-tflite && \
		.venv-tflite/bin/python $(PIP_INSTALL_QUICKLY) "tflite-runtime==2.14.0" "numpy<2" && touch $@; \
	else echo "No $(TFLITE_PYTHON), so tflite-runtime cannot be checked." >&2; fi

# Only to measure ourselves against.
.venv-gaitmap/.ready: | python-venv
	$(PYTHON) -m venv .venv-gaitmap
	.venv-gaitmap/bin/python $(PIP_INSTALL) "gaitmap==2.6.0" "gaitmap_mad==2.6.0"
	touch $@

.venv-mobgap/.ready: | python-venv
	$(PYTHON) -m venv .venv-mobgap
	.venv-mobgap/bin/python $(PIP_INSTALL) "mobgap==1.2.*"
	touch $@

debian-packages:
	@if ! command -v apt-get >/dev/null; then \
		echo "Not Debian: install $(DEBIAN_PACKAGES) yourself." >&2; \
	elif [ "$$(dpkg-query -W -f '$${Status}\n' $(DEBIAN_PACKAGES) 2>/dev/null | grep -c 'ok installed')" \
		-ne $(words $(DEBIAN_PACKAGES)) ]; then \
		$(SUDO) apt-get update -qq && $(SUDO) env DEBIAN_FRONTEND=noninteractive \
		apt-get install -qq -y --no-install-recommends $(DEBIAN_PACKAGES) >/dev/null; fi

# The installer: see docs/install.md.
TARGETS ?= arm64-3.11 arm64-3.13
SUITES ?= bookworm trixie
AS_ROOT := $(if $(SUDO),$(SUDO) --preserve-env)

.PHONY: bundle pins check-install check-service check-arm check-fresh

bundle: .venv-deploy/.ready
	PYTHON=.venv-deploy/bin/python deploy/bundle.sh dist $(TARGETS)

pins: .venv-deploy/.ready
	UV=.venv-deploy/bin/uv deploy/pins.sh $(ARGS)

check-install:
	@$(MAKE) -s debian-packages DEBIAN_PACKAGES="debootstrap debian-archive-keyring"
	$(AS_ROOT) tests/deploy/check_install.sh $(SUITES)

check-service: .venv-deploy/.ready
	@$(MAKE) -s debian-packages DEBIAN_PACKAGES="debootstrap debian-archive-keyring e2fsprogs qemu-system-x86"
	$(AS_ROOT) tests/deploy/check_service.sh $(SUITES)

check-fresh:
	@$(MAKE) -s debian-packages DEBIAN_PACKAGES="debootstrap debian-archive-keyring"
	$(AS_ROOT) tests/deploy/check_fresh.sh

check-arm: .venv-deploy/.ready
	@$(MAKE) -s debian-packages DEBIAN_PACKAGES="debootstrap debian-archive-keyring qemu-user-static"
	$(AS_ROOT) tests/deploy/check_arm.sh

.venv-deploy/.ready: | python-venv
	$(PYTHON) -m venv .venv-deploy
	.venv-deploy/bin/python $(PIP_INSTALL) --upgrade pip uv
	touch $@
