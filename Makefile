PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PORT ?= 8000
# Four even on two cores, as the tests spend much of their time waiting.
PYTEST := $(BIN)/pytest --numprocesses 4 --dist worksteal --quiet $(if $(STORES),--stores=$(STORES))

# The tests start many processes, and each would otherwise compile everything again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-slow lint schema chaos bench storefront e2e lock

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## /{printf "  make %-11s %s\n", $$1, $$2}' Makefile

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.lock --editable '.[dev]'
	@touch $@

demo: $(READY) ## Run the gateway on simulated providers
	$(BIN)/esim-gateway demo --port $(PORT)

test: $(READY) ## Run the tests; STORES=servers runs the gateway's on PostgreSQL and Redis
	$(PYTEST) -m 'not slow' $(ARGS)

test-slow: $(READY) ## Run the tests that wait out leases or start whole processes
	$(PYTEST) -m slow $(ARGS)

lint: $(READY) ## Check format, lint, types and import layers
	$(BIN)/ruff format --check .
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schema: $(READY) ## Write schema.graphql from the code
	$(BIN)/esim-gateway schema > schema.graphql.new && mv schema.graphql.new schema.graphql

chaos: $(READY) ## Drive orders through faults and crashes (PostgreSQL, redis-server)
	$(BIN)/python -m tests.chaos $(ARGS)

bench: $(READY) ## Measure beside stock Strawberry and Apollo Server (PostgreSQL, Redis, Node, wrk)
	$(BIN)/python -m benchmarks $(ARGS)

storefront: $(READY) ## Run the example app against the demo (Node)
	cd examples/storefront && npm ci && PYTHON=$(CURDIR)/$(BIN)/python npm start

e2e: $(READY) ## Run real JavaScript clients and a browser (PostgreSQL, Redis, Node, Chromium)
	PYTHON=$(CURDIR)/$(BIN)/python bash e2e/run

lock: ## Pin the dependencies again (uv)
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.lock
