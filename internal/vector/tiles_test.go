package vector

import (
	"math"
	"math/rand/v2"
	"testing"
)

func drawTile(rng *rand.Rand) (t Tile, steps []float64) {
	count := 1 + rng.IntN(12)
	t.Capped = rng.IntN(count + 1)
	t.Sizes = make([]Lanes, count)
	for k, slot := range rng.Perm(count) {
		t.Entries = append(t.Entries, Entry{Slot: int32(slot), At: int32(count - 1 - k)})
		steps = append(steps, float64(rng.IntN(2))*rng.Float64()/2)
		for lane := range Width {
			t.Sizes[k][lane] = float64(rng.IntN(2)) * math.Pow(rng.Float64(), 3)
		}
	}
	return t, steps
}

func TestAContactIsNeverBelowTheRootAndMostlyAtIt(t *testing.T) {
	lanes, exact := 0, 0
	for seed := range uint64(2000) {
		tile, steps := drawTile(rand.New(rand.NewPCG(seed, 1)))
		var u, portable Lanes
		tile.Contact(&u, steps, make([]Step, len(steps)+1))
		tile.contactSlowly(&portable, steps)
		for lane, contact := range u {
			sum := 0.0
			for k, e := range tile.Entries {
				size := tile.Sizes[e.At][lane]
				if k < tile.Capped {
					size = min(size, contact)
				}
				sum += steps[e.Slot] * size
			}
			if sum > contact+1e-12 || math.Abs(contact-portable[lane]) > 1e-12 {
				t.Fatalf("seed %d: the contact %v gives the sum %v, and is %v in portable code", seed, contact, sum, portable[lane])
			}
			lanes++
			if sum > contact-1e-12 {
				exact++
			}
		}
	}
	if 100*exact < 99*lanes {
		t.Errorf("%d of %d contacts are roots", exact, lanes)
	}
}

func TestCoefficientsAgreeWithThePortableCode(t *testing.T) {
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 2))
		tile, steps := drawTile(rng)
		firsts := make([]Lanes, len(steps))
		var rule Rule
		for lane := range Width {
			rule.Contact[lane] = rng.Float64() / 4
			rule.Slope[lane] = rng.NormFloat64()
			rule.Scale[lane] = rng.NormFloat64()
			rule.Base[lane] = rng.NormFloat64()
			for k := range firsts {
				firsts[k][lane] = rng.NormFloat64()
			}
		}
		got, want := make([]Parts, len(steps)), make([]Parts, len(steps))
		tile.AddCoefficients(got, firsts, &rule)
		tile.addCoefficientsSlowly(want, firsts, &rule)
		for slot := range got {
			if math.Abs(got[slot].Total()-want[slot].Total()) > 1e-12 {
				t.Fatalf("seed %d: %v at slot %d, want %v", seed, got[slot], slot, want[slot])
			}
		}
	}
}
