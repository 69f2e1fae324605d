package recognise

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/sepa/detect"
	"github.com/scipcc/scipcc/sepa/internal/model"
)

var (
	errCone    = errors.New("it is a cone or an indefinite quadratic in a continuous variable, which SCIP relaxes better as a whole than term by term")
	errProduct = errors.New("it bounds a variable by a product with a continuous factor, which SCIP relaxes better as a whole than term by term")
)

// weakness says why SCIP's relaxation of the built constraint is the stronger one, if it is.
//
// The plugin relaxes one term at a time. That loses nothing where all terms are concave, nor in a plain sum, which SCIP takes
// apart too. SCIP keeps cones and products whole. Taking those apart leaves a convex term, and lifting can make up for that only on integer variables.
func (d *draft) weakness() error {
	isConvex := func(t model.Term) bool { return !t.Curve.IsConcave() }
	terms, outer := d.Constraint.Terms[:len(d.parts)], d.Constraint.Terms[len(d.parts):]
	isQuadratic := !slices.ContainsFunc(d.parts, func(part detect.Part) bool { return !isSquare(part) })
	hasConcave := slices.ContainsFunc(terms, func(t model.Term) bool { return !isConvex(t) })
	for i, t := range terms {
		isFactor := d.parts[i].Floor != 0
		switch {
		case !d.Terms[i].isContinuous:
		case isQuadratic && hasConcave && isConvex(t):
			return errCone
		case isFactor && slices.ContainsFunc(outer, isConvex):
			return errProduct
		}
	}
	return nil
}

func isSquare(part detect.Part) bool {
	_, base, exponent := part.Function.AsPower()
	_, _, isLine := base.AsLine()
	return exponent == 2 && isLine
}
