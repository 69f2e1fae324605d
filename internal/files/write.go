package files

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Replace has write fill a temporary file, which then takes the place of path.
func Replace(path string, write func(temporary string) error) error {
	target, mode := path, fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		if info.IsDir() {
			return fmt.Errorf("cannot write %s: it is a directory", path)
		}
		target, err = resolved(path)
		if err != nil || !info.Mode().IsRegular() {
			return write(path) // a device or a pipe
		}
		mode = info.Mode().Perm()
	}
	file, err := os.CreateTemp(filepath.Dir(target), ".scipcc-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err := errors.Join(file.Chmod(mode), file.Close()); err != nil {
		return err
	}
	if err := write(file.Name()); err != nil {
		return err
	}
	return os.Rename(file.Name(), target)
}

// resolved follows a link. Other paths stay as they are, since some drives of Windows cannot resolve any.
func resolved(path string) (string, error) {
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() {
		return path, nil
	}
	return filepath.EvalSymlinks(path)
}

// CheckWritable fails now if [Replace] would fail later, after hours of work.
// It refuses to overwrite any of the inputs.
func CheckWritable(path string, inputs ...string) error {
	for _, input := range inputs {
		a, errA := os.Stat(path)
		b, errB := os.Stat(input)
		if errA == nil && errB == nil && os.SameFile(a, b) {
			return fmt.Errorf("cannot write %s: it is also an input", path)
		}
	}
	stop := errors.New("only a trial")
	if err := Replace(path, func(string) error { return stop }); !errors.Is(err, stop) {
		return err
	}
	return nil
}

// Write is [Replace] for a stream. An empty path or "-" means stdout.
func Write(path string, stdout io.Writer, write func(io.Writer) error) error {
	buffer := func(target io.Writer) error {
		buffered := bufio.NewWriter(target)
		if err := write(buffered); err != nil {
			return err
		}
		return buffered.Flush()
	}
	if path == "" || path == "-" {
		return buffer(stdout)
	}
	return Replace(path, func(temporary string) error {
		file, err := os.OpenFile(temporary, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(buffer(file), file.Close())
	})
}

// WithTemporary calls use with a file of the given name and content, and removes it afterwards.
func WithTemporary(name, content string, use func(path string) error) error {
	folder, err := os.MkdirTemp("", "scipcc-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		return err
	}
	return use(path)
}

// CopySiblings copies each file in the folder of source to target, keeping its own extension.
func CopySiblings(source, target string) error {
	entries, err := os.ReadDir(filepath.Dir(source))
	for i := 0; err == nil && i < len(entries); i++ {
		var content []byte
		content, err = os.ReadFile(filepath.Join(filepath.Dir(source), entries[i].Name()))
		if err == nil {
			sibling := target[:len(target)-len(filepath.Ext(target))] + filepath.Ext(entries[i].Name())
			err = Replace(sibling, func(temporary string) error { return os.WriteFile(temporary, content, 0o644) })
		}
	}
	return err
}
