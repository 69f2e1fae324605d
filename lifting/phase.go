package lifting

import "math"

// run is count copies of one first-phase item. Runs are never expanded, since
// count may be huge.
type run struct {
	size, count float64
	zeta        float64 // the item's coefficient, rounded down
	before      float64 // A: the total size of the earlier runs
	credit      float64 // C: the total of their coefficients
}

// phase is a second-phase lifting function: eta for type I and phi for type II.
type phase struct {
	sign   float64 // of the first-phase steps: 1 for type I, -1 for type II
	lo, hi float64 // bounds of t
	runs   []run
}

// window returns the piece of the function that holds for an item of this size,
// and the least size for which it holds. It takes the shortest prefix of the
// runs that exceeds the item (Theorem 4.9), or all of them.
func (p *phase) window(size float64) (w window, from float64) {
	w = window{lo: p.lo, hi: p.hi}
	if len(p.runs) == 0 {
		return w, 0
	}
	lo, hi := 0, len(p.runs)
	for hi-lo > 1 {
		if middle := (lo + hi) / 2; p.runs[middle].before <= size {
			lo = middle
		} else {
			hi = middle
		}
	}
	r := &p.runs[lo]
	copies := math.Floor((size-r.before)/r.size) + 1
	if copies > r.count {
		copies = r.count
	}
	w.shift = p.sign * (r.before + copies*r.size)
	w.credit = r.credit + copies*r.zeta
	return w, r.before + (copies-1)*r.size
}

// firstPhase describes the items lifted first by a two-phase family.
type firstPhase struct {
	sign      float64
	high      bool
	side      *side
	threshold float64 // k a_s: smaller items are left out of the runs
	atEnd     bool    // k = 1, or k = mu_s for type II
}

func (s *Separator) firstPhase(fr *frame, family Family) firstPhase {
	if family == TwoPhaseI {
		return firstPhase{sign: 1, side: &s.rising, threshold: -fr.lo * fr.size, atEnd: fr.lo == -1}
	}
	return firstPhase{sign: -1, high: true, side: &s.falling, threshold: (fr.hi + 1) * fr.size, atEnd: fr.hi == 0}
}

// leavesOut reports whether some first-phase item is below the threshold.
func (s *Separator) leavesOut(first firstPhase, seed int) bool {
	if n := len(first.side.size); n > 0 && first.side.size[n-1] < first.threshold {
		return true
	}
	for i := len(s.inner) - 1; i >= 0 && s.inner[i].size < first.threshold; i-- {
		if i != seed && s.inner[i].high == first.high {
			return true
		}
	}
	return false
}

// secondPhase returns the strongest closed form for items up to size reach.
func (s *Separator) secondPhase(fr *frame, family Family, seed int, reach float64) phase {
	first := s.firstPhase(fr, family)
	if !first.atEnd {
		return s.restrictedPhase(fr, first, seed, reach, s.leavesOut(first, seed))
	}
	// (46), (73): the seed is an item like the others, even when it is at zero.
	first.threshold = 0
	t := (-1 - first.sign) / 2
	return phase{sign: first.sign, lo: t, hi: t, runs: s.listRuns(fr, first, seed, true, reach)}
}

// restrictedPhase is (43) or (72), and with relax set the upper bound (49) or (69).
func (s *Separator) restrictedPhase(fr *frame, first firstPhase, seed int, reach float64, relax bool) phase {
	p := phase{sign: first.sign, lo: fr.lo, hi: fr.hi, runs: s.listRuns(fr, first, seed, false, reach)}
	if relax && first.sign > 0 {
		p.hi = math.Inf(1)
	} else if relax {
		p.lo = math.Inf(-1)
	}
	return p
}

// listRuns merges the first-phase items by falling size until they exceed reach.
func (s *Separator) listRuns(fr *frame, first firstPhase, seed int, withSeed bool, reach float64) []run {
	s.runs = s.runs[:0]
	box := &s.point.box
	isListed := func(inner int) bool {
		if inner == seed {
			return withSeed
		}
		return s.inner[inner].high == first.high
	}
	var next run
	for onBound, inner := 0, 0; next.before <= reach; {
		for inner < len(s.inner) && !isListed(inner) {
			inner++
		}
		hasOnBound := onBound < len(first.side.size)
		hasInner := inner < len(s.inner)
		switch {
		case hasOnBound && (!hasInner || first.side.size[onBound] >= s.inner[inner].size):
			column := s.term.Index[first.side.position[onBound]]
			next.size = first.side.size[onBound]
			next.count = box.Upper[column] - box.Lower[column]
			onBound++
		case hasInner:
			next.size = s.inner[inner].size
			next.count = s.inner[inner].hi - s.inner[inner].lo
			inner++
		default:
			return s.runs
		}
		if next.size < first.threshold {
			break
		}
		zeta, noise := fr.evaluate(first.sign*next.size, fr.exact())
		next.zeta = zeta - noise
		s.runs = append(s.runs, next)
		next.before += next.count * next.size
		next.credit += next.count * next.zeta
	}
	return s.runs
}
