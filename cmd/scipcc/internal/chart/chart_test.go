package chart

import (
	"bytes"
	"encoding/xml"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/plotter"
)

func TestALegendKeepsItsNamesAsText(t *testing.T) {
	const name = `<script>a & "b"</script>`
	c := New("seconds", "gap")
	if err := c.Draw(Series{Name: name, Points: plotter.XYs{{X: 0, Y: 1}, {X: 2, Y: 0}}, Colour: 99, Dashed: true, Steps: true, EndsInDot: true}); err != nil {
		t.Fatal(err)
	}
	svg, err := c.Render("svg")
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
	if !slices.Contains(texts, name) || !slices.Contains(texts, "seconds") {
		t.Errorf("the picture says %q", texts)
	}
}

func TestAPointThatIsNoNumberAndAnUnknownFormatAreErrors(t *testing.T) {
	c := New("x", "y")
	if _, err := c.Render("doc"); err == nil || c.Draw(Series{Points: plotter.XYs{{X: math.NaN()}}}) == nil {
		t.Error("one of them passes")
	}
}
