package localsearch

import (
	"math"
	"slices"
)

// thermostat finds the temperature at which a wanted share of the losing moves is made. It starts at zero, where none is.
type thermostat struct {
	temperature float64
	losses      []float64 // of the moves that were drawn since it last steered
}

// steer takes its first temperature from one sample, and then only nudges it, since a sample is small.
func (t *thermostat) steer(wanted float64) {
	const leastSample, gentleness, mostAtOnce = 16, 0.1, 1.2
	if len(t.losses) < leastSample {
		return
	}
	if t.temperature == 0 {
		t.temperature = slices.Min(t.losses) / 8
		for t.shareMade() < wanted {
			t.temperature *= mostAtOnce
		}
	}
	surplus := t.shareMade()/wanted - 1
	t.temperature *= max(1/mostAtOnce, math.Exp(-gentleness*surplus))
	t.losses = t.losses[:0]
}

func (t *thermostat) shareMade() (share float64) {
	for _, loss := range t.losses {
		share += math.Exp(-loss / t.temperature)
	}
	return share / float64(len(t.losses))
}
