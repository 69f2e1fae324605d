package lifted

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/schedule"
)

// sum is the objective, or a term row, which must be at least zero. Terms that add to the
// sums in the same proportions share a weighting. Weighting 0 goes to the objective alone.
type sum struct {
	weightings linear.Form // the weight of each weighting
	affine     linear.Form // a term row's linear part, with an entry for every variable of its terms too
}

// shapedTerm is weight * shape(argument), over the variables.
type shapedTerm struct {
	argument         linear.Form
	shape, weighting int32
	weight           float64
	likeness         [4]uint64 // sorts terms with the same sums and many common variables next to each other
}

// addTerms builds the sums, and the root's frame.
func (p *Relaxation) addTerms(variable []int32, termRows []linear.Form) {
	m := p.model
	shares := make([]linear.Form, len(m.Terms)) // by term: its weight in each sum
	p.sums = []sum{{}}
	for t, term := range m.Terms {
		if i := variable[term.W]; i >= 0 {
			shares[t].Add(int32(len(p.sums)), 1)
			p.sums = append(p.sums, sum{affine: linear.Single(i, -1)})
		} else if m.Profit[term.W] != 0 {
			shares[t].Add(0, m.Profit[term.W])
		}
	}
	for _, termRow := range termRows {
		for k, column := range termRow.Index {
			if variable[column] == termColumn {
				shares[m.TermOf(column)].Add(int32(len(p.sums)), termRow.Coefs[k])
			}
		}
		p.sums = append(p.sums, sum{affine: p.loosened(p.inVariables(termRow, variable))})
	}
	terms := p.shapeTerms(shares, variable)
	p.widenTermRows(terms)
	p.buildRoot(terms, variable)
}

// loosened gives a term row the tolerance of a stored solution, unless a continuous variable would use that up.
func (p *Relaxation) loosened(termRow linear.Form) linear.Form {
	if !slices.ContainsFunc(termRow.Index, func(i int32) bool { return p.isContinuous(i) }) {
		termRow.Constant += tolerance.Slack(tolerance.Tight, termRow.Constant)
	}
	return termRow
}

// shapeTerms returns those that count.
func (p *Relaxation) shapeTerms(shares []linear.Form, variable []int32) (terms []shapedTerm) {
	var catalogue shape.Catalogue
	weightings := map[string]int32{}
	p.weightingOf(linear.Single(0, 1), weightings)
	for t, term := range p.model.Terms {
		if len(shares[t].Index) == 0 {
			continue
		}
		p.checkpoint.Pass(10 * len(term.Form.Index))
		argument := sortedByIndex(p.inVariables(term.Form, variable))
		number, factor := catalogue.Add(p.model.Model, term, len(argument.Index) == 0)
		weight := shares[t].Coefs[0]
		weighting := p.weightingOf(shares[t].Scaled(1/weight), weightings)
		terms = append(terms, shapedTerm{argument: argument, shape: number, weighting: weighting, weight: factor * weight, likeness: likenessOf(shares[t], argument)})
		p.isConcave = p.isConcave && !catalogue.Shapes[number].IsEnvelope()
	}
	p.shapes, p.commonKind = catalogue.Shapes, catalogue.Common
	slices.SortStableFunc(terms, func(a, b shapedTerm) int { return slices.Compare(a.likeness[:], b.likeness[:]) })
	return p.withConvexLast(terms)
}

func (p *Relaxation) withConvexLast(terms []shapedTerm) []shapedTerm {
	var convex []shapedTerm
	others := terms[:0]
	for _, t := range terms {
		if p.isGreedy(t.shape) {
			convex = append(convex, t)
		} else {
			others = append(others, t)
		}
	}
	p.hasGreedy = len(convex) > 0
	return append(others, convex...)
}

// isGreedy reports that the terms of a shape get greedy cuts.
func (p *Relaxation) isGreedy(shape int32) bool {
	return p.settings.Families.Has(schedule.Greedy) && p.shapes[shape].Convex != nil
}

// weightingOf returns the number of the weighting with these weights in the sums, which may be new.
func (p *Relaxation) weightingOf(shares linear.Form, known map[string]int32) int32 {
	if len(known) > 0 && len(shares.Index) == 1 && shares.Index[0] == 0 {
		return 0
	}
	key := fmt.Sprint(shares)
	if _, isKnown := known[key]; !isKnown {
		known[key] = int32(len(p.weightings))
		for k, s := range shares.Index {
			p.sums[s].weightings.Add(known[key], shares.Coefs[k])
		}
		p.weightings = append(p.weightings, shares)
	}
	return known[key]
}

// sortedByIndex makes equal forms look equal.
func sortedByIndex(form linear.Form) linear.Form {
	if slices.IsSorted(form.Index) {
		return form
	}
	order := make([]uint64, len(form.Index))
	for k, i := range form.Index {
		order[k] = uint64(i)<<32 | uint64(k)
	}
	slices.Sort(order)
	sorted := linear.Form{Constant: form.Constant}
	for _, key := range order {
		sorted.Add(int32(key>>32), form.Coefs[uint32(key)])
	}
	return sorted
}

// likenessOf is a hash of the sums, and three minima of hashes of the variables (Broder's min-hash).
func likenessOf(shares, argument linear.Form) [4]uint64 {
	const mix = 0x9e3779b97f4a7c15
	likeness := [4]uint64{0, math.MaxUint64, math.MaxUint64, math.MaxUint64}
	for _, s := range shares.Index {
		likeness[0] = (likeness[0] + uint64(s)) * mix
	}
	for _, i := range argument.Index {
		hash := uint64(i + 1)
		for k := 1; k < len(likeness); k++ {
			hash = (hash ^ hash>>29) * mix
			likeness[k] = min(likeness[k], hash)
		}
	}
	return likeness
}

// widenTermRows adds the variables of each term row's terms to its linear part, with no weight.
func (p *Relaxation) widenTermRows(terms []shapedTerm) {
	variables := make([][]int32, len(p.weightings))
	for _, t := range terms {
		if t.weighting > 0 {
			variables[t.weighting] = append(variables[t.weighting], t.argument.Index...)
		}
	}
	lastSeenIn := make([]int, len(p.columns))
	for s := 1; s < len(p.sums); s++ {
		termRow := &p.sums[s]
		for _, i := range termRow.affine.Index {
			lastSeenIn[i] = s
		}
		for _, weighting := range termRow.weightings.Index {
			for _, i := range variables[weighting] {
				if lastSeenIn[i] != s {
					lastSeenIn[i] = s
					termRow.affine.Add(i, 0)
				}
			}
		}
	}
}

func (p *Relaxation) buildRoot(terms []shapedTerm, variable []int32) {
	written := frame{lower: p.root.lower, upper: p.root.upper, profit: make([]float64, len(p.columns))}
	written.linearPart = p.wholeLinearPart()
	written.nonlinear = written.unfixed[:p.nonlinear]
	written.constants = make([]float64, len(p.weightings))
	written.constants[0] = p.model.Constant
	for column, profit := range p.model.Profit {
		if i := variable[column]; i >= 0 {
			written.profit[i] = profit
		} else if i == fixedColumn && profit != 0 {
			written.constants[0] += profit * p.model.Lower[column]
		}
	}
	for _, t := range terms {
		p.checkpoint.Pass(len(t.argument.Index))
		written.add(t)
	}
	p.root = frame{}
	(&compiler{problem: p}).compile(&p.root, &written, written.lower, written.upper, true)
}

// weighWeightings returns the weight of each in the Lagrangian, in the given memory.
func (p *Relaxation) weighWeightings(weights, multipliers []float64) []float64 {
	weights = vector.Resized(weights, len(p.weightings))
	clear(weights)
	for s := range p.sums {
		weight := 1.0
		if s > 0 {
			weight = -multipliers[s-1]
		}
		weightings := &p.sums[s].weightings
		for k, weighting := range weightings.Index {
			weights[weighting] += weight * weightings.Coefs[k]
		}
	}
	return weights
}

// sharesOf returns, by sum, its weight of each of the terms, in the given memory.
func (p *Relaxation) sharesOf(terms []term, shares []linear.Form) []linear.Form {
	shares = vector.Resized(shares, len(p.sums))
	for s := range shares {
		shares[s] = linear.Form{Index: shares[s].Index[:0], Coefs: shares[s].Coefs[:0]}
	}
	for t, own := range terms {
		weighting := &p.weightings[own.weighting]
		for k, s := range weighting.Index {
			shares[s].Add(int32(t), own.weight*weighting.Coefs[k])
		}
	}
	return shares
}
