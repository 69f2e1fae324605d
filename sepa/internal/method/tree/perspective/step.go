package perspective

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/numeric/quadratic"
)

// stepper moves a iterate's point to the maximum of a quadratic model of the Lagrangian, over the
// amounts that are not zero and a few more. The rows enter by the method of multipliers.
type stepper struct {
	iterate *iterate
	bounder *bounder
	program quadratic.Program // over the directions, and then the rows' slacks

	weights      []float64 // of the sums' curvatures
	firstWeights []float64 // before the step has changed them
	isFirst      bool      // step at this node
	directions   []direction
	entrants     []entrant
	moved        []int32 // the coupled amounts in the directions, and then the switches that lifted cuts depend on
	place        []int32 // of a variable among those, or -1
	curvature    []float64
	line         []float64
	softRows

	before    []float64 // the point
	predicted prediction
	work      int
}

// prediction is what a step's model says of the coupling terms.
type prediction struct {
	tangent float64 // their value if they were linear
	room    float64 // how far they may fall below that before the step loses
}

func newStepper(r *iterate, b *bounder) stepper {
	p := r.problem
	s := stepper{iterate: r, bounder: b, weights: make([]float64, len(p.sums)), place: slices.Repeat([]int32{-1}, len(p.columns))}
	s.rowPlace = slices.Repeat([]int32{-1}, p.termRows()+len(p.rows))
	return s
}

// step takes a measured iterate with its bound. It returns false if round-off has spoilt the step, which it then leaves out.
func (s *stepper) step(isFirst bool, gap float64) bool {
	const mostSolves = 3
	s.isFirst = isFirst
	s.weighCurvatures()
	s.chooseRows()
	gained := 0.0
	for solves := 1; ; solves++ {
		gained = s.solve(gap)
		if !linear.Finite(gained) {
			return false
		}
		if solves == mostSolves || !s.reweigh() {
			break
		}
	}
	s.before = append(s.before[:0], s.iterate.node.X...)
	s.updateMultipliers()
	s.move()
	s.predict(gained)
	return true
}

// solve returns what the model gains, which is not finite if the step is not.
func (s *stepper) solve(gap float64) (gained float64) {
	s.chooseDirections()
	s.poseDirections()
	s.poseRows(gap)
	s.addRidge()
	gained = s.program.Solve()
	s.work += s.program.Work + len(s.directions)*len(s.directions)/4
	s.program.Work = 0
	if !linear.Finite(floats.Sum(s.program.Step) + floats.Sum(s.program.Gain)) {
		return math.NaN()
	}
	return gained
}

// reweigh reports that the step has raised a term row's weight so far that it would overshoot, and gives its curvature the new one.
func (s *stepper) reweigh() (hasChanged bool) {
	const tolerated = 1.25
	for k := range s.iterate.problem.termRows() {
		if weight := -s.multiplierAfter(k); weight > tolerated*s.weights[1+k] {
			s.weights[1+k] = weight
			hasChanged = true
		}
	}
	return hasChanged
}

// weighCurvatures lets that of a term row fade slowly, since a step without any goes to a far vertex.
func (s *stepper) weighCurvatures() {
	const fade = 0.125
	r := s.iterate
	for k, weight := range r.weights {
		if s.isFirst {
			s.weights[k] = 0
		}
		s.weights[k] = max(weight, fade*s.weights[k])
		if s.weights[k] == 0 && r.levels[k] < 0 {
			s.weights[k] = max(math.Abs(r.levels[0]), tolerance.Visible) / -r.levels[k]
		}
	}
	s.firstWeights = append(s.firstWeights[:0], s.weights...)
}

// poseDirections gives the program the Lagrangian's slopes and curvature.
func (s *stepper) poseDirections() {
	s.measureCurvature()
	q, count := &s.program, len(s.moved)
	q.Reset(len(s.directions) + len(s.rows))
	for a := range s.directions {
		d := &s.directions[a]
		q.Gain[a] = d.gain
		q.Lower[a], q.Upper[a] = d.lower, d.upper
		s.line = zeroed(s.line, count)
		s.eachAmount(d, func(i int32, rate float64) {
			if at := s.placeOf(i); at >= 0 {
				vector.AddScaled(s.line, rate, s.curvature[at*count:][:count])
			}
		})
		if at := s.placeOf(d.variable); at >= 0 && int(d.variable) >= s.iterate.problem.amounts {
			vector.AddScaled(s.line, 1, s.curvature[at*count:][:count])
		}
		row := q.Row(a)
		clear(row)
		for b := range a + 1 {
			row[b] = s.along(&s.directions[b], s.line)
			q.Row(b)[a] = row[b]
		}
		row[a] += d.bend
	}
}

func (s *stepper) placeOf(i int32) int {
	return int(s.place[i])
}

// along multiplies a direction with a vector over the moved amounts.
func (s *stepper) along(d *direction, values []float64) (total float64) {
	r := s.iterate
	if at := s.placeOf(d.variable); at >= 0 {
		total = values[at]
	}
	for _, i := range r.problem.members[d.variable] {
		if at := s.placeOf(i); at >= 0 {
			total += r.ray[i] * values[at]
		}
	}
	return total
}

func (s *stepper) measureCurvature() {
	r := s.iterate
	for _, i := range s.moved {
		s.place[i] = -1
	}
	s.moved = s.moved[:0]
	for a := range s.directions {
		s.eachAmount(&s.directions[a], func(i int32, _ float64) {
			if int(i) < r.problem.coupled && s.place[i] < 0 {
				s.addMoved(i)
			}
		})
	}
	amounts := len(s.moved)
	for _, d := range s.directions {
		if r.hasLongSteps() && slices.ContainsFunc(r.problem.members[d.variable], func(i int32) bool { return r.isUndecided[i] }) {
			s.addMoved(d.variable)
		}
	}
	s.curvature = zeroed(s.curvature, len(s.moved)*len(s.moved))
	for k, weight := range s.weights {
		if weight > 0 {
			s.work += r.tangents[k].addCurvature(&r.problem.sums[k], weight, s.moved, len(s.moved)-amounts, s.curvature)
		}
	}
}

func (s *stepper) addMoved(variable int32) {
	s.place[variable] = int32(len(s.moved))
	s.moved = append(s.moved, variable)
}

// addRidge makes the matrix definite. A direction with no curvature at all gets so little that it reaches its bound.
func (s *stepper) addRidge() {
	const farthest = 1e9
	q := &s.program
	for a, gain := range q.Gain {
		diagonal := &q.Row(a)[a]
		*diagonal *= 1 + tolerance.Tie
		if !(*diagonal > 0) {
			*diagonal = 1
			if reach := min(farthest, q.Upper[a]-q.Lower[a]); gain != 0 && reach > 0 {
				*diagonal = math.Abs(gain) / reach / 2
			}
		}
	}
}

// move gives each amount that has stepped the ray that the model has found best for it.
func (s *stepper) move() {
	r := s.iterate
	p, n := r.problem, r.node
	for a := range s.directions {
		s.eachAmount(&s.directions[a], func(i int32, rate float64) { n.X[i] += rate * s.program.Step[a] })
	}
	for a, d := range s.directions {
		if i := d.variable; int(i) < p.amounts && r.openness(i) > 0 {
			r.ray[i] = s.rayAfter(d, s.program.Step[a])
		}
	}
	for a, d := range s.directions {
		if y := d.variable; int(y) >= p.amounts {
			n.X[y] = linear.Clamp(n.X[y]+s.program.Step[a], 0, 1)
			if s.program.Step[a] == d.upper {
				n.X[y] = 1
			}
		}
	}
	for _, d := range s.directions {
		s.eachAmount(&d, func(i int32, _ float64) { s.denoise(i) })
	}
}

func (s *stepper) rayAfter(d direction, step float64) float64 {
	r, i := s.iterate, d.variable
	switch step {
	case d.lower:
		return r.node.Lower[i]
	case d.upper:
		return r.node.Upper[i]
	}
	return linear.Clamp((s.before[i]+step)/r.openness(i), r.node.Lower[i], r.node.Upper[i])
}

// denoise puts an amount on its ray if only round-off keeps it from there.
func (s *stepper) denoise(i int32) {
	r := s.iterate
	x := r.node.X
	onRay := r.openness(i) * r.ray[i]
	if math.Abs(x[i]-onRay) <= tolerance.Cancelled*(math.Abs(x[i])+math.Abs(s.before[i])) {
		x[i] = onRay
	}
}

// openFurther raises each switch to what its amounts need. The model of a step lets them pass that.
func (s *stepper) openFurther() {
	r := s.iterate
	p, n := r.problem, r.node
	for _, y := range r.switches {
		n.X[y] = linear.Clamp(n.X[y], n.Lower[y], n.Upper[y])
		for _, i := range p.members[y] {
			x := n.X[i]
			if n.X[y] == 0 && x == 0 || n.Upper[y] == 0 {
				continue
			}
			r.ray[i] = linear.Clamp(r.ray[i], n.Lower[i], n.Upper[i])
			if r.ray[i] == 0 {
				continue
			}
			isAtEnd := r.ray[i] == n.Upper[i] && x > 0 || r.ray[i] == n.Lower[i] && x < 0
			if needed := x / r.ray[i]; isAtEnd && needed > n.X[y]*(1+tolerance.Cancelled) {
				n.X[y] = min(1, needed)
			}
		}
	}
	s.work += len(r.switches) / 3
}

func (s *stepper) predict(gained float64) {
	r := s.iterate
	x := r.node.X
	s.predicted = prediction{room: gained}
	s.line = s.line[:0]
	for _, i := range s.moved {
		s.line = append(s.line, x[i]-s.before[i])
	}
	for k, weight := range s.weights {
		s.predicted.tangent += weight * r.tangents[k].value
		s.predicted.room += weight * tolerance.RoundOff * r.tangents[k].magnitude
		for at, i := range s.moved {
			if int(i) < r.problem.coupled {
				s.predicted.tangent += weight * r.tangents[k].gradient[i] * s.line[at]
			}
		}
	}
	for at, change := range s.line {
		s.predicted.room += change * vector.Dot(s.curvature[at*len(s.line):][:len(s.line)], s.line) / 2
	}
}

// shorten takes the tangents at the new point, and goes back for as long as they lie so far below the model that the step loses.
func (s *stepper) shorten() {
	const mostHalvings = 30
	r := s.iterate
	wasLifted := r.hasLongSteps()
	start := 0.0
	for k, weight := range s.weights {
		start += weight * r.tangents[k].value
	}
	for halvings, share := 0, 1.0; ; halvings++ {
		r.takeTangents()
		if wasLifted || r.hasLongSteps() { // their inertia damps the steps
			return
		}
		reached := 0.0
		for k, weight := range s.weights {
			reached += weight * r.tangents[k].value
		}
		if reached >= start+share*(s.predicted.tangent-start-s.predicted.room) || halvings == mostHalvings {
			return
		}
		share /= 2
		for i, before := range s.before {
			r.node.X[i] = (r.node.X[i] + before) / 2
		}
		r.enter(r.node)
	}
}
