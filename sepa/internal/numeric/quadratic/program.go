// Package quadratic holds the dense linear algebra of convex quadratics: their maximum over a box, and their largest diagonal.
package quadratic

import (
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/internal/vector"
)

// Program maximises Gain'd - d'Md/2 over Lower <= d <= Upper, for a positive definite M. It is the primal active-set
// method (Nocedal and Wright, section 16.5), on a Cholesky factor that is updated as a variable is released or held.
type Program struct {
	Gain, Lower, Upper []float64
	// Step is the solution. Solve leaves the gradient there in Gain.
	Step []float64
	// Work counts multiplications, in sixteens.
	Work int

	size      int
	matrix    []float64
	free      []int
	isFree    []bool
	factor    []float64 // lower triangular, over the free variables
	direction []float64
	rotations [][2]float64
}

// Reset makes room for that many variables. All data must then be set.
func (p *Program) Reset(size int) {
	p.size = size
	p.matrix = vector.Resized(p.matrix, size*size)
	p.factor = vector.Resized(p.factor, size*size)
	p.isFree = vector.Resized(p.isFree, size)
	for _, values := range [...]*[]float64{&p.Gain, &p.Lower, &p.Upper, &p.Step, &p.direction} {
		*values = vector.Resized(*values, size)
	}
}

// Row is one of M.
func (p *Program) Row(i int) []float64 { return p.matrix[i*p.size:][:p.size] }

func (p *Program) factorRow(at int) []float64 { return p.factor[at*p.size:][:at+1] }

// IsFree reports that a variable of the solution is held by no bound.
func (p *Program) IsFree(i int) bool { return p.isFree[i] }

// Solve returns what it gains over the point of the box that is nearest to zero.
func (p *Program) Solve() (gained float64) {
	p.start()
	released := -1
	for range 4*p.size + 8 {
		gain, blocked := p.advance()
		gained += gain
		if blocked >= 0 {
			if blocked == released && gain == 0 { // its gradient was round-off
				break
			}
			continue
		}
		released = p.mostWanted()
		if released < 0 || !p.release(released) {
			break
		}
	}
	return gained
}

func (p *Program) start() {
	p.free = p.free[:0]
	clear(p.isFree)
	for i := range p.size {
		p.Step[i] = max(p.Lower[i], min(p.Upper[i], 0))
		if p.Step[i] != 0 {
			vector.AddScaled(p.Gain, -p.Step[i], p.Row(i))
		}
		if p.Lower[i] < 0 && 0 < p.Upper[i] {
			p.release(i)
		}
	}
}

// forward solves with the factor, in place.
func (p *Program) forward(values []float64) {
	for at := range values {
		row := p.factorRow(at)
		values[at] = (values[at] - vector.Dot(row[:at], values[:at])) / row[at]
	}
	p.Work += len(values) * (len(values) + 24) / 32
}

// backward solves with its transpose.
func (p *Program) backward(values []float64) {
	for at := len(values) - 1; at >= 0; at-- {
		row := p.factorRow(at)
		values[at] /= row[at]
		vector.AddScaled(values[:at], -values[at], row[:at])
	}
	p.Work += len(values) * (len(values) + 24) / 32
}

// release borders the factor. It returns false if round-off leaves no pivot.
func (p *Program) release(i int) bool {
	last := len(p.free)
	row, entries := p.factorRow(last), p.Row(i)
	for at, other := range p.free {
		row[at] = entries[other]
	}
	p.forward(row[:last])
	pivot := entries[i] - vector.Dot(row[:last], row[:last])
	if !(pivot > tolerance.SumNoise*entries[i]) {
		return false
	}
	row[last] = math.Sqrt(pivot)
	p.free = append(p.free, i)
	p.isFree[i] = true
	return true
}

// hold deletes a row of the factor, and makes the rest triangular again by Givens rotations.
func (p *Program) hold(at int) {
	p.isFree[p.free[at]] = false
	p.free = slices.Delete(p.free, at, at+1)
	p.rotations = p.rotations[:0]
	for next := at; next < len(p.free); next++ {
		row := p.factorRow(next + 1)
		left := row[at] // which each rotation hands on to the next
		for k, turn := range p.rotations {
			right := row[at+k+1]
			row[at+k] = turn[0]*left + turn[1]*right
			left = turn[0]*right - turn[1]*left
		}
		length := math.Sqrt(left*left + row[next+1]*row[next+1])
		p.rotations = append(p.rotations, [2]float64{left / length, row[next+1] / length})
		row[next] = length
		copy(p.factorRow(next), row)
	}
	p.Work += len(p.rotations) * (len(p.rotations) + 12) / 8
}

// advance goes to the maximum over the free variables, or to the bound that stops one of them on the way.
func (p *Program) advance() (gained float64, blocked int) {
	direction := p.direction[:len(p.free)]
	for at, i := range p.free {
		direction[at] = p.Gain[i]
	}
	p.forward(direction)
	full := vector.Dot(direction, direction)
	p.backward(direction)
	share, first := p.longestShare(direction)
	for at, i := range p.free {
		p.Step[i] = max(p.Lower[i], min(p.Upper[i], p.Step[i]+share*direction[at]))
		vector.AddScaled(p.Gain, -share*direction[at], p.Row(i))
	}
	p.Work += len(p.free) * (p.size + 24) / 16
	gained = full * share * (1 - share/2)
	if first < 0 {
		return gained, -1
	}
	blocked = p.free[first]
	p.Step[blocked] = p.Lower[blocked]
	if direction[first] > 0 {
		p.Step[blocked] = p.Upper[blocked]
	}
	p.hold(first)
	return gained, blocked
}

// longestShare is that of the direction which stays in the box, and the position of the variable that limits it, or -1.
func (p *Program) longestShare(direction []float64) (share float64, first int) {
	share, first = 1, -1
	for at, i := range p.free {
		to := p.Step[i] + share*direction[at]
		if to < p.Lower[i] {
			share, first = (p.Lower[i]-p.Step[i])/direction[at], at
		} else if to > p.Upper[i] {
			share, first = (p.Upper[i]-p.Step[i])/direction[at], at
		}
	}
	return share, first
}

// mostWanted is the held variable that would gain most alone, or -1.
func (p *Program) mostWanted() (best int) {
	best = -1
	most := 0.0
	for i, gain := range p.Gain {
		hasRoom := gain > 0 && p.Step[i] < p.Upper[i] || gain < 0 && p.Step[i] > p.Lower[i]
		if p.isFree[i] || !hasRoom {
			continue
		}
		if alone := gain * gain / p.Row(i)[i]; alone > most {
			best, most = i, alone
		}
	}
	return best
}
