package curve

// shape is what the composition rules prove about a function on an interval.
type shape struct {
	convex, concave bool
	rising, falling bool
	logConvex       bool // positive, with a convex logarithm
	values          interval
}

func (s shape) negated() shape {
	return shape{convex: s.concave, concave: s.convex, rising: s.falling, falling: s.rising}
}

func (e *Expr) shape(z interval) shape {
	switch e.op {
	case opArgument:
		return shape{convex: true, concave: true, rising: true, values: z}
	case opSum:
		if t := e.kinked(); t != nil { // its kinks may cancel
			enclosure := t.enclose(z)
			return shape{
				convex: enclosure.bend.lo >= 0, concave: enclosure.bend.hi <= 0,
				rising: enclosure.slope.lo >= 0, falling: enclosure.slope.hi <= 0, values: enclosure.value,
			}
		}
		sum := shape{true, true, true, true, e.value >= 0, point(e.value)}
		for i, arg := range e.args {
			s := arg.shape(z)
			values := sum.values.plus(s.values.scaled(e.coefs[i]))
			if e.coefs[i] < 0 {
				s = s.negated()
			}
			sum = shape{
				sum.convex && s.convex, sum.concave && s.concave, sum.rising && s.rising, sum.falling && s.falling,
				sum.logConvex && s.logConvex, values,
			}
		}
		return sum
	case opProduct:
		enclosure := e.enclose(z)
		return shape{rising: enclosure.slope.lo >= 0, falling: enclosure.slope.hi <= 0, values: enclosure.value}
	}
	u := e.args[0].shape(z)
	g := e.outer(u.values)
	rises, falls := g.slope.lo >= 0, g.slope.hi <= 0
	if e.op == opAbs {
		rises, falls = u.values.lo >= 0, u.values.hi <= 0
	}
	if e.hasPole() && u.values.lo < 0 && u.values.hi > 0 {
		return shape{values: g.value}
	}
	affine := u.convex && u.concave
	return shape{
		convex: g.bend.lo >= 0 && (affine || rises && u.convex || falls && u.concave) ||
			u.logConvex && (e.op == opLog || e.op == opPow && e.value > 0),
		concave:   g.bend.hi <= 0 && (affine || rises && u.concave || falls && u.convex),
		rising:    rises && u.rising || falls && u.falling,
		falling:   rises && u.falling || falls && u.rising,
		logConvex: e.op == opExp && u.convex || e.op == opPow && (e.value > 0 && u.logConvex || e.value < 0 && u.concave && u.values.lo >= 0),
		values:    g.value,
	}
}
