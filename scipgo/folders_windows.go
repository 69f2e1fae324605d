package scipgo

import "path/filepath"

// Windows has no place for everyone's libraries.
var systemFolders, linkerNames []string

func libraryFoldersOf(prefix string) []string {
	return []string{filepath.Join(prefix, "bin"), filepath.Join(prefix, "Library", "bin")}
}

func wheelFoldersOf(prefix string) []string {
	return []string{filepath.Join(prefix, "Lib", "site-packages", "pyscipopt.libs")}
}
