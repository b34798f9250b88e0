.PHONY: demo setup test lint test-newest bench
.NOTPARALLEL:

demo: setup
	@mkdir -p build
	.venv/bin/sppcso demo --report build/demo.html

setup:
	@bash .ci/setup

test: setup
	.venv/bin/python -m pytest -n 2 $(PYTEST_ARGS)

lint: setup
	.venv/bin/python -m flake8
	.venv/bin/python -m black --check .
	Rscript .ci/lint.R
	.venv/bin/python -m mypy

test-newest:
	@bash .ci/test-newest $(PYTEST_ARGS)

bench: setup
	.venv/bin/python benchmarks/run.py
