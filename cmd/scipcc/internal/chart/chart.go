// Package chart gives the program's plots one look.
package chart

import (
	"bytes"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

// Chart is a line plot with its legend to the right.
type Chart struct {
	*plot.Plot
	legend plot.Legend
	width  vg.Length // of the legend
}

// New returns an empty chart with a grid.
func New(xLabel, yLabel string) *Chart {
	c := &Chart{Plot: plot.New(), legend: plot.NewLegend()}
	c.X.Label.Text, c.Y.Label.Text = xLabel, yLabel
	c.legend.Top = true
	c.legend.Left = true
	c.legend.Padding = 4
	grid := plotter.NewGrid()
	grid.Horizontal.Color = color.Gray{230}
	grid.Vertical.Color = color.Gray{230}
	c.Add(grid)
	return c
}

// Series is one line. It has no legend entry without a name.
type Series struct {
	Name          string
	Points        plotter.XYs
	Colour        int
	Dashed, Steps bool
	EndsInDot     bool
}

// Draw adds a line.
func (c *Chart) Draw(s Series) error {
	line, err := plotter.NewLine(s.Points)
	if err != nil {
		return err
	}
	line.Color = palette[s.Colour%len(palette)]
	line.Width = 1.5
	if s.Dashed {
		line.Dashes = []vg.Length{5, 3}
	}
	if s.Steps {
		line.StepStyle = plotter.PostStep
	}
	if len(s.Points) > 0 {
		c.Add(line)
	}
	if len(s.Points) > 0 && s.EndsInDot {
		c.Add(&plotter.Scatter{XYs: s.Points[len(s.Points)-1:], GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 3.5, Shape: draw.CircleGlyph{}}})
	}
	if s.Name != "" {
		c.legend.Add(s.Name, line)
		c.width = min(200, max(c.width, c.legend.TextStyle.Width(s.Name)+40))
	}
	return nil
}

// Render returns the picture as "svg", "pdf" or "png".
func (c *Chart) Render(format string) ([]byte, error) {
	const width, height = 560, 300
	target, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return nil, err
	}
	canvas := draw.New(target)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	c.Plot.Draw(draw.Crop(canvas, 4, -c.width-12, 4, -8))
	c.legend.Draw(draw.Crop(canvas, width-c.width, 0, 0, -8))
	var picture bytes.Buffer
	_, err = target.WriteTo(&picture)
	return picture.Bytes(), err
}
