VERSION := $(shell sed -n 's/^const version = "\(.*\)"/\1/p' cmd/scipcc/main.go)
RELEASE := scipcc-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
DIST ?= dist
STAGE := $(DIST)/$(RELEASE)
PYTHON ?= python3
LINTER := bin/golangci-lint-2.12.2
APIDIFF := bin/apidiff
RELEASED := 9277083 5366c7c 0391616
END_TO_END := ./sepa/internal/endtoend
MODELS ?= 100000
FUZZTIME ?= 5m
ZIG = $$(build/tools/bin/python -c 'import ziglang; print(ziglang.__path__[0])')/zig
FOR_WINDOWS = GOOS=windows GOARCH=amd64 CGO_ENABLED=1 CC="'$(ZIG)' cc -target x86_64-windows-gnu"

.PHONY: build scip demo test test-go test-clients test-libraries test-oldest test-wheels wheels soak soak-models fuzz lint check-api check-headers dist clean

build:
	go build -trimpath -o bin/scipcc ./cmd/scipcc

scip: build
	bin/scipcc setup --if-missing

demo: scip
	mkdir -p build
	bin/scipcc --solution build/demo.sol instances/wta-20x30.cip

test: test-go test-clients

test-go: scip
	go test -trimpath ./...
	go test -trimpath -tags purego -run 'Kernel|Sparse' ./lifting ./internal/vector
	go test -trimpath -race -run 'Parallel|Threads' $(END_TO_END) ./sepa/internal/method/tree

soak: soak-models fuzz

soak-models: scip
	go test -trimpath -timeout 0 $(END_TO_END) -v -run 'Soak' -models $(MODELS)
	go test -trimpath -tags valgrind -timeout 0 $(END_TO_END) -v -run 'Soak.*/default' -models $$(($(MODELS) / 500)) -valgrind
	go test -trimpath -timeout 0 $(END_TO_END) -run 'EverySpelling|BadlyScaled|EverySetting|AnyUnits' -models $$(($(MODELS) / 20))

fuzz: scip
	for package in $$(go list ./...); do \
	  for target in $$(go test -trimpath -list '^Fuzz' $$package | grep '^Fuzz'); do \
	    go test -trimpath $$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit; \
	  done; \
	done

# Pyomo, PuLP, PySCIPOpt, CVXPY, CMake, the examples and every way to install from source.
test-clients: scip .venv/ready
	.venv/bin/python -m pytest -q

# skfolio, Riskfolio-Lib, PyPortfolioOpt, sparse-lm and PyPSA, by the recipes in the manual.
test-libraries: build/libraries/ready build/sparse-lm/ready
	for ready in $^; do $$(dirname $$ready)/bin/pip install --quiet --disable-pip-version-check --no-deps --force-reinstall . || exit; done
	build/libraries/bin/python -m pytest -q python/libraries -k 'not sparse_lm'
	build/sparse-lm/bin/python -m pytest -q python/libraries -k sparse_lm

build/libraries/ready build/sparse-lm/ready: build/%/ready: python/requirements-%.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# The clients on the oldest versions that pyproject.toml allows. Needs python3.10, and python3.11 for CVXPY.
test-oldest: scip build/oldest-3.10/ready build/oldest-3.11/ready
	build/oldest-3.10/bin/python -m pytest -q python/tests/test_install.py::test_pyscipopt \
	  $(patsubst %,python/tests/test_%.py,arrays drop_in pyomo separate two_libraries versions)
	build/oldest-3.11/bin/python -m pytest -q python/tests/test_cvxpy*.py python/tests/test_solver_names.py

build/oldest-%/ready: python/requirements-oldest.txt
	python$* -m venv $(@D)
	$(@D)/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# Needs wine, micromamba, qemu-aarch64, and aarch64 builds of libc, libstdc++ and zlib.
test-wheels: wheels scip .venv/ready
	$(FOR_WINDOWS) go test -trimpath -c -o build/endtoend.test.exe $(END_TO_END)
	WHEELS="$(DIST)" ZIG="$(ZIG)" .venv/bin/python -m pytest -q -m wheels

.venv/ready: python/requirements-dev.txt
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

$(LINTER):
	GOBIN="$(CURDIR)/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2
	mv bin/golangci-lint $@

lint: $(LINTER) .venv/ready
	@unformatted=$$(gofmt -l $$(go list -f '{{.Dir}}' ./...)); test -z "$$unformatted" || { echo "needs gofmt: $$unformatted"; exit 1; }
	go vet -trimpath ./...
	$(LINTER) run
	.venv/bin/ruff check python examples
	.venv/bin/ruff format --check python examples
	.venv/bin/mypy

$(APIDIFF):
	GOBIN="$(CURDIR)/bin" go install golang.org/x/exp/cmd/apidiff@v0.0.0-20261211212107-2c960c75c82f

# Fails if a program written against the released Go packages would no longer compile.
check-api: $(APIDIFF)
	rm -f build/broken.txt
	for release in $(RELEASED); do \
	  { git cat-file -e $$release || git fetch --unshallow; } && \
	  rm -rf build/released && mkdir -p build/released && \
	  git archive $$release | tar -x -C build/released && \
	  (cd build/released && ../../$(APIDIFF) -m -w ../released.api $$(go list -m) 2>/dev/null) && \
	  rm -rf build/released && \
	  $(APIDIFF) -m -incompatible build/released.api $$(go list -m) >> build/broken.txt 2>/dev/null || exit; \
	done
	@# apidiff also reports a type that moved behind an alias. The tests of sepa/detect and sepa/hull use all of such types.
	@! sed -E 's#[a-z./]+/internal/[a-z/]+\.##g' build/broken.txt | grep -Ev 'changed from (.+) to \1$$'

# Compiles scipgo's table of functions and constants against the headers in $SCIPOPTDIR/include.
check-headers:
	CGO_CFLAGS="-I$(SCIPOPTDIR)/include" go build -tags scipheaders ./scipgo

dist: build
	rm -rf "$(STAGE)"
	cmake -S cmake -B build/library
	cmake --build build/library
	cmake --install build/library --prefix "$(STAGE)"
	mkdir -p "$(STAGE)/bin" "$(STAGE)/settings" "$(STAGE)/instances" "$(STAGE)/completions"
	cp bin/scipcc "$(STAGE)/bin"
	cp settings/*.set "$(STAGE)/settings"
	cp instances/*.cip instances/*.csv "$(STAGE)/instances"
	cp -R LICENSE README.md docs examples cmake/example "$(STAGE)"
	for shell in bash zsh fish; do bin/scipcc completion $$shell > "$(STAGE)/completions/scipcc.$$shell" || exit; done
	tar -czf "$(STAGE).tar.gz" -C "$(DIST)" "$(RELEASE)"
	rm -rf "$(STAGE)"

build/tools/ready: python/requirements-wheels.txt
	$(PYTHON) -m venv build/tools
	build/tools/bin/pip install --quiet --disable-pip-version-check -r $<
	touch $@

# zig links against an old glibc for either processor. auditwheel names the oldest platform that a wheel runs on.
wheels: build/tools/ready
	rm -rf build/wheels && mkdir -p "$(DIST)"
	for target in amd64:x86_64 arm64:aarch64; do \
	  processor=$${target#*:}; \
	  GOARCH=$${target%:*} CGO_ENABLED=1 CC="'$(ZIG)' cc -target $$processor-linux-gnu.2.28" SCIPCC_PLATFORM=manylinux_2_28_$$processor \
	    build/tools/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir build/wheels . && \
	  build/tools/bin/auditwheel show build/wheels/*_$$processor.whl | tr '\n' ' ' | \
	    grep -Eo 'consistent +with +the +following +platform +tag: +"manylinux_2_(5|1[0-9]|2[0-8])_[^"]*"' || exit; \
	done
	$(FOR_WINDOWS) SCIPCC_PLATFORM=win_amd64 build/tools/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir build/wheels .
	mv build/wheels/*.whl "$(DIST)"

clean:
	rm -rf bin build dist .venv
