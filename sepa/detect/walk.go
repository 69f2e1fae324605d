package detect

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// part is f(form), where the form is merged and has no constant.
type part struct {
	form Form
	f    *curve.Expr
	// plain marks a product of binaries that is 1 at a single point, with one at 1:
	// a logical "and", which SCIP linearises exactly.
	plain    bool
	factored bool    // it was recovered from monomials
	composed bool    // of a function and what its columns are known to be
	floor    float64 // stands for the logarithm of zero, in a factor of a product
}

// sum is a linear form plus parts: what any expression must reduce to.
type sum struct {
	linear    Form
	parts     []part
	monomials []monomial
	outer     *composite
	ratios    []ratio
}

func (s *sum) isLinear() bool {
	return len(s.parts)+len(s.monomials)+len(s.ratios) == 0 && s.outer == nil
}

var (
	errSeveralForms = errors.New("a nonlinear function depends on more than one linear form; " +
		"write it as a sum of functions of one linear form each")
	errTooDeep   = fmt.Errorf("the expression is nested more than %d deep", MaxDepth)
	errTooShared = fmt.Errorf("one subexpression is used more than %d times; give it a variable of its own", maxVisits)
	errTooLarge  = fmt.Errorf("a function of one linear form has more than %d operations", curve.MaxSize)
	errUndefined = errors.New("a constant in the expression is infinite or undefined")
)

// walker reduces one expression.
type walker[E comparable] struct {
	*Detector[E]
	factors, nests      bool // it may recover powers from monomials, and go inside a function of several terms
	divides             bool // it keeps a ratio of two sums as such
	inlines, hasInlined bool // it replaces the known columns, and has met one
	hasCombined         bool // it has applied a function or multiplied, and not only scaled
	nesting             int  // of the functions and products around the node at hand
	noise               float64
	variables           int // that it has met so far
	hasZeroPower        bool
	visits              map[E]int
	positive            []Form  // arguments of logarithms that a product has absorbed
	root                float64 // the product of the exponents below 1 around the node at hand
}

func (w *walker[E]) read(e E, depth int) (Node[E], error) {
	if depth > MaxDepth {
		return Node[E]{}, errTooDeep
	}
	node := w.Read(e)
	if node.Shared && len(node.Children) > 0 {
		if w.visits == nil {
			w.visits = map[E]int{}
		}
		w.visits[e]++
		if w.visits[e] > maxVisits {
			return node, errTooShared
		}
	}
	return node, nil
}

func (w *walker[E]) child(parent Node[E], i, depth int) (Node[E], error) {
	if column := parent.Indices[i]; column >= 0 {
		return Node[E]{Operator: "var", Index: column}, nil
	}
	return w.read(parent.Children[i], depth+1)
}

func (w *walker[E]) addVariable(into *sum, column int32, scale float64) {
	w.variables++
	if value := w.Lower[column]; value == w.Upper[column] {
		into.linear.Constant += scale * value
	} else if !w.addKnown(into, column, scale) {
		into.linear.Add(column, scale)
	}
}

// add adds scale * node to into.
func (w *walker[E]) add(into *sum, node Node[E], scale float64, depth int) error {
	switch node.Operator {
	case "val":
		into.linear.Constant += scale * node.Value
	case "var":
		if node.Index < 0 {
			return errors.New("it contains a variable that presolving has replaced")
		}
		w.addVariable(into, node.Index, scale)
	case "sum":
		into.linear.Constant += scale * node.Value
		for i, column := range node.Indices {
			if column >= 0 {
				w.addVariable(into, column, scale*node.Coefs[i])
			} else if err := w.addChild(into, node, i, scale*node.Coefs[i], depth); err != nil {
				return err
			}
		}
	default:
		return w.addNonlinear(into, node, scale, depth)
	}
	return nil
}

func (w *walker[E]) addNonlinear(into *sum, node Node[E], scale float64, depth int) error {
	if w.addInlined(into, node, scale, depth) {
		return nil
	}
	w.nesting++
	defer func() { w.nesting-- }()
	if node.Operator == "prod" {
		return w.addProduct(into, node, scale, depth)
	}
	return w.addFunction(into, node, scale, depth)
}

func (w *walker[E]) addChild(into *sum, parent Node[E], i int, scale float64, depth int) error {
	child, err := w.child(parent, i, depth)
	if err != nil {
		return err
	}
	return w.add(into, child, scale, depth+1)
}

var elementary = map[string]func(*curve.Expr) *curve.Expr{
	"exp": curve.Exp, "log": curve.Log, "abs": curve.Abs, "entropy": curve.Entropy, "sin": curve.Sin, "cos": curve.Cos,
}

func (w *walker[E]) addFunction(into *sum, node Node[E], scale float64, depth int) error {
	apply := elementary[node.Operator]
	switch {
	case node.Operator == "pow" && node.Value == 1:
		return w.addChild(into, node, 0, scale, depth)
	case node.Operator == "pow":
		apply = func(e *curve.Expr) *curve.Expr { return curve.Pow(e, node.Value) }
		defer func(outer float64) { w.root = outer }(w.root)
		w.root *= min(1, math.Abs(node.Value))
	case node.Operator == "signpower" && node.Value > 1:
		apply = func(e *curve.Expr) *curve.Expr { return curve.SignPow(e, node.Value) }
	case apply == nil:
		return fmt.Errorf("it uses %s, and only exp, log, powers, abs, entropy, sin, cos, products and ratios are analysed", node.Operator)
	}
	if node.Operator == "exp" {
		if exponent, ok := w.zeroPower(node, depth); ok {
			return w.addZeroPower(into, exponent, scale, depth)
		}
	}
	if absolute, ok := w.asTwicePositivePart(node, depth); ok {
		node, apply = absolute, twicePositivePart
	}
	var inner sum
	before := w.variables
	if err := w.addChild(&inner, node, 0, 1, depth); err != nil {
		return err
	}
	times := int(node.Value)
	isSmallPower := node.Operator == "pow" && float64(times) == node.Value && times > 1 && times <= maxDegree
	if w.factors && isSmallPower && into.addMonomials(slices.Repeat([]sum{inner}, times), scale) {
		return nil
	}
	if err := w.factor(&inner); err != nil {
		return err
	}
	p, err := w.collapse(inner)
	if errors.Is(err, errSeveralForms) && w.straighten(&inner) {
		p, err = w.collapse(inner)
	}
	if errors.Is(err, errSeveralForms) && w.nests {
		w.scratch.Merge(&inner.linear)
		c, err := wrap(inner, apply)
		if err != nil {
			return err
		}
		return into.addComposite(c, scale)
	} else if err != nil {
		return err
	}
	argument, isConstant := p.f.AsConstant()
	p.f = apply(p.f)
	w.hasCombined = true
	switch value, hasOneValue := p.f.AsConstant(); {
	case hasOneValue && !linear.Finite(value) && w.variables == before:
		return ErrUndefined
	case isConstant && math.IsNaN(value) && linear.Finite(argument) && argument < -tolerance.Fractional:
		return ErrNoValue
	}
	return into.addPart(p, scale)
}

// straighten makes a sum linear, if each of its parts is a function of one column with two values, as x^2 is for a binary.
func (w *walker[E]) straighten(s *sum) bool {
	straight := s.linear.Scaled(1)
	for _, p := range s.parts {
		if len(p.form.Index) != 1 || !w.hasTwoValues(p.form.Index[0]) {
			return false
		}
		atLower, atUpper := w.ends(p)
		straight.Add(p.form.Index[0], atUpper-atLower)
		straight.Constant += atLower - (atUpper-atLower)*w.Lower[p.form.Index[0]]
	}
	if s.outer != nil || len(s.ratios) > 0 || !straight.IsFinite() {
		return false
	}
	*s = sum{linear: straight}
	return true
}

func (w *walker[E]) hasTwoValues(column int32) bool {
	return w.Integral[column] && w.Upper[column] == w.Lower[column]+1
}

// ends are the values of a part of one column at its lower bound, and one step above.
func (w *walker[E]) ends(p part) (atLower, atUpper float64) {
	lower := w.Lower[p.form.Index[0]]
	return p.f.Value(p.form.Coefs[0] * lower), p.f.Value(p.form.Coefs[0] * (lower + 1))
}

func (s *sum) addPart(p part, scale float64) error {
	if value, ok := p.f.AsConstant(); ok {
		s.linear.Constant += scale * value
		if value-value != 0 {
			return errUndefined
		}
		return nil
	}
	if p.f.Size() > curve.MaxSize {
		return errTooLarge
	}
	if scale != 1 {
		p.f = curve.Scale(p.f, scale, 0)
	}
	s.parts = append(s.parts, p)
	return nil
}

// align rewrites p as a function of the form of first, which it sets if there is none yet.
func (w *walker[E]) align(first *Form, p part) (*curve.Expr, error) {
	if len(p.form.Index) == 0 {
		return p.f, nil
	}
	if len(first.Index) == 0 {
		*first = p.form
		return p.f, nil
	}
	ratio, ok := w.scratch.Ratio(*first, p.form)
	if !ok {
		return nil, errSeveralForms
	}
	return p.f.Substitute(ratio, 0), nil
}

// collapse writes a sum as one function of one form.
func (w *walker[E]) collapse(s sum) (part, error) {
	if err := w.factor(&s); err != nil {
		return part{}, err
	} else if s.outer != nil || len(s.ratios) > 0 {
		return part{}, errSeveralForms
	}
	if w.nests || w.factors || len(s.parts) > 0 {
		s.linear = s.linear.Scaled(1) // the caller may need it again
	}
	w.scratch.Merge(&s.linear)
	out := part{form: Form{Index: s.linear.Index, Coefs: s.linear.Coefs}, f: curve.Constant(s.linear.Constant)}
	if len(out.form.Index) > 0 {
		out.f = curve.Line(1, s.linear.Constant)
	}
	for _, p := range s.parts {
		f, err := w.align(&out.form, p)
		if err != nil {
			return part{}, err
		}
		out.f = curve.Sum(0, []float64{1, 1}, out.f, f)
		if out.f.Size() > curve.MaxSize {
			return part{}, errTooLarge
		}
	}
	return out, nil
}

// factors is a product with its nested products and constants multiplied out.
type factors[E comparable] struct {
	scale  float64
	nodes  []Node[E]
	depths []int
}

func (w *walker[E]) gather(into *factors[E], product Node[E], depth int) error {
	into.scale *= product.Value
	for i := range product.Children {
		switch child, err := w.child(product, i, depth); {
		case err != nil:
			return err
		case child.Operator == "val":
			into.scale *= child.Value
		case child.Operator != "prod":
			into.nodes = append(into.nodes, child)
			into.depths = append(into.depths, depth+1)
		default:
			if err := w.gather(into, child, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *walker[E]) addProduct(into *sum, node Node[E], scale float64, depth int) error {
	product := factors[E]{scale: scale}
	if err := w.gather(&product, node, depth); err != nil {
		return err
	}
	if len(product.nodes) == 1 {
		return w.add(into, product.nodes[0], product.scale, product.depths[0])
	}
	if w.divides && slices.ContainsFunc(product.nodes, isReciprocal) && w.addRatio(into, product) {
		return nil
	}
	varying := make([]sum, 0, len(product.nodes))
	for i, factor := range product.nodes {
		var s sum
		if err := w.add(&s, factor, 1, product.depths[i]); err != nil {
			return err
		}
		if s.isLinear() && len(s.linear.Index) == 0 {
			product.scale *= s.linear.Constant
		} else {
			varying = append(varying, s)
		}
	}
	switch len(varying) {
	case 0:
		into.linear.Constant += product.scale
		return nil
	case 1:
		return into.addScaled(varying[0], product.scale)
	}
	if w.factors && into.addMonomials(varying, product.scale) {
		return nil
	}
	return w.multiply(into, varying, product.scale)
}

func (s *sum) addScaled(other sum, scale float64) error {
	s.linear.AddScaled(other.linear, scale)
	for _, m := range other.monomials {
		s.monomials = append(s.monomials, monomial{scale * m.coef, m.columns})
	}
	for _, p := range other.parts {
		if err := s.addPart(p, scale); err != nil {
			return err
		}
	}
	for _, r := range other.ratios {
		scaled := ratio{denominator: r.denominator}
		if err := scaled.numerator.addScaled(r.numerator, scale); err != nil {
			return err
		}
		s.ratios = append(s.ratios, scaled)
	}
	if other.outer != nil {
		return s.addComposite(*other.outer, scale)
	}
	return nil
}

// multiply adds a product of several factors in the first way that fits.
func (w *walker[E]) multiply(into *sum, factors []sum, scale float64) error {
	parts := make([]part, len(factors))
	for i, s := range factors {
		var err error
		if parts[i], err = w.collapse(s); err != nil {
			return err
		}
	}
	w.hasCombined = true
	p, err := w.multiplyOnOneForm(parts)
	if err != nil && !w.inlines { // which would make a term denser
		p, err = w.multiplyExponentials(parts)
	}
	switch {
	case err == nil:
		return into.addPart(p, scale)
	case w.factors && len(factors) == 2 && into.addBilinear(factors[0], factors[1], scale):
		return nil
	case !w.nests:
		return err
	}
	c, err := w.multiplyInLogarithms(parts)
	if err != nil {
		return err
	}
	return into.addComposite(c, scale)
}

func (w *walker[E]) multiplyOnOneForm(parts []part) (out part, err error) {
	if len(parts) > curve.MaxSize {
		return part{}, errTooLarge
	}
	functions := make([]*curve.Expr, len(parts))
	for i, p := range parts {
		if functions[i], err = w.align(&out.form, p); err != nil {
			return part{}, err
		}
	}
	out.f = curve.Product(functions...)
	for _, f := range functions {
		if slope, intercept, ok := f.AsLogarithm(); ok && linear.Finite(out.f.Value(-intercept/slope)) {
			argument := out.form.Scaled(slope)
			argument.Constant = intercept
			w.positive = append(w.positive, argument)
		}
	}
	return out, nil
}

// vanishing is the exponent that stands for a factor of zero. Its exponential is exactly
// zero in floating point, even times the largest number.
const vanishing = 1500

// multiplyExponentials turns a product of exponentials, and of functions of one
// binary that keep their sign, into one exponential.
func (w *walker[E]) multiplyExponentials(parts []part) (part, error) {
	var exponent, zeros Form // zeros counts the factors that are zero
	sign := 1.0
	growth := 0.0
	isLogical := true
	needsAOne := false
	for _, p := range parts {
		if factor, slope, intercept, ok := p.f.AsExponential(); ok {
			sign *= math.Copysign(1, factor)
			isLogical = false
			exponent.AddScaled(p.form, slope)
			exponent.Constant += intercept + math.Log(math.Abs(factor))
			continue
		}
		if len(p.form.Index) != 1 {
			return part{}, errSeveralForms
		}
		column := p.form.Index[0]
		lower := w.Lower[column]
		atLower, atUpper := w.ends(p)
		keepsSign := atLower*atUpper >= 0 && atLower+atUpper != 0
		if !w.hasTwoValues(column) || !keepsSign || math.IsInf(atLower+atUpper, 0) {
			return part{}, errSeveralForms
		}
		sign *= math.Copysign(1, atLower+atUpper)
		from, to := math.Log(math.Abs(atLower)), math.Log(math.Abs(atUpper))
		switch {
		case atUpper == 0:
			zeros.Add(column, 1)
			zeros.Constant -= lower
			to = from
		case atLower == 0:
			zeros.Add(column, -1)
			zeros.Constant += lower + 1
			from, needsAOne = to, true
		default:
			isLogical = false
		}
		exponent.Add(column, to-from)
		exponent.Constant += from - (to-from)*lower
	}
	w.scratch.Merge(&exponent)
	if len(zeros.Index) > 0 {
		_, growth = exponent.Range(w.Lower, w.Upper)
		if math.IsInf(growth, 1) {
			return part{}, errSeveralForms
		}
		exponent.AddScaled(zeros, -vanishing/w.root-max(0, growth))
		w.scratch.Merge(&exponent)
	}
	out := part{form: Form{Index: exponent.Index, Coefs: exponent.Coefs}, plain: isLogical && needsAOne}
	slope := float64(min(1, len(exponent.Index)))
	out.f = curve.Scale(curve.Exp(curve.Line(slope, exponent.Constant)), sign, 0)
	return out, nil
}
