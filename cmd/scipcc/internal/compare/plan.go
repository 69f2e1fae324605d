package compare

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/settings"
)

// Instance is a model file, or the arguments of "scipcc generate" that make one.
type Instance struct {
	Name, Cell string
	Path       string
	Generate   []string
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

// suite is one of the paper's tables.
type suite struct {
	generator, parameter string
	sizes, values        []string
	settings             []string
}

var suites = map[string]suite{
	"table1": {
		"eum", "lambda", []string{"1000x500", "1000x1000", "2000x500", "2000x1000", "3000x500", "3000x1000"},
		[]string{"0.4", "0.6", "0.8", "1.0"}, []string{"paper-single-phase", "paper-two-phase", "paper-combination"},
	},
	"table2": {
		"wta", "rho", []string{"75x100", "150x200", "225x300", "300x400"},
		[]string{"0.3", "0.4", "0.5"}, []string{"paper-oa", "paper-oa-single-phase", "paper-oa-two-phase", "paper-oa-combination"},
	},
}

// Suite lists the instances of the paper's Table 1 or 2, and the settings of its
// columns. Empty sizes or values (of lambda or rho) mean the paper's.
func Suite(name string, sizes, values []string, seeds int) (instances []Instance, columns []string, err error) {
	s, ok := suites[name]
	if !ok {
		return nil, nil, fmt.Errorf("the suite %q is neither table1 nor table2", name)
	}
	if len(sizes) > 0 {
		s.sizes = sizes
	}
	if len(values) > 0 {
		s.values = values
	}
	for _, size := range s.sizes {
		var n, m uint
		if _, err := fmt.Sscanf(size+"\n", "%dx%d\n", &n, &m); err != nil {
			return nil, nil, fmt.Errorf("the size %q is not of the form 75x100", size)
		}
		for _, text := range s.values {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return nil, nil, fmt.Errorf("the %s %q is not a number", s.parameter, text)
			}
			cell := fmt.Sprintf("%s %dx%d %s=%v", s.generator, n, m, s.parameter, value)
			for seed := 1; seed <= seeds; seed++ {
				name := fmt.Sprintf("%s seed=%d", cell, seed)
				arguments := strings.Fields(fmt.Sprintf("generate %s -n %d -m %d --%s %v --seed %d", s.generator, n, m, s.parameter, value, seed))
				instances = append(instances, Instance{Name: name, Cell: cell, Generate: arguments, identity: digest(name)})
			}
		}
	}
	return instances, s.settings, nil
}

// Baseline and Default name SCIP without and with the plugin.
const (
	Baseline = "baseline"
	Default  = "default"
)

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
			setting.arguments, setting.identity = []string{"--settings=" + name}, text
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
