PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

# The tests start hundreds of processes, and each would compile every module again. Since
# Python then keeps what it imports, their install need not compile the many that it never will.
unexport PYTHONDONTWRITEBYTECODE
PIP_INSTALL = $(BIN)/pip install --quiet

.PHONY: install demo test test-long test-browser test-faults soak lint wheel-check record-release clean

install: $(VENV)/.product

demo: $(VENV)/.product
	$(BIN)/tieback demo

# Many tests wait for other processes, so three keep two cores busy.
test: $(VENV)/.test
	$(BIN)/tieback warm
	$(BIN)/pytest --numprocesses 3 --dist loadfile $(TEST_OPTIONS)

# Whole stories: the replay of each release, a quarter of daily events, the tutorial and the demo.
test-long: $(VENV)/.test
	$(BIN)/tieback warm
	$(BIN)/pytest -m long $(TEST_OPTIONS)

# The console in Chromium. Without one on PATH, these tests are skipped.
test-browser: $(VENV)/.test
	$(BIN)/pytest tests/browser $(TEST_OPTIONS)

# Failovers, full disks and crashes, on servers that the tests start. A missing program skips its tests.
test-faults: $(VENV)/.test
	$(BIN)/tieback warm
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m slow_fault $(TEST_OPTIONS)

# The long fault test, a database that stays away for a minute, and the releases' slow steps.
soak: $(VENV)/.test
	TIEBACK_TEST_FAULT_EVENTS=3000 TIEBACK_TEST_FAULT_KILLS=200 TIEBACK_TEST_AWAY_SECONDS=60 \
		$(BIN)/pytest -rP -m "" \
		tests/daemon/test_faults.py tests/daemon/test_recovery.py -k "whatever_dies or goes_away"
	TIEBACK_TEST_SLOW_STEPS=1 $(BIN)/pytest -m "" tests/releases

lint: $(VENV)/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs a built wheel in a new environment, and runs its demo outside the checkout.
wheel-check: $(VENV)/.lint
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
	$(BIN)/python -m build --wheel --outdir "$$folder" . >/dev/null && \
	$(PYTHON) -m venv "$$folder/venv" && \
	"$$folder/venv/bin/pip" install --quiet --no-compile "$$folder"/*.whl && \
	cd "$$folder" && XDG_CACHE_HOME="$$folder/cache" venv/bin/tieback demo >demo.txt && \
	tail -n 12 demo.txt

# Installs a commit apart, and keeps what it answers and stores in fixtures/releases.
record-release: $(VENV)/.test
	$(BIN)/python -m tests.releases.record $(or $(COMMIT),$(error say which: COMMIT=...))

clean:
	rm -rf $(VENV) build dist .mypy_cache .pytest_cache .ruff_cache .import_linter_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("Tieback needs Python 3.11 to 3.14: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	@echo "Installing Tieback into $(VENV); the first time takes a minute or two."
	$(PIP_INSTALL) --editable .
	@touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) --no-compile --editable '.[$*]'
	@touch $@
