package compare

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/applications"
)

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

// The suites of generated application models: those that are proven in seconds, and those too large for that.
const (
	Applications = "applications"
	Plans        = "plans"
)

var applicationSuites = map[string][]applications.Kind{Applications: applications.Kinds, Plans: applications.Unproven}

// Suite lists the instances of a suite, and the settings of its columns. The
// values are of lambda or rho, or name applications. Empty sizes or values mean all.
func Suite(name string, sizes, values []string, seeds int) (instances []Instance, columns []string, err error) {
	if kinds, ok := applicationSuites[name]; ok {
		instances, err = applicationSuite(kinds, sizes, values, seeds)
		return instances, nil, err
	}
	s, ok := suites[name]
	if !ok {
		return nil, nil, fmt.Errorf("the suite %q is none of table1, table2, applications and plans", name)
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
			instances = append(instances, seeded(cell, fmt.Sprintf("%s -n %d -m %d --%s %v", s.generator, n, m, s.parameter, value), ".csv", seeds)...)
		}
	}
	return instances, s.settings, nil
}

func applicationSuite(kinds []applications.Kind, sizes, names []string, seeds int) (instances []Instance, err error) {
	var known []string
	for _, kind := range kinds {
		known = append(known, kind.Name)
		if len(names) == 0 || slices.Contains(names, kind.Name) {
			instances = append(instances, seeded(kind.Name, kind.Name, ".cip", seeds)...)
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("the application %q is none of %s", name, strings.Join(known, ", "))
		}
	}
	if len(sizes) > 0 {
		return nil, errors.New("the applications have one size each; choose among them with --values")
	}
	return instances, nil
}

func seeded(cell, generator, extension string, seeds int) (instances []Instance) {
	for seed := 1; seed <= seeds; seed++ {
		name := fmt.Sprintf("%s seed=%d", cell, seed)
		arguments := strings.Fields(fmt.Sprintf("generate %s --seed %d", generator, seed))
		instances = append(instances, Instance{Name: name, Cell: cell, Generate: arguments, extension: extension, identity: digest(name)})
	}
	return instances
}
