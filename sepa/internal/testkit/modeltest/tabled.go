package modeltest

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"gonum.org/v1/gonum/floats"
)

// Tabled spells out piecewise-linear functions of integer sums in linear rows, and maximises their sum.
type Tabled struct {
	Builder
	Integers int
	tables   []table
}

type table struct {
	input          linear.Form
	points, values []float64
}

// TableSpellings are the formulations that [DrawTabled] takes in turn.
var TableSpellings = []string{"cuts", "weights", "increments", "adjacent weights"}

// DrawTabled has three tables. Only the formulations that have logic get values that are not concave.
func DrawTabled(seed uint64) *Tabled {
	rng := rand.New(rand.NewPCG(seed, 13))
	d := &Tabled{Builder: NewBuilder(), Integers: 4}
	var integers []int32
	for range d.Integers {
		integers = append(integers, d.Integer(0, 2, -rng.Float64()))
	}
	spelling := TableSpellings[seed%uint64(len(TableSpellings))]
	for range 3 {
		t := table{input: Over(integers, func() float64 { return 0.3 + rng.Float64() }), points: []float64{0, 1.5, 4, 11}, values: []float64{0}}
		slopes := []float64{2 + rng.Float64(), 1 + rng.Float64(), rng.Float64()}
		if spelling == "increments" || spelling == "adjacent weights" {
			rng.Shuffle(len(slopes), func(i, j int) { slopes[i], slopes[j] = slopes[j], slopes[i] })
		}
		for k, slope := range slopes {
			t.values = append(t.values, t.values[k]+slope*(t.points[k+1]-t.points[k]))
		}
		d.tables = append(d.tables, t)
		switch spelling {
		case "cuts":
			d.addCuts(t, slopes)
		case "increments":
			d.addIncrements(t, slopes)
		default:
			d.addWeights(t, spelling != "weights")
		}
	}
	d.Seal()
	return d
}

func (d *Tabled) addCuts(t table, slopes []float64) {
	output := d.Real(math.Inf(-1), math.Inf(1), 1)
	for k, slope := range slopes {
		excess := t.input.Scaled(-slope)
		excess.Add(output, 1)
		d.AtMost(excess, t.values[k]-slope*t.points[k])
	}
}

func (d *Tabled) addWeights(t table, areAdjacent bool) {
	var total linear.Form
	var zeros []linear.Row
	rest := t.input.Scaled(1)
	for k, point := range t.points {
		weight := d.Real(0, 1, t.values[k])
		total.Add(weight, 1)
		rest.Add(weight, -point)
		zeros = append(zeros, linear.NewRow(0, Sum(1, weight), 0))
	}
	d.Equal(total, 1)
	d.Equal(rest, 0)
	if areAdjacent {
		d.AddAdjacency(zeros)
	}
}

func (d *Tabled) addIncrements(t table, slopes []float64) {
	rest, previous := t.input.Scaled(1), int32(-1)
	for k, slope := range slopes {
		length := t.points[k+1] - t.points[k]
		share := d.Real(0, 1, slope*length)
		rest.Add(share, -length)
		if previous >= 0 {
			isFull := d.Integer(0, 1, 0)
			d.AtMost(Sum(1, share, -1, isFull), 0)
			d.AtMost(Sum(1, isFull, -1, previous), 0)
		}
		previous = share
	}
	d.Equal(rest, 0)
}

// Worth is the best objective with the first integer columns of x.
func (d *Tabled) Worth(x []float64) float64 {
	value := floats.Dot(d.Profit[:d.Integers], x[:d.Integers])
	for _, t := range d.tables {
		z := t.input.At(x)
		k := sort.SearchFloat64s(t.points[1:], z)
		value += t.values[k] + (z-t.points[k])*(t.values[k+1]-t.values[k])/(t.points[k+1]-t.points[k])
	}
	return value
}
