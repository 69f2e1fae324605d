//go:build !purego

package vector

import "unsafe"

//go:noescape
func contactAVX2(entries *Entry, capped, count int, sizes *Lanes, steps *float64, scratch *Step, u *Lanes)

//go:noescape
func addCoefficientsAVX2(entries *Entry, capped, count int, sizes, firsts *Lanes, sums *Parts, rule *Rule)

func contactFast(t *Tile, u *Lanes, steps []float64, scratch []Step) (isDone bool) {
	if hasAVX2 {
		contactAVX2(&t.Entries[0], t.Capped, len(t.Entries), &t.Sizes[0], &steps[0], &scratch[0], u)
	}
	return hasAVX2
}

func addCoefficientsFast(t *Tile, sums []Parts, firsts []Lanes, rule *Rule) (isDone bool) {
	if hasAVX2 {
		addCoefficientsAVX2(&t.Entries[0], t.Capped, len(t.Entries), &t.Sizes[0], unsafe.SliceData(firsts), &sums[0], rule)
	}
	return hasAVX2
}
