VERSION := $(shell sed -n 's/^const version = "\(.*\)"/\1/p' cmd/scipcc/main.go)
RELEASE := scipcc-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
DIST ?= dist
STAGE := $(DIST)/$(RELEASE)
PYTHON ?= python3
LINTER := bin/golangci-lint-2.12.2

.PHONY: build scip demo test test-go test-clients lint check-headers dist clean

build:
	go build -trimpath -o bin/scipcc ./cmd/scipcc

scip: build
	bin/scipcc setup --if-missing

demo: scip
	bin/scipcc instances/wta-20x30.cip

test: test-go test-clients

test-go: scip
	go test -trimpath ./...
	go test -trimpath -tags purego -run 'Kernel|Sparse' ./lifting
	go test -trimpath -race -run 'Parallel|Threads' ./sepa

# Pyomo, PuLP, PySCIPOpt, CMake and every way to install.
test-clients: scip .venv/ready
	.venv/bin/python -m pytest -q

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
	.venv/bin/ruff check python
	.venv/bin/ruff format --check python
	.venv/bin/mypy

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
	cp -R LICENSE README.md docs cmake/example "$(STAGE)"
	for shell in bash zsh fish; do bin/scipcc completion $$shell > "$(STAGE)/completions/scipcc.$$shell" || exit; done
	tar -czf "$(STAGE).tar.gz" -C "$(DIST)" "$(RELEASE)"
	rm -rf "$(STAGE)"

clean:
	rm -rf bin build dist .venv
