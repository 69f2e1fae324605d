package compare

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/scipcc/scipcc/settings"
)

// Instance is a model file, or the arguments of "scipcc generate" that make one.
type Instance struct {
	Name, Cell string
	Path       string
	Generate   []string
	extension  string // of the generated file
	identity   string
}

func digest(parts ...any) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", fmt.Sprintln(parts...)))
	return hex.EncodeToString(sum[:8])
}

// FileInstance identifies a file by its content, so that a changed file is solved again.
func FileInstance(path string) (Instance, error) {
	file, err := os.Open(path)
	if err != nil {
		return Instance{}, err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return Instance{}, err
	}
	return Instance{Name: path, Cell: path, Path: path, identity: digest(hash.Sum(nil))}, nil
}

// Baseline and Default name SCIP without and with the plugin.
const (
	Baseline = "baseline"
	Default  = "default"
)

// shown is the name that people see of a setting.
func shown(setting string) string {
	return cmp.Or(map[string]string{Baseline: "SCIP default", Default: "scipcc"}[setting], setting)
}

// Setting is one column of a comparison.
type Setting struct {
	Name      string
	arguments []string
	identity  string
}

// Settings resolves Baseline, Default, ready names and files, in order and without repeats.
func Settings(names []string) ([]Setting, error) {
	var list []Setting
	for i, name := range names {
		setting := Setting{Name: name, identity: name}
		switch {
		case slices.Contains(names[:i], name):
			continue
		case name == Baseline:
			setting.arguments = []string{"--baseline"}
		case name != Default:
			text, err := settings.Load(name)
			if err != nil {
				return nil, err
			}
			setting.arguments = []string{"--settings=" + name}
			setting.identity = text
			short := strings.TrimSuffix(filepath.Base(name), ".set")
			if short != Baseline && short != Default && !slices.ContainsFunc(list, func(s Setting) bool { return s.Name == short }) {
				setting.Name = short
			}
		}
		list = append(list, setting)
	}
	return list, nil
}

// Plan is a comparison: every instance under every setting.
type Plan struct {
	Instances     []Instance
	Settings      []Setting
	Assignments   []string // for every run
	TimeLimit     float64  // seconds
	MemoryLimitMB float64  // 0 for none
	Shard, Shards int      // do only every Shards-th run, starting with number Shard (from 1)
	Jobs          int
	Executable    string // scipcc itself
}

// task is one run of a plan.
type task struct {
	instance int
	setting  Setting
	record   Record // without its result
}

func (p *Plan) tasks() []task {
	var tasks []task
	// The readers' parameters are part of the model.
	reading := slices.DeleteFunc(slices.Clone(p.Assignments), func(a string) bool { return !strings.HasPrefix(a, "reading/") })
	for i, instance := range p.Instances {
		for k, setting := range p.Settings {
			// Rotating by the instance gives each shard its share of each setting.
			if (i*len(p.Settings)+(k+i)%len(p.Settings))%p.Shards != p.Shard-1 {
				continue
			}
			tasks = append(tasks, task{i, setting, Record{
				Version: formatVersion, Instance: instance.Name, Cell: instance.Cell, Setting: setting.Name,
				Model: digest(instance.identity, reading), TimeLimit: p.TimeLimit,
				Run: digest(instance.Name, instance.identity, setting.Name, setting.identity, p.Assignments, p.TimeLimit, p.MemoryLimitMB),
			}})
		}
	}
	return tasks
}
