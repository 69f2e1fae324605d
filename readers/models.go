package readers

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/scipcc/scipcc/internal/modelling"
	"github.com/scipcc/scipcc/scipgo"
)

// WeaponTarget minimises the surviving value sum_j Value[j] prod_i (1 - Kill[i][j])^x_ij,
// with sum_j x_ij <= Available[i].
type WeaponTarget struct {
	Weapons, Targets []string
	Available, Value []float64
	Kill             [][]float64 // by weapon, then target
}

// certainKill stands for -log(1 - p) at p = 1. exp(-50) is far below double precision.
const certainKill = 50

// Build implements [Data].
func (d *WeaponTarget) Build(s *scipgo.SCIP, name string) error {
	b := modelling.New(s, name, false)
	weapons, targets := safeNames(d.Weapons), safeNames(d.Targets)
	x := make([][]scipgo.Var, len(weapons))
	for i, weapon := range weapons {
		for _, target := range targets {
			x[i] = append(x[i], b.Variable("x("+weapon+","+target+")", scipgo.Integer, 0, d.Available[i], 0))
		}
		b.Row("stock("+weapon+")", math.Inf(-1), x[i], nil, d.Available[i])
	}
	for j, target := range targets {
		var exponent scipgo.Linear
		for i := range weapons {
			if p := d.Kill[i][j]; p > 0 {
				exponent.Vars = append(exponent.Vars, x[i][j])
				exponent.Coefs = append(exponent.Coefs, max(-certainKill, math.Log1p(-p)))
			}
		}
		survives := b.Variable("survives("+target+")", scipgo.Continuous, 0, d.Value[j], 1)
		atMost(b, "target("+target+")", d.Value[j], scipgo.Exp, exponent, survives, -1, 0)
	}
	return b.Err
}

// Utility maximises sum_j Probability[j] (1 - exp(-sum_i Payoff[i][j] x_i / RiskTolerance))
// over binary x with sum_i Cost[i] x_i <= Budget.
type Utility struct {
	Options, Scenarios    []string
	Cost, Probability     []float64
	Payoff                [][]float64 // by option, then scenario
	Budget, RiskTolerance float64
}

// Build implements [Data].
func (d *Utility) Build(s *scipgo.SCIP, name string) error {
	b := modelling.New(s, name, true)
	var x []scipgo.Var
	for _, option := range safeNames(d.Options) {
		x = append(x, b.Variable("x("+option+")", scipgo.Binary, 0, 1, 0))
	}
	b.Row("budget", math.Inf(-1), x, d.Cost, d.Budget)
	for j, scenario := range safeNames(d.Scenarios) {
		exponent := scipgo.Linear{Vars: x}
		for i := range x {
			exponent.Coefs = append(exponent.Coefs, -d.Payoff[i][j]/d.RiskTolerance)
		}
		utility := b.Variable("utility("+scenario+")", scipgo.Continuous, math.Inf(-1), 1, d.Probability[j])
		atMost(b, "scenario("+scenario+")", 1, scipgo.Exp, exponent, utility, 1, 1)
	}
	return b.Err
}

// Capture opens exactly Sites sites to maximise sum_n Weight[n] z_n / (1 + z_n), where
// z_n sums exp(Beta (Attraction[d][n] - Alpha Rival[n])) over the open sites d.
type Capture struct {
	Weight, Rival []float64
	Attraction    [][]float64 // by site, then customer
	Beta, Alpha   float64
	Sites         int

	nextInstance int // the line at which the file goes on with another, or 0
}

// Beyond this range an attraction changes a customer's share by less than 1e-12.
const leastAttraction, mostAttraction = 1e-15, 1e12

// Build implements [Data].
func (d *Capture) Build(s *scipgo.SCIP, name string) error {
	if d.Sites > len(d.Attraction) {
		return fmt.Errorf("%s is %d, but the file has only %d sites", paramSites, d.Sites, len(d.Attraction))
	}
	b := modelling.New(s, name, true)
	var x []scipgo.Var
	for site := range d.Attraction {
		x = append(x, b.Variable(fmt.Sprintf("open(%d)", site+1), scipgo.Binary, 0, 1, 0))
	}
	b.Row("sites", float64(d.Sites), x, nil, float64(d.Sites))
	for n, weight := range d.Weight {
		total := scipgo.Linear{Constant: 1}
		for site, attraction := range d.Attraction {
			if a := math.Exp(d.Beta * (attraction[n] - d.Alpha*d.Rival[n])); a >= leastAttraction {
				total.Vars = append(total.Vars, x[site])
				total.Coefs = append(total.Coefs, min(a, mostAttraction))
			}
		}
		share := b.Variable(fmt.Sprintf("share(%d)", n+1), scipgo.Continuous, 0, 1, weight)
		atMost(b, fmt.Sprintf("customer(%d)", n+1), 1, modelling.Reciprocal, total, share, 1, 1)
	}
	return b.Err
}

// atMost adds scale * f(form) + sign * v <= rhs. f must be 1 for a form without variables.
func atMost(b *modelling.Builder, name string, scale float64, f func(scipgo.Formula) scipgo.Formula, form scipgo.Linear, v scipgo.Var, sign, rhs float64) {
	if len(form.Vars) == 0 {
		b.Row(name, math.Inf(-1), []scipgo.Var{v}, []float64{sign}, rhs-scale)
	} else {
		b.AtMost(name, scipgo.Sum(0, []float64{scale, sign}, f(scipgo.Affine(form)), scipgo.Variable(v)), rhs)
	}
}

// safeName keeps what every one of SCIP's formats can hold in a name.
func safeName(label string) string {
	const longest = 60
	runes := []rune(label)
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' || r == '-' {
			return r
		}
		return '_'
	}, string(runes[:min(len(runes), longest)]))
}

// safeNames numbers the labels that safeName would make equal.
func safeNames(labels []string) []string {
	names, taken := make([]string, len(labels)), map[string]bool{}
	for i, label := range labels {
		names[i] = safeName(label)
		if taken[names[i]] {
			names[i] += fmt.Sprintf("~%d", i+1)
		}
		taken[names[i]] = true
	}
	return names
}
