package scipgo

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime"
	"strings"
)

// wheelVersion is the release of pyscipopt that carries SCIP 10.0.2.
const wheelVersion = "6.3.0"

type wheel struct{ platform, sha256 string }

// wheels pins the CPython 3.12 builds; the libraries inside need no Python.
var wheels = map[string]wheel{
	"linux/amd64":   {"manylinux_2_28_x86_64", "f1c6696a58be7e088017a57982dc9d8a681da3f21bdca1d74fba2d41b47f5fbe"},
	"linux/arm64":   {"manylinux_2_28_aarch64", "470b449d6fe0e1746a86789d17ce2df9a3357136a0522ea6c214c1b19b4c29a4"},
	"darwin/arm64":  {"macosx_14_0_arm64", "401ecfbc57bdc049a04bb9181d5b741faa3432405ba147b7cc58b5e52c6f4487"},
	"darwin/amd64":  {"macosx_14_0_x86_64", "fda5b59ed1520f18a046387bd72291f80aff816621d1a2a40659a49ffdc78cd3"},
	"windows/amd64": {"win_amd64", "7aaa698983070c4e0b30d77c3bf3db84721f8174668b4f495abc78f51dbdd2af"},
}

func cacheFolder() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "scipcc", "pyscipopt-"+wheelVersion), err
}

// Install puts SCIP's official build into the user's cache, where [Load] finds
// it, and returns that folder. It has pip download the pinned pyscipopt wheel,
// checks its hash and unpacks the libraries alone.
func Install(ctx context.Context) (string, error) {
	pinned, ok := wheels[runtime.GOOS+"/"+runtime.GOARCH]
	if !ok {
		return "", fmt.Errorf("there is no SCIP wheel for %s/%s: install SCIP 10 and set SCIPOPTDIR", runtime.GOOS, runtime.GOARCH)
	}
	folder, err := cacheFolder()
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(folder), 0o755); err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp(filepath.Dir(folder), "download-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(scratch)
	archive, err := download(ctx, pinned, scratch)
	if err != nil {
		return "", err
	}
	unpacked := filepath.Join(scratch, "libraries")
	if err := unpack(archive, pinned.sha256, unpacked); err != nil {
		return "", err
	}
	_ = os.Rename(folder, filepath.Join(scratch, "replaced")) // there may be nothing to replace
	if err := os.Rename(unpacked, folder); err != nil && len(librariesIn(folder)) == 0 {
		return "", err // otherwise a concurrent setup got there first
	}
	return folder, nil
}

func download(ctx context.Context, pinned wheel, folder string) ([]byte, error) {
	arguments := []string{
		"download", "--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary", ":all:",
		"--platform", pinned.platform, "--python-version", "3.12", "--dest", folder, "pyscipopt==" + wheelVersion,
	}
	for _, pip := range [][]string{{"python3", "-m", "pip"}, {"python", "-m", "pip"}, {"py", "-m", "pip"}, {"pip3"}, {"pip"}} {
		if exec.CommandContext(ctx, pip[0], append(pip[1:], "--version")...).Run() != nil {
			continue
		}
		if output, err := exec.CommandContext(ctx, pip[0], append(pip[1:], arguments...)...).CombinedOutput(); err != nil {
			return nil, fmt.Errorf("pip could not download pyscipopt %s: %w\n%s", wheelVersion, err, bytes.TrimSpace(output))
		}
		if files := entriesOf(folder, "pyscipopt"); len(files) == 1 {
			return os.ReadFile(files[0])
		}
		return nil, errors.New("pip reported success but left no wheel")
	}
	return nil, errors.New("pip was not found: install Python with pip, or install SCIP 10 and set SCIPOPTDIR")
}

func unpack(archive []byte, wantHash, folder string) error {
	if hash := sha256.Sum256(archive); hex.EncodeToString(hash[:]) != wantHash {
		return fmt.Errorf("the downloaded wheel has the SHA-256 %x, not the pinned %s", hash, wantHash)
	}
	reader, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o755); err != nil {
		return err
	}
	for _, file := range reader.File {
		if parent, name := path.Split(file.Name); name != "" && strings.HasSuffix(parent, "libs/") {
			if err := extract(file, filepath.Join(folder, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

func extract(file *zip.File, target string) error {
	source, err := file.Open()
	if err != nil {
		return err
	}
	defer source.Close()
	content, err := io.ReadAll(source)
	if err != nil {
		return err
	}
	return os.WriteFile(target, content, 0o755)
}
