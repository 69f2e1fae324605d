//go:build unix

package scipgo

import "path/filepath"

var (
	systemFolders = []string{"/usr/local/lib", "/usr/lib", "/usr/lib64", "/opt/homebrew/lib"}
	linkerNames   = []string{"libscip.so.10.0", "libscip.10.0.dylib"}
)

// libraryFoldersOf are where an installation has its shared libraries.
func libraryFoldersOf(prefix string) []string {
	return []string{filepath.Join(prefix, "lib"), filepath.Join(prefix, "lib64")}
}

// wheelFoldersOf are where a Python environment has those of pyscipopt.
func wheelFoldersOf(prefix string) (folders []string) {
	for _, python := range entriesOf(filepath.Join(prefix, "lib"), "python3") {
		packages := filepath.Join(python, "site-packages")
		folders = append(folders, filepath.Join(packages, "pyscipopt.libs"), filepath.Join(packages, "pyscipopt", ".dylibs"))
	}
	return folders
}
