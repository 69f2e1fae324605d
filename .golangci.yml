version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, revive, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - os.Remove # of temporary files
        - os.RemoveAll
    misspell:
      locale: UK
      mode: restricted # comments only
  exclusions:
    rules:
      - linters: [errcheck]
        source: "defer .*\\.(Close|Free)\\(\\)$" # of what was only read
