package linear

// Breakpoint is the multiplier of a row at which a variable changes sides, and what that does to the row.
type Breakpoint struct{ At, Weight float64 }

// Multiplier solves the row as a fractional knapsack. activity is that of the best point without the row. It reorders the breakpoints.
func (r Row) Multiplier(activity float64, breaks []Breakpoint) float64 {
	sign, excess := 1.0, activity-r.RHS
	if activity < r.LHS {
		sign, excess = -1, r.LHS-activity
	}
	if !(excess > 0) {
		return 0
	}
	ahead := breaks[:0]
	for _, next := range breaks {
		next.At *= sign
		if next.At > 0 || next.At == 0 && sign < 0 {
			ahead = append(ahead, next)
		}
	}
	return sign * WeightedSelect(ahead, excess)
}

// WeightedSelect returns the least breakpoint up to which the weights reach the amount, or else
// the largest. It is quickselect, and reorders the breakpoints.
func WeightedSelect(breaks []Breakpoint, amount float64) (pivot float64) {
	for len(breaks) > 0 {
		pivot = breaks[len(breaks)/2].At
		less, greater := 0, len(breaks) // breaks[:less] are below the pivot, and breaks[greater:] above it
		below, equal := 0.0, 0.0        // weights
		for k := 0; k < greater; {
			switch next := breaks[k]; {
			case next.At < pivot:
				breaks[k], breaks[less] = breaks[less], next
				below += next.Weight
				less++
				k++
			case next.At > pivot:
				greater--
				breaks[k], breaks[greater] = breaks[greater], next
			default:
				equal += next.Weight
				k++
			}
		}
		switch {
		case below >= amount:
			breaks = breaks[:less]
		case below+equal >= amount:
			return pivot
		default:
			breaks = breaks[greater:]
			amount -= below + equal
		}
	}
	return pivot
}
