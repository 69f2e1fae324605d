package scipgo

// #include "load.h"
import "C"

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

const supportedMajorVersion = 10

var library struct {
	sync.Mutex
	path   string
	handle unsafe.Pointer
	// ownFunction is what functionOfOwner gives for this library's instances, once loadFor has seen one.
	ownFunction unsafe.Pointer
}

// ErrNoLibrary says that no usable SCIP was found.
var ErrNoLibrary = errors.New("SCIP 10 was not found")

var errNotVisible = errors.New("the SCIP of this program is not visible: link it as a shared library")

// Load binds SCIP's shared library and returns its path. The first success holds
// for the life of the process. [New] calls it.
//
// It tries the library already in the process; SCIPCC_LIBSCIP; SCIPOPTDIR; the
// executable's folder; the cache that [Install] fills; an active conda or
// virtual environment; and the system's folders.
func Load() (string, error) {
	library.Lock()
	defer library.Unlock()
	if library.path != "" {
		return library.path, nil
	}
	path, err := findLibrary()
	library.path = path
	return path, err
}

// loadFor binds the library that created a host's SCIP*, whatever other SCIP is in the process.
// It fails if another library is bound already, since that would corrupt the instance.
func loadFor(instance unsafe.Pointer) error {
	function := C.functionOfOwner((*C.SCIP)(instance))
	if function == nil {
		return fmt.Errorf("the pointer is not to an instance of SCIP %d", supportedMajorVersion)
	}
	library.Lock()
	defer library.Unlock()
	if function == library.ownFunction {
		return nil
	}
	var name *C.char
	handle := C.libraryHolding(function, &name)
	path := takeString(name)
	switch {
	case handle == nil:
		return errNotVisible
	case library.handle == nil:
		if err := bind(handle); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		library.path = path
	case handle != library.handle:
		return fmt.Errorf("this model belongs to %s, but scipcc already works with %s; it can serve only one SCIP library in a process", path, library.path)
	}
	library.ownFunction = function
	return nil
}

func findLibrary() (string, error) {
	var loaded *C.char
	handle := C.loadedLibrary(&loaded)
	path := takeString(loaded)
	if handle != nil {
		if path == "" {
			path = "the program"
		}
		if err := bind(handle); err != nil {
			return "", fmt.Errorf("%s: %w", path, err)
		}
		return path, nil
	}
	if path := os.Getenv("SCIPCC_LIBSCIP"); path != "" {
		// Falling back would silently run another SCIP than the one asked for.
		if err := open(path); err != nil {
			return "", fmt.Errorf("SCIPCC_LIBSCIP=%s: %w; unset it and run `scipcc setup`", path, err)
		}
		return path, nil
	}
	var tried strings.Builder
	for _, folder := range searchFolders() {
		outcome := "no SCIP library"
		for _, path := range librariesIn(folder) {
			err := open(path)
			if err == nil {
				return path, nil
			}
			outcome = filepath.Base(path) + ": " + err.Error()
		}
		fmt.Fprintf(&tried, "\n  %s: %s", folder, outcome)
	}
	for _, name := range linkerNames {
		if open(name) == nil { // through the dynamic linker's own search
			return name, nil
		}
	}
	return "", fmt.Errorf("%w. Run `scipcc setup` to get it, or set SCIPCC_LIBSCIP to its library. Tried:%s", ErrNoLibrary, &tried)
}

func searchFolders() (folders []string) {
	if root := os.Getenv("SCIPOPTDIR"); root != "" {
		folders = append(libraryFoldersOf(root), root)
	}
	if executable, err := os.Executable(); err == nil {
		beside := filepath.Dir(executable)
		folders = slices.Concat(folders, []string{beside}, libraryFoldersOf(filepath.Dir(beside)))
	}
	if cache, err := cacheFolder(); err == nil {
		folders = append(folders, cache)
	}
	for _, name := range []string{"CONDA_PREFIX", "VIRTUAL_ENV"} {
		if prefix := os.Getenv(name); prefix != "" {
			folders = slices.Concat(folders, libraryFoldersOf(prefix), wheelFoldersOf(prefix))
		}
	}
	if scip, err := exec.LookPath("scip"); err == nil {
		folders = append(folders, libraryFoldersOf(filepath.Dir(filepath.Dir(scip)))...)
	}
	return slices.Compact(append(folders, systemFolders...))
}

// entriesOf is a glob for prefix* that takes the folder's name literally.
func entriesOf(folder, prefix string) []string {
	entries, _ := os.ReadDir(folder) // a missing folder has none
	var paths []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

func librariesIn(folder string) []string {
	paths := slices.Concat(entriesOf(folder, "libscip."), entriesOf(folder, "libscip-"))
	return slices.DeleteFunc(paths, func(path string) bool { return filepath.Ext(path) == ".a" || filepath.Ext(path) == ".lib" })
}

// open falls back on loading the libraries beside one from a Python wheel, since older ones do not say where theirs are.
func open(path string) error {
	err := openAndBind(path)
	folder := filepath.Dir(path)
	if err == nil || filepath.Ext(folder) != ".libs" {
		return err
	}
	siblings := slices.DeleteFunc(entriesOf(folder, "lib"), func(other string) bool { return strings.HasPrefix(filepath.Base(other), "libscip") })
	for range siblings { // they need each other, in an unknown order
		for _, sibling := range siblings {
			_, _ = openLibrary(sibling) // a missing one shows below
		}
	}
	return openAndBind(path)
}

func openLibrary(path string) (unsafe.Pointer, error) {
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	var problem *C.char
	handle := C.openLibrary(name, &problem)
	if handle == nil {
		return nil, errors.New(takeString(problem))
	}
	return handle, nil
}

func openAndBind(path string) error {
	handle, err := openLibrary(path)
	if err != nil {
		return err
	}
	err = bind(handle)
	if err != nil {
		C.closeLibrary(handle)
	}
	return err
}

func bind(handle unsafe.Pointer) error {
	switch major := C.majorVersionOf(handle); major {
	case 0:
		return errors.New("this library is not SCIP")
	case supportedMajorVersion:
	default:
		return fmt.Errorf("this is SCIP %d, and scipcc needs SCIP %d", major, supportedMajorVersion)
	}
	if missing := C.bindFunctions(handle); missing != nil {
		return fmt.Errorf("this SCIP lacks the function %s", C.GoString(missing))
	}
	library.handle = handle
	return nil
}

// Version is the version of the loaded SCIP, such as "10.0.2".
func Version() (string, error) {
	if _, err := Load(); err != nil {
		return "", err
	}
	return fmt.Sprintf("%d.%d.%d", C.dl_SCIPmajorVersion(), C.dl_SCIPminorVersion(), C.dl_SCIPtechVersion()), nil
}
