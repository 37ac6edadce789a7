PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow verify bench

demo: .venv/fast
	mkdir -p demo
	cd demo && ../$(BIN)/fecreep example floor && ../$(BIN)/fecreep run floor.toml -o floor.h5

test: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -rfEs -n 2 -m "not slow"

test-slow: .venv/test
	$(BIN)/pytest -q -rfEs -n 2 -m slow

verify: .venv/fast
	$(BIN)/python -m benchmarks.verification

bench: .venv/fast .venv/plot
	@$(MAKE) --no-print-directory .venv/bench || echo "The peers could not be installed, so their rows will be empty."
	@if command -v dpkg >/dev/null; then for name in libblas3 liblapack3 libgfortran5; do \
		dpkg -s $$name >/dev/null 2>&1 || echo "OpenSeesPy needs a package: apt-get install $$name"; done; fi
	$(BIN)/python -m benchmarks.speed

# A stamp for each extra, so that pip runs again only when the requirements change.
.venv/fast .venv/plot .venv/test .venv/bench: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[$(@F)]"
	touch $@
