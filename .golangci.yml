version: "2"
linters:
  default: standard
  enable: [errorlint, nilerr, revive, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - os.Remove # of temporary files
        - os.RemoveAll
  exclusions:
    rules:
      - linters: [errcheck]
        source: "defer .*\\.(Close|Free)\\(\\)$" # of what was only read
