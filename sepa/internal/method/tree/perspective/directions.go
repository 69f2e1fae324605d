package perspective

import (
	"math"
	"slices"
)

// direction is one variable of a Newton step. That of a switch moves its amounts along their rays, and that of an amount moves it alone.
type direction struct {
	variable     int32
	lower, upper float64
	gain         float64 // the Lagrangian's slope along it
	bend         float64 // of the own terms
}

// entrant is a switch or an amount at a bound, which would gain by leaving it.
type entrant struct {
	variable int32
	gain     float64
}

// chooseDirections takes what is not at a bound, and the few others that would gain most.
func (s *stepper) chooseDirections() {
	const fewestEntrants = 6
	r := s.iterate
	n := r.node
	s.directions, s.entrants = s.directions[:0], s.entrants[:0]
	for _, y := range r.switches {
		switch {
		case n.Lower[y] == n.Upper[y]:
		case n.X[y] > 0:
			s.addSwitch(y)
		case s.bounder.gain[y] > 0:
			s.entrants = append(s.entrants, entrant{y, s.bounder.gain[y]})
		}
	}
	for _, i := range r.live {
		s.considerAmount(i)
	}
	if most := max(fewestEntrants, len(s.directions)/2); len(s.entrants) > most {
		slices.SortFunc(s.entrants, byFallingGain)
		s.work += 4 * len(s.entrants)
		s.entrants = s.entrants[:most]
	}
	for _, e := range s.entrants {
		s.admit(e.variable)
	}
	s.work += len(r.live) / 2
}

func (s *stepper) admit(variable int32) {
	const farthest = 1e9
	r := s.iterate
	if int(variable) < r.problem.amounts {
		s.directions = append(s.directions, s.directionOf(variable))
		return
	}
	for _, i := range r.problem.members[variable] {
		r.ray[i] = s.bounder.best[i]
		if math.IsInf(r.ray[i], 0) {
			r.ray[i] = math.Copysign(farthest, r.ray[i])
		}
	}
	s.addSwitch(variable)
}

func (s *stepper) addSwitch(y int32) {
	r := s.iterate
	d := direction{variable: y, lower: -r.node.X[y], upper: 1 - r.node.X[y], gain: r.reduced[y]}
	for _, i := range r.problem.members[y] {
		value, _ := r.ownEvaluator.at(i, r.ray[i], r.weights)
		d.gain += r.reduced[i]*r.ray[i] + value
	}
	s.directions = append(s.directions, d)
}

func (s *stepper) considerAmount(i int32) {
	r := s.iterate
	y := r.openness(i)
	if y == 0 && r.node.X[i] == 0 {
		return
	}
	d := s.directionOf(i)
	isAtBound := d.lower == 0 || d.upper == 0
	switch wantsOut := d.gain > 0 && d.upper > 0 || d.gain < 0 && d.lower < 0; {
	case !isAtBound:
		s.directions = append(s.directions, d)
	case wantsOut:
		s.entrants = append(s.entrants, entrant{i, d.gain * y * (s.bounder.best[i] - r.ray[i])})
	case y == 1 && d.lower < d.upper && !s.isFirst: // new multipliers may want it
		s.entrants = append(s.entrants, entrant{i, 0})
	}
}

// directionOf an amount expands y h(x / y) about the ray.
func (s *stepper) directionOf(i int32) direction {
	r := s.iterate
	n := r.node
	y, x := r.openness(i), n.X[i]
	if y == 0 {
		return direction{variable: i, lower: -x, upper: -x}
	}
	_, slope := r.ownEvaluator.at(i, r.ray[i], r.weights)
	d := direction{variable: i, lower: y*n.Lower[i] - x, upper: y*n.Upper[i] - x}
	d.bend = r.ownEvaluator.bendAt(i, r.ray[i], n.Upper[i]-n.Lower[i], s.weights) / y
	d.gain = r.reduced[i] + slope - d.bend*(x-y*r.ray[i])
	return d
}

// eachAmount visits those that a direction moves, with their rates.
func (s *stepper) eachAmount(d *direction, visit func(i int32, rate float64)) {
	r := s.iterate
	if int(d.variable) < r.problem.amounts {
		visit(d.variable, 1)
	}
	for _, i := range r.problem.members[d.variable] {
		visit(i, r.ray[i])
	}
}
