package vector

import "github.com/scipcc/scipcc/internal/tolerance"

// A tile is Width sparse sums side by side, one in each lane. It has an entry for every slot that any of
// them holds, with a size in each lane, which is zero where that sum lacks the slot.

// Width is the number of lanes.
const Width = 8

// Lanes holds one number for each sum of a tile.
type Lanes [Width]float64

// Parts is a number that is kept as four summands.
type Parts [4]float64

// Total adds them up.
func (p *Parts) Total() float64 { return (p[0] + p[1]) + (p[2] + p[3]) }

// Entry names a slot, and the place of its sizes.
type Entry struct{ Slot, At int32 }

// Tile is one such, within arrays that many share. Nothing checks that the entries are in range.
type Tile struct {
	Entries []Entry
	Capped  int // the first that many entries can be large. Their sizes are not negative.
	Sizes   []Lanes
}

// Step is scratch for [Tile.Contact], whose assembly keeps a place and a length in it.
type Step struct {
	_ int64
	_ float64
}

// contactRounds is how many Newton steps [Tile.Contact] takes at most. More hardly ever change it.
const contactRounds = 4

// Contact comes down towards the largest u, in each lane, with
//
//	u = sum over the capped entries of step * min(size, u) + sum over the others of step * size.
//
// The steps are by slot, and not negative. scratch needs one more element than there are entries.
func (t *Tile) Contact(u *Lanes, steps []float64, scratch []Step) {
	if len(t.Entries) == 0 {
		*u = Lanes{}
	} else if !contactFast(t, u, steps, scratch[:len(t.Entries)+1]) {
		t.contactSlowly(u, steps)
	}
}

func (t *Tile) contactSlowly(u *Lanes, steps []float64) {
	for lane := range u {
		rest := t.total(lane, t.Entries[t.Capped:], steps)
		u[lane] = rest + t.total(lane, t.Entries[:t.Capped], steps)
		for round := 0; round < contactRounds && t.Capped > 0; round++ {
			small, room := rest, 1.0
			for _, e := range t.Entries[:t.Capped] {
				if size := t.Sizes[e.At][lane]; size > u[lane] {
					room -= steps[e.Slot]
				} else {
					small += size * steps[e.Slot]
				}
			}
			next := small / max(room, tolerance.RoundOff)
			if !(next < u[lane]) {
				break
			}
			u[lane] = next
		}
	}
}

func (t *Tile) total(lane int, entries []Entry, steps []float64) (total float64) {
	for _, e := range entries {
		total += t.Sizes[e.At][lane] * steps[e.Slot]
	}
	return total
}

// Rule gives an entry, in each lane, the coefficient Scale * first - Base if it is capped and its
// size exceeds Contact, and else Slope * size.
type Rule struct{ Contact, Slope, Scale, Base Lanes }

// AddCoefficients adds those of all lanes to the sums, by slot. firsts is parallel to the sizes, and may be nil if nothing is capped.
func (t *Tile) AddCoefficients(sums []Parts, firsts []Lanes, rule *Rule) {
	if len(t.Entries) > 0 && !addCoefficientsFast(t, sums, firsts, rule) {
		t.addCoefficientsSlowly(sums, firsts, rule)
	}
}

func (t *Tile) addCoefficientsSlowly(sums []Parts, firsts []Lanes, rule *Rule) {
	for k, e := range t.Entries {
		total := 0.0
		for lane, size := range &t.Sizes[e.At] {
			if k < t.Capped && size > rule.Contact[lane] {
				total += rule.Scale[lane]*firsts[e.At][lane] - rule.Base[lane]
			} else {
				total += rule.Slope[lane] * size
			}
		}
		sums[e.Slot][0] += total
	}
}
