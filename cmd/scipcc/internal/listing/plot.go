package listing

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/plotter"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/chart"
	"github.com/scipcc/scipcc/lifting"
)

// Plot draws the lifting functions of a seed for delta from lo to hi, as "svg" or "png".
// It subtracts the line with the seed's own slope, which would hide their differences.
func Plot(set *lifting.Set, seed lifting.Seed, size, lo, hi float64, format string) ([]byte, error) {
	l, err := set.Lifting(seed)
	if err != nil {
		return nil, err
	}
	type function struct {
		name string
		f    func(float64) float64
	}
	eta := function{"η upper bound (type I)", l.EtaUpper}
	phi := function{"φ upper bound (type II)", l.PhiUpper}
	if exact, err := l.Eta(); err == nil {
		eta = function{"η (type I)", exact}
	}
	if exact, err := l.Phi(); err == nil {
		phi = function{"φ (type II)", exact}
	}
	c := chart.New("δ", "lifting function minus the seed's line")
	c.Title.Text = fmt.Sprintf("seed x%d, k = %v", seed.Variable+1, seed.Step)
	const samples = 600
	for colour, curve := range []function{{"Z (single-phase)", l.Z}, eta, phi, {"ζ (exact, first phase)", l.Zeta}} {
		var points plotter.XYs
		for i := range samples + 1 {
			delta := lo + (hi-lo)*float64(i)/samples
			if value := curve.f(delta) - delta*l.Rho()/size; math.Abs(value) < math.Inf(1) {
				points = append(points, plotter.XY{X: delta, Y: value})
			}
		}
		if err := c.Draw(chart.Series{Name: curve.name, Points: points, Colour: colour, Dashed: colour == 3}); err != nil {
			return nil, err
		}
	}
	return c.Render(format)
}
