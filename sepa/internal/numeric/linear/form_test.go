package linear

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const width = 6

// draw may repeat columns.
func draw(rng *rand.Rand) (f Form) {
	f.Constant = float64(rng.IntN(5) - 2)
	for range 1 + rng.IntN(8) {
		f.Add(rng.Int32N(width), float64(rng.IntN(4))-1.5)
	}
	return f
}

func merged(rng *rand.Rand) Form {
	f := draw(rng)
	new(Scratch).Merge(&f)
	if len(f.Index) == 0 {
		return Single(0, 1)
	}
	return f
}

// corner is one of the box [-1, 2] in each column.
func corner(number int) (x []float64) {
	for column := range width {
		x = append(x, float64(number>>column&1)*3-1)
	}
	return x
}

func TestMergingKeepsTheValuesAndTheRangeIsThatOfTheCorners(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		written := draw(rng)
		f := written.Scaled(1)
		new(Scratch).Merge(&f)
		least, most := math.Inf(1), math.Inf(-1)
		for number := range 1 << width {
			x := corner(number)
			least, most = min(least, written.At(x)), max(most, written.At(x))
			if f.At(x) != written.At(x) || f.Magnitude(x) < math.Abs(f.At(x)) {
				t.Fatalf("%v became %v", written, f)
			}
		}
		if lo, hi := f.Range(corner(0), corner(1<<width-1)); lo != least || hi != most || slices.Contains(f.Coefs, 0) || !f.IsFinite() {
			t.Fatalf("%v ranges over [%v, %v], want [%v, %v]", f, lo, hi, least, most)
		}
	}
}

func TestMultiplesOfAFormAreKnownInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var scratch Scratch
	for range 300 {
		f := merged(rng)
		multiple := f.Scaled(-2.5)
		slices.Reverse(multiple.Index)
		slices.Reverse(multiple.Coefs)
		if ratio, ok := scratch.Ratio(f, multiple); !ok || ratio != -2.5 || f.Fingerprint() != multiple.Fingerprint() {
			t.Fatalf("%v and %v have the ratio %v", f, multiple, ratio)
		}
		multiple.Coefs[0] *= 1.001
		if _, ok := scratch.Ratio(f, multiple); ok && len(f.Index) > 1 {
			t.Fatalf("%v passes for a multiple of %v", multiple, f)
		}
	}
}

func TestARowItsSidesAndItsSolutionAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		row, x := NewRow(-2, merged(rng), 1), corner(rng.IntN(1<<width))
		isBroken := func(side Row) bool { return !side.HoldsAt(x, 0) }
		if isBroken(row) != slices.ContainsFunc(row.Sides(), isBroken) {
			t.Fatalf("%v and its sides differ at %v", row, x)
		}
		limits := row.Limits(row.Coefs[0], row.Others(0).At(x))
		x[row.Index[0]] = row.Solved(0, row.RHS).At(x)
		if math.Abs(row.At(x)-row.RHS) > 1e-12 || math.Abs(Clamp(x[row.Index[0]], limits[0], limits[1])-x[row.Index[0]]) > 1e-12 {
			t.Fatalf("%v is not at the side of %v, within %v", x, row, limits)
		}
		if distinct := Distinct([]Row{row, row, NewRow(-3, row.Form, 9)}); len(distinct) != 2 {
			t.Fatalf("%v are left", distinct)
		}
	}
}

func TestTheTransposeHoldsEachEntryOnce(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	forms := []Form{merged(rng), merged(rng), merged(rng), merged(rng)}
	matrix, x := Transpose(width, len(forms), func(i int) Form { return forms[i] }), corner(21)
	values := make([]float64, len(forms))
	for column := range int32(width) {
		owners, coefs := matrix.Of(column)
		for k := range matrix.Count(column) {
			values[owners[k]] += coefs[k] * x[column]
		}
	}
	for i, f := range forms {
		if values[i]+f.Constant != f.At(x) {
			t.Errorf("form %d is %v by columns, want %v", i, values[i]+f.Constant, f.At(x))
		}
	}
}
