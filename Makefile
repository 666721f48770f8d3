PYTHON ?= python3
CELLS := 1
BIN := $(CURDIR)/.venv/bin
ENV := .venv/.installed
export PATH := $(BIN):$(PATH)
# It could put another copy of a library in front of the one in .venv.
unexport PYTHONPATH
# One worker a core. Idle BLAS threads would spin, and take the others' time.
PYTEST := OPENBLAS_NUM_THREADS=1 "$(BIN)/pytest" -n auto

.PHONY: book pdf test quick lint test-code test-results lab pins bench accuracy reproduce clean

book: $(ENV)
	@"$(BIN)/jupyter-book" build . --all --warningiserror --keep-going --quiet

pdf: book
	@echo "The PDF is _build/html/downloads/stereolib-book.pdf"

# The book is first, so that the tests find its loops compiled. With no _build, every
# notebook runs afresh.
test: $(ENV)
	rm -rf _build
	$(MAKE) --jobs=2 lint book
	$(MAKE) --jobs=2 test-code test-results

test-code: $(ENV)
	$(PYTEST) --dist loadfile --no-loadscope-reorder

# At a low priority, it takes the time that the tests leave idle. CELLS=482 is all of them.
test-results: $(ENV)
	nice "$(BIN)/stereolib" reproduce --check --cells $(CELLS)

quick: lint
	$(PYTEST) --ignore tests/book -m "not slow"

lint: $(ENV)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"

lab: $(ENV)
	"$(BIN)/python" book/_ext/lab.py
	"$(BIN)/jupyter" lab notebooks/index.ipynb

# Whether requirements.txt has wheels for each Python and platform that the README names.
pins: $(ENV)
	"$(BIN)/python" -m pip install --quiet uv
	"$(BIN)/python" .ci/platforms.py resolve

bench: $(ENV)
	"$(BIN)/python" -m benchmarks.speed
	"$(BIN)/python" -m benchmarks.plain_loop
	"$(BIN)/python" -m benchmarks.scaling $(PLOT)
	"$(BIN)/python" -m benchmarks.reading
	"$(BIN)/python" -m benchmarks.tree speed file
	"$(BIN)/python" -m benchmarks.masks speed
	"$(BIN)/python" -m benchmarks.circle
	"$(BIN)/python" -m benchmarks.first_run
	"$(BIN)/python" -m benchmarks.notes speed
	"$(BIN)/python" -m benchmarks.screening rules experiments

accuracy: $(ENV)
	"$(BIN)/python" -m benchmarks.size
	"$(BIN)/python" -m benchmarks.nulls
	"$(BIN)/python" -m benchmarks.tree error
	"$(BIN)/python" -m benchmarks.masks error
	"$(BIN)/python" -m benchmarks.permutations
	"$(BIN)/python" -m benchmarks.grids
	"$(BIN)/python" -m benchmarks.notes rates catalogue

reproduce: $(ENV)
	"$(BIN)/stereolib" reproduce

clean:
	rm -rf _build
	find stereolib -name __pycache__ -prune -exec rm -rf {} +

# pip would byte-compile on one core, and the libraries' own tests too.
$(ENV): requirements.txt pyproject.toml
	@$(PYTHON) .ci/platforms.py
	@echo "Installing into .venv, once. This takes a few minutes, and 2 GB."
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	"$(BIN)/python" -m pip install --no-compile -r requirements.txt
	"$(BIN)/python" -m pip install --quiet --no-deps --no-build-isolation --editable .
	cd .venv && bin/python -m compileall -qq -j 0 -x /tests/ lib || true
	touch $@
