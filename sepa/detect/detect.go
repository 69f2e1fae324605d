// Package detect finds concave functions of linear forms in expression trees.
// It reads trees through a function and changes nothing, and its work is linear
// in their size.
package detect

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
)

// MaxDepth is the deepest nesting of an expression that is analysed.
const MaxDepth = 10_000

const (
	maxVisits = 256 // of one shared subexpression; a limit keeps the work linear
	maxNested = 8   // levels of failed functions that Scan looks into
)

// Node describes one node of a tree whose nodes have the type E.
type Node[E any] struct {
	Operator string  // "var", "val", "sum", "prod", "pow", "exp", "log", "abs", "entropy" or another
	Value    float64 // a constant, the constant of a sum, the factor of a product, or an exponent
	Index    int32   // the column of a variable, or -1
	Children []E
	Indices  []int32   // Index of each child
	Coefs    []float64 // of a sum's children
	Shared   bool      // the node has several parents
}

// Definition says that a column equals a form, or is bounded by it on one side.
type Definition struct {
	Form
	// Side is 0 for an equation, 1 for column <= Form and -1 for column >= Form.
	Side float64
}

// Detector holds what is known of the columns.
type Detector[E comparable] struct {
	Read         func(E) Node[E]
	Lower, Upper []float64 // any bounds that every solution respects
	Integral     []bool
	// IsSwitched may say that integer choices decide a continuous column, so that a quadratic in it is worth factoring.
	IsSwitched func(column int32) bool
	// Define may offer a form to put in the place of a column inside a function.
	// alone says that the column is the function's whole argument.
	Define func(column int32, alone bool) (Definition, bool)
	// Known has the columns that equal a function of a form in every solution. That takes a
	// column's place inside another function, where the result is again a function of one form.
	Known   map[int32]Part
	scratch Scratch
}

// Term is Curve(Form), with Curve concave wherever the form can go.
type Term struct {
	Curve    *curve.Concave
	Form     Form
	Lo, Hi   float64 // the range of the form
	Integers int     // how many of its columns are integer
	// Slack lists the columns replaced by a one-sided definition. The term is an
	// upper bound on what was written, and equal to it where those rows are tight.
	Slack []int32
	// Logical marks a plain product of binaries.
	Logical bool
}

// Sum is Linear + the sum of the Terms.
type Sum struct {
	Linear Form
	Terms  []Term
}

// Concave writes sign * e as a linear form plus concave terms. Its error tells a
// modeller why that is not possible.
func (d *Detector[E]) Concave(e E, sign float64) (Sum, error) {
	w := walker[E]{Detector: d, root: 1}
	var reduced sum
	if err := w.add(&reduced, d.Read(e), sign, 0); err != nil {
		return Sum{}, err
	}
	linear, parts, err := w.tidy(reduced)
	if err != nil {
		return Sum{}, err
	}
	out := Sum{Linear: linear}
	for _, p := range parts {
		term, err := d.prove(p)
		if err != nil {
			return Sum{}, err
		}
		out.Terms = append(out.Terms, term)
	}
	return out, nil
}

// Part is Function(Form), of any curvature.
type Part struct {
	Function *curve.Expr
	Form     Form
	Lo, Hi   float64 // the range of the form
	Logical  bool    // a plain product of binaries
	Factored bool    // recovered from multiplied-out powers
	Composed bool    // of a function and the equation that defines its argument
	// Floor is, for the logarithm of a product's factor, the value that stands for a factor of zero. Otherwise it is 0.
	Floor float64
}

// Parts is Linear + the sum of the Parts, wherever the Positive forms are above zero.
type Parts struct {
	Linear Form
	Parts  []Part
	// Positive has the u of each u * log(u), which as written has no value at zero.
	Positive []Form
	// If Outer is set, the expression is Around + Outer(Linear + the sum of the Parts).
	Outer  *curve.Expr
	Around Form
	// Noise bounds by how much round-off makes the factored powers differ from what was written.
	Noise        float64
	HasZeroPower bool // it holds 0^x
}

// Split writes e as a linear form plus functions of one form each. It replaces only
// the known columns, and proves nothing.
//
// It recovers multiplied-out powers, and takes a product in logarithms. The error is that of the plainest reading.
func (d *Detector[E]) Split(e E) (out Parts, err error) {
	for _, factors := range [2]bool{true, false} {
		w := walker[E]{Detector: d, root: 1, factors: factors, nests: true}
		out, err = w.split(e)
		if !errors.Is(err, errPolynomial) {
			break
		}
	}
	if errors.Is(err, errNested) {
		err = errSeveralForms
	}
	return out, err
}

func (w *walker[E]) split(e E) (out Parts, err error) {
	var reduced sum
	err = w.add(&reduced, w.Read(e), 1, 0)
	if err == nil {
		err = w.factor(&reduced)
	}
	if err == nil && reduced.outer != nil {
		if len(reduced.parts) > 0 {
			err = errNested
		}
		w.scratch.Merge(&reduced.linear)
		out.Outer = reduced.outer.f
		out.Around = reduced.linear
		reduced = reduced.outer.inner
	}
	var inner Parts
	if err == nil {
		inner, err = w.export(reduced)
	}
	if err != nil {
		return Parts{HasZeroPower: w.hasZeroPower}, err
	}
	out.Linear, out.Parts = inner.Linear, inner.Parts
	out.Positive = w.positive
	out.HasZeroPower = w.hasZeroPower
	out.Noise = w.noise
	return out, nil
}

// export gives a sum's linear form and parts.
func (w *walker[E]) export(s sum) (out Parts, err error) {
	if err := w.factor(&s); err != nil {
		return out, err
	}
	var parts []part
	out.Linear, parts, err = w.tidy(s)
	out.Parts = make([]Part, len(parts))
	for i, p := range parts {
		lo, hi := p.form.Range(w.Lower, w.Upper)
		out.Parts[i], _ = standardize(p, p.form, lo, hi)
	}
	return out, err
}

// tidy merges the parts on one form, and moves what is linear in them to the linear form.
func (w *walker[E]) tidy(reduced sum) (linear Form, parts []part, err error) {
	linear = reduced.linear
	for _, p := range w.mergeParts(reduced.parts) {
		slope, intercept, rest := p.f.SplitLine()
		linear.AddScaled(p.form, slope)
		linear.Constant += intercept
		if !p.form.IsFinite() {
			return Form{}, nil, errUndefined
		} else if rest != nil {
			p.f = rest
			parts = append(parts, p)
		}
	}
	w.scratch.Merge(&linear)
	if !linear.IsFinite() {
		return Form{}, nil, errUndefined
	}
	return linear, parts, nil
}

// mergeParts adds up the functions of one form: their sum may be concave when they are not.
func (w *walker[E]) mergeParts(parts []part) []part {
	if len(parts) < 2 {
		return parts
	}
	merged, known := parts[:0], make(map[uint64]int, len(parts))
	for _, p := range parts {
		key := p.form.Fingerprint()
		if at, ok := known[key]; ok && merged[at].f.Size()+p.f.Size() < curve.MaxSize {
			if f, err := w.align(&merged[at].form, p); err == nil {
				merged[at].f = curve.Sum(0, []float64{1, 1}, merged[at].f, f)
				merged[at].composed = merged[at].composed || p.composed
				merged[at].floor = min(merged[at].floor, p.floor)
				continue
			}
		}
		known[key] = len(merged)
		merged = append(merged, p)
	}
	return merged
}

// prove makes a term of a part, with its defined columns replaced if that is valid.
func (d *Detector[E]) prove(p part) (Term, error) {
	lo, hi := p.form.Range(d.Lower, d.Upper)
	if form, slack, side := d.expand(p.form, true); side != 0 {
		// The written argument is at most (side 1) or at least (side -1) the new one.
		newLo, newHi := form.Range(d.Lower, d.Upper)
		wideLo, wideHi := lo, max(hi, newHi)
		if side < 0 {
			wideLo, wideHi = min(lo, newLo), hi
		}
		term, slope, err := d.proveOn(p, form, wideLo, wideHi)
		if err == nil && (side*slope > 0 && term.Curve.Peak >= term.Hi || side*slope < 0 && term.Curve.Peak <= term.Lo) {
			term.Slack = slack
			return term, nil
		}
	}
	form, _, _ := d.expand(p.form, false)
	newLo, newHi := form.Range(d.Lower, d.Upper)
	term, _, err := d.proveOn(p, form, max(lo, newLo), min(hi, newHi))
	return term, err
}

// expand replaces defined columns. With oneSided set it also uses inequalities,
// those that push the form the same way as the first.
func (d *Detector[E]) expand(form Form, oneSided bool) (out Form, slack []int32, side float64) {
	if d.Define == nil {
		return form, nil, 0
	}
	replaced := false
	for i, column := range form.Index {
		definition, ok := d.Define(column, len(form.Index) == 1)
		push := definition.Side * math.Copysign(1, form.Coefs[i])
		if !ok || push != 0 && (!oneSided || push*side < 0) {
			if replaced {
				out.Add(column, form.Coefs[i])
			}
			continue
		}
		if !replaced {
			out = Form{Index: slices.Clone(form.Index[:i]), Coefs: slices.Clone(form.Coefs[:i])}
			replaced = true
		}
		out.AddScaled(definition.Form, form.Coefs[i])
		if push != 0 {
			slack = append(slack, column)
			side = push
		}
	}
	d.scratch.Merge(&out)
	if len(out.Index) == 0 {
		return form, nil, 0
	}
	return out, slack, side
}

// standardize takes p.f for form in [lo, hi]. The result's form is slope times that one, shifted.
func standardize(p part, form Form, lo, hi float64) (out Part, slope float64) {
	typical := max(lo, min(hi, 0))
	if middle := (lo + hi) / 2; middle-middle == 0 {
		typical = middle
	} else if typical == lo || typical == hi {
		typical += math.Copysign(1, middle)
	}
	f, slope, intercept := p.f.Standardize(typical)
	// Poles and the edges of domains are now at zero, and round-off must not carry the range past them.
	a := slope*lo + intercept
	b := slope*hi + intercept
	noise := tolerance.Evaluation * (math.Abs(slope*lo) + math.Abs(slope*hi))
	if math.Abs(a) < noise && noise < math.Inf(1) {
		a = 0
	} else if math.Abs(b) < noise && noise < math.Inf(1) {
		b = 0
	}
	out = Part{Function: f, Form: form.Scaled(slope), Lo: min(a, b), Hi: max(a, b), Logical: p.plain, Factored: p.factored, Composed: p.composed, Floor: p.floor}
	out.Form.Constant += intercept
	return out, slope
}

// proveOn proves p.f concave for form in [lo, hi].
func (d *Detector[E]) proveOn(p part, form Form, lo, hi float64) (term Term, slope float64, err error) {
	standard, slope := standardize(p, form, lo, hi)
	term = Term{Form: standard.Form, Lo: standard.Lo, Hi: standard.Hi, Logical: p.plain}
	if term.Curve, err = curve.Prove(standard.Function, term.Lo, term.Hi); err != nil {
		return Term{}, 0, standard.Explain(err)
	}
	for _, column := range form.Index {
		if d.Integral[column] {
			term.Integers++
		}
	}
	return term, slope, nil
}

// Explain adds the function and some advice to the reason why its proof failed.
func (p Part) Explain(err error) error {
	advice := "tighten the bounds of its variables, or rewrite it"
	if errors.Is(err, curve.ErrConvex) {
		advice = "a concave function must be bounded from below (>=) or maximised, a convex one from above (<=) or minimised"
	}
	return fmt.Errorf("the term %s, with z in [%.4g, %.4g]: %w; %s", p.Function.Format(4), p.Lo, p.Hi, err, advice)
}

// Piece is a subexpression with Sign * Node = Sum.
type Piece[E any] struct {
	Node E
	Sign float64
	Sum  Sum // with exactly one term
}

// Scan finds the outermost subexpressions that are one concave or convex function
// of one linear form. wanted says which of the two would be of use at a node.
func (d *Detector[E]) Scan(root E, wanted func(E) (concave, convex bool)) []Piece[E] {
	type visit struct {
		node     E
		failures int
	}
	var pieces []Piece[E]
	seen := map[E]bool{}
	for pending := []visit{{node: root}}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		node := d.Read(next.node)
		if node.Shared && seen[next.node] {
			continue
		} else if node.Shared {
			seen[next.node] = true
		}
		if node.Operator != "sum" && len(node.Children) > 0 {
			concave, convex := wanted(next.node)
			if piece, ok := d.piece(next.node, concave, convex); ok {
				pieces = append(pieces, piece)
				continue
			}
			next.failures++
			if next.failures > maxNested {
				continue
			}
		}
		for i, child := range slices.Backward(node.Children) {
			if node.Indices[i] < 0 {
				pending = append(pending, visit{child, next.failures})
			}
		}
	}
	return pieces
}

func (d *Detector[E]) piece(e E, concave, convex bool) (Piece[E], bool) {
	for i, try := range [2]bool{concave, convex} {
		if sign := float64(1 - 2*i); try {
			if sum, err := d.Concave(e, sign); err == nil && len(sum.Terms) == 1 {
				return Piece[E]{e, sign, sum}, true
			}
		}
	}
	return Piece[E]{}, false
}
