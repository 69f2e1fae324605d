package listing

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/chart"
	"github.com/scipcc/scipcc/lifting"
)

const (
	greedyKey = "greedy"
	// maxOrdered is the most variables whose orders are all listed.
	maxOrdered = 7
)

// Greedy lists the distinct greedy cuts of a convex term, or only the lowest at the point if there is one.
func Greedy(term *lifting.Term, box lifting.Box, point []float64) (entries []Entry, err error) {
	n := len(term.Index)
	if point == nil && n > maxOrdered {
		return nil, fmt.Errorf("a convex function has a cut for each order of its variables; use --point, or at most %d", maxOrdered)
	}
	var greedy lifting.Greedy
	known := map[string]bool{}
	add := func(x []float64) {
		e := Entry{Coefficients: make([]float64, n), Family: greedyKey, AtUpper: []int{}, Facet: new(true), Proof: "of the concave envelope"}
		e.Constant, _ = greedy.Cut(term, box, x, e.Coefficients)
		if text := e.rightSide(plain, " x%d"); !known[text] {
			known[text] = true
			entries = append(entries, e)
		}
	}
	if point != nil {
		add(point)
		return entries, nil
	}
	// Each order is that of a point whose variables have gone different shares of their way.
	var order func(ranks []int)
	order = func(ranks []int) {
		if len(ranks) < n {
			for rank := range n {
				if !slices.Contains(ranks, rank) {
					order(append(ranks, rank))
				}
			}
			return
		}
		x := make([]float64, n)
		for i, rank := range ranks {
			share := float64(n-rank) / float64(n+1)
			if term.Coef[i] < 0 {
				share = 1 - share
			}
			x[i] = box.Lower[i] + share*(box.Upper[i]-box.Lower[i])
		}
		add(x)
	}
	order(nil)
	return entries, nil
}

// PlotEnvelope draws a function and its concave envelope on [lo, hi], as "svg" or "png".
func PlotEnvelope(f, envelope func(float64) float64, lo, hi float64, format string) ([]byte, error) {
	const samples = 600
	c := chart.New("z", "value")
	for colour, name := range []string{"f", "concave envelope"} {
		var points plotter.XYs
		for i := range samples + 1 {
			z := math.Min(hi, lo+(hi-lo)*float64(i)/samples)
			points = append(points, plotter.XY{X: z, Y: []func(float64) float64{f, envelope}[colour](z)})
		}
		if err := c.Draw(chart.Series{Name: name, Points: points, Colour: colour, Dashed: colour == 1}); err != nil {
			return nil, err
		}
	}
	return c.Render(format)
}
