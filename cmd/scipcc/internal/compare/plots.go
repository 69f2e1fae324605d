package compare

import (
	"encoding/base64"
	"errors"
	"html/template"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/chart"
)

// embedded makes a chart the source of an image, in which no text can act as markup.
func embedded(c *chart.Chart) (template.URL, error) {
	svg, err := c.Render("svg")
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), err
}

// logarithmic gives an axis a log scale with ticks at 1, 2 and 5, or at the powers of ten if it is long.
func logarithmic(axis *plot.Axis, lo, hi float64) {
	axis.Scale = plot.LogScale{}
	axis.Min = lo
	axis.Max = hi
	var ticks plot.ConstantTicks
	for power := math.Floor(math.Log10(lo)); math.Pow(10, power) <= hi; power++ {
		for _, digit := range []float64{1, 2, 5} {
			tick := plot.Tick{Value: digit * math.Pow(10, power)}
			if digit == 1 || hi/lo < 500 {
				tick.Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
			}
			if lo <= tick.Value && tick.Value <= hi {
				ticks = append(ticks, tick)
			}
		}
	}
	axis.Tick.Marker = ticks
}

// tick is the least time that counts.
const tick = 0.01

// performanceProfile is the plot of Dolan and Moré.
func (r *Report) performanceProfile() (*chart.Chart, error) {
	bySetting, widest := r.common(), 2.0
	ratios := map[string][]float64{}
	for _, setting := range r.settings {
		for i, record := range bySetting[setting] {
			fastest := math.Inf(1)
			for _, runs := range bySetting {
				if runs[i].isSolved() {
					fastest = min(fastest, max(tick, runs[i].SolveTime))
				}
			}
			if ratio := max(tick, record.SolveTime) / fastest; record.isSolved() {
				ratios[setting] = append(ratios[setting], ratio)
				widest = max(widest, 1.3*ratio)
			}
		}
	}
	c := chart.New("time as a multiple of the fastest setting's", "share of instances solved")
	for k, setting := range r.settings {
		points, share := plotter.XYs{{X: 1}}, 0.0
		for _, ratio := range slices.Sorted(slices.Values(ratios[setting])) {
			share += 1 / float64(len(bySetting[setting]))
			points = append(points, plotter.XY{X: ratio, Y: share})
		}
		if err := c.Draw(chart.Series{Name: printable(shown(setting)), Points: append(points, plotter.XY{X: widest, Y: share}), Colour: k, Steps: true}); err != nil {
			return nil, err
		}
	}
	logarithmic(&c.X, 1, widest)
	c.Y.Min, c.Y.Max = -0.02, 1.02
	return c, nil
}

// figure is a chart of one instance.
type figure struct {
	Name  string
	chart *chart.Chart
}

// Image is for the page.
func (f figure) Image() (template.URL, error) { return embedded(f.chart) }

// Picture is one plot as a file of its own.
type Picture struct {
	Suffix  string // for the file's name
	Content []byte
}

// Pictures are in "svg" or "pdf": the performance profile, and then the bounds over time for each row of the report, with the instance as its title.
func (r *Report) Pictures(format string) (pictures []Picture, err error) {
	profile, err := r.performanceProfile()
	if err != nil {
		return nil, err
	}
	bounds, err := r.boundPlots()
	if err != nil {
		return nil, err
	}
	for i, f := range append([]figure{{chart: profile}}, bounds...) {
		var picture Picture
		if i > 0 {
			picture.Suffix = "-bounds-" + strconv.Itoa(i)
		}
		f.chart.Title.Text = printable(f.Name)
		picture.Content, err = f.chart.Render(format)
		if err != nil {
			return nil, err
		}
		pictures = append(pictures, picture)
	}
	return pictures, nil
}

func (r *Report) boundPlots() (figures []figure, err error) {
	for _, cell := range r.cells {
		first := r.matching(func(record Record) bool { return record.Cell == cell })[0]
		best, known := r.best[first.Model]
		if !known {
			continue
		}
		c, err := r.boundPlot(r.matching(func(record Record) bool { return record.Instance == first.Instance }), best)
		if err != nil {
			return nil, err
		}
		figures = append(figures, figure{first.Instance, c})
	}
	return figures, nil
}

func (r *Report) boundPlot(runs []Record, best float64) (*chart.Chart, error) {
	c := chart.New("seconds", "objective")
	// The first bounds are far off, and would flatten the rest.
	reach, latest := 0.02*math.Abs(best)+1e-6, 10*tick
	earliest := tick
	for _, record := range runs {
		earliest = max(1e-4, min(earliest, record.SolveTime/3))
		for _, value := range []float64{float64(record.RootDualBound), float64(record.Objective)} {
			if distance := math.Abs(value - best); distance < math.Abs(best) {
				reach = max(reach, 1.5*distance)
			}
		}
	}
	for _, record := range runs {
		var lines [2]plotter.XYs
		for _, sample := range record.Trace {
			latest = max(latest, float64(sample[0]))
			for i, value := range sample[1:] {
				if value.IsKnown() {
					at := plotter.XY{X: max(earliest, float64(sample[0])), Y: max(best-2*reach, min(best+2*reach, float64(value)))}
					if len(lines[i]) == 0 { // a bound comes in from infinity, so that even a single one makes a line
						lines[i] = plotter.XYs{{X: at.X, Y: best + record.sense()*float64(4*i-2)*reach}}
					}
					lines[i] = append(lines[i], at)
				}
			}
		}
		colour := slices.Index(r.settings, record.Setting)
		err := errors.Join(
			c.Draw(chart.Series{Name: printable(shown(record.Setting)), Points: lines[0], Colour: colour, Steps: true, EndsInDot: record.isSolved()}),
			c.Draw(chart.Series{Points: lines[1], Colour: colour, Steps: true, Dashed: true}))
		if err != nil {
			return nil, err
		}
	}
	logarithmic(&c.X, earliest, 1.2*latest)
	c.Y.Min, c.Y.Max = best-reach, best+reach
	return c, nil
}
