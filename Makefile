.PHONY: demo setup quick test quality lint docs pictures r-script test-newest bench
.NOTPARALLEL:

# $(call inside,FOLDER) puts an environment's programs first: a conda one has its own R.
inside = PATH="$(CURDIR)/$(1)/bin:$$PATH"
# Two processes fill two cores, on which BLAS's idle threads would only spin.
pytest = OPENBLAS_NUM_THREADS=1 python -m pytest -n 2

demo: setup
	@mkdir -p build
	.venv/bin/sppcso demo --report build/demo.html

setup:
	@bash .ci/setup

# One core each spares the start of a report's workers. The whole suites must test them.
quick: setup
	$(call inside,.venv) LOKY_MAX_CPU_COUNT=1 $(pytest) -q -m "not process and not slow" $(PYTEST_ARGS)

test: setup
	$(call inside,.venv) $(pytest) $(PYTEST_ARGS)

quality: setup
	$(call inside,.venv) $(pytest) benchmarks/test_quality.py

lint: setup
	.venv/bin/python -m flake8
	.venv/bin/python -m black --check .
	$(call inside,.venv) Rscript .ci/lint.R
	.venv/bin/python -m mypy

docs: setup
	rm -rf build/docs
	.venv/bin/python -m sphinx -q -W --keep-going docs build/docs
	@echo "The manual is in build/docs/index.html"

pictures: setup
	$(call inside,.venv) python docs/pictures.py

r-script:
	python3 .ci/one_file.py

test-newest:
	@bash .ci/setup-conda .venv-newest conda-tests conda-newest
	$(call inside,.venv-newest) $(pytest) $(PYTEST_ARGS)
	$(if $(PYTEST_ARGS),,.venv-newest/bin/python -m mypy)

bench: setup
	$(call inside,.venv) python benchmarks/run.py
