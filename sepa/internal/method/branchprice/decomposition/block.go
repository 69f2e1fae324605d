package decomposition

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

// Item is a variable, counted in steps from one of its bounds.
type Item struct {
	Variable     int32
	Part         int32 // the leading term that holds it, or one past the last term
	Sign, Anchor float64
	Size         float64 // of a step, in the part's turned argument
	Least, Most  float64 // steps, at the current node
	FirstGain    float64 // of the part's function from the anchors: no later step gains more
}

// Term is one of a block's terms. Those that lead share no items, and guide the search for columns.
type Term struct {
	model.Term
	Base    float64   // the argument at the anchors
	PerStep []float64 // its change, by item
	Reach   Span      // of the argument over all columns
	Allowed Span      // for the argument at the current node

	Concave *curve.Function // the curve or its envelope if the term leads, or else nil
	Turn    float64         // 1 or -1, such that each step raises turn times a leading term's argument
}

// Block is a set of terms, with their variables and the rows that touch nothing else.
type Block struct {
	Terms []Term
	Items []Item
	Cells []Cell // which cover its columns; a switch is the last item

	Searched *model.Model // the block alone, if the tree prices it
	IsSide   bool
	Tangents []float64 // of a side term: the arguments at which a MIP has overrated it

	// Copies holds the items' and then the terms' variables, for each block that is just like this one.
	// It is priced once for all that are open. The others have all their variables fixed at the current node.
	Copies [][]int32
	Open   []int
	Taken  []Column
	Forced int // items that the node keeps off their anchors
}

// newBlock takes the variables that the terms do not hold as extra.
func newBlock(p *model.Model, terms []model.Term, extra []int32, position []int32) (b Block) {
	for _, t := range terms {
		b.Terms = append(b.Terms, Term{Term: t, Allowed: Everywhere, Turn: 1})
	}
	isKnown := func(variable int32) bool {
		at := int(position[variable])
		return at < len(b.Items) && b.Items[at].Variable == variable
	}
	add := func(variable int32, part int, sign, size float64) {
		it := Item{Variable: variable, Part: int32(part), Sign: sign, Anchor: p.Lower[variable], Size: size, Most: p.Upper[variable] - p.Lower[variable]}
		position[variable] = int32(len(b.Items))
		if sign < 0 {
			it.Anchor = p.Upper[variable]
		}
		b.Items = append(b.Items, it)
	}
	for i := range b.Terms {
		t := &b.Terms[i]
		t.Reach.Lo, t.Reach.Hi = p.Range(t.Form)
		if isConvex(t.Term, t.Reach.Lo, t.Reach.Hi) || slices.ContainsFunc(t.Form.Index, isKnown) {
			continue
		}
		t.lead(p)
		for k, variable := range t.Form.Index {
			add(variable, i, math.Copysign(1, t.Turn*t.Form.Coefs[k]), math.Abs(t.Form.Coefs[k]))
		}
	}
	addRest := func(variables []int32) {
		for _, variable := range variables {
			if !isKnown(variable) {
				add(variable, len(terms), awayFromRest(p, variable), 1)
			}
		}
	}
	for _, t := range terms {
		addRest(t.Form.Index)
	}
	addRest(extra)
	b.measure(position)
	return b
}

func awayFromRest(p *model.Model, variable int32) float64 {
	if math.Abs(p.Lower[variable]) <= math.Abs(p.Upper[variable]) {
		return 1
	}
	return -1
}

// lead turns the term so that most of its variables are anchored where nothing is chosen, which keeps columns short.
func (t *Term) lead(p *model.Model) {
	t.Concave = t.Curve
	if !t.Curve.IsConcave() {
		t.Concave = t.Curve.Envelope(t.Reach.Lo, t.Reach.Hi).Function()
	}
	votes := 0.0
	for k, variable := range t.Form.Index {
		votes += math.Copysign(1, t.Form.Coefs[k]) * awayFromRest(p, variable)
	}
	if votes < 0 {
		t.Turn = -1
	}
}

// measure writes the terms in steps.
func (b *Block) measure(position []int32) {
	variables := make([]int32, 0, len(b.Items)+len(b.Terms))
	for _, it := range b.Items {
		variables = append(variables, it.Variable)
	}
	for i := range b.Terms {
		t := &b.Terms[i]
		t.Base = t.Form.Constant
		t.PerStep = make([]float64, len(b.Items))
		variables = append(variables, t.W)
		for k, variable := range t.Form.Index {
			it := &b.Items[position[variable]]
			t.Base += t.Form.Coefs[k] * it.Anchor
			t.PerStep[position[variable]] = t.Form.Coefs[k] * it.Sign
		}
		if t.Concave == nil {
			continue
		}
		start := t.Concave.Value(t.Base)
		for _, variable := range t.Form.Index {
			it := &b.Items[position[variable]]
			it.FirstGain = t.Concave.Value(t.Base+t.Turn*it.Size) - start
			if math.IsInf(start, -1) {
				it.FirstGain = math.Inf(1)
			}
		}
	}
	b.Copies, b.Open = [][]int32{variables}, []int{0}
}

// noise is the round-off in the argument.
func (t *Term) noise() float64 {
	return tolerance.RoundOff * (math.Abs(t.Reach.Lo) + math.Abs(t.Reach.Hi))
}

// IsConfined takes any row for that in alike blocks, such as a team's size, since tangents are blind among those.
func (b *Block) IsConfined() bool {
	return slices.ContainsFunc(b.Cells, func(c Cell) bool { return c.isConfined() || len(b.Open) > 1 && len(c.Inequalities) > 0 })
}
