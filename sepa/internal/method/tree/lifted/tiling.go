package lifted

import (
	"github.com/scipcc/scipcc/internal/vector"
	"github.com/scipcc/scipcc/sepa/internal/method/tree/shape"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// layout holds a frame's terms in tiles, so that the vector kernels can take several at once. The last tile
// repeats a term in its spare lanes, with no weight.
type layout struct {
	frame  *frame
	sizes  []vector.Lanes
	heads  []head
	shapes []int32  // by lane of all tiles
	parts  [][]part // by sum
	// factors is, for a tile of plain exponentials, what one step of an entry multiplies the value by.
	factors []vector.Lanes
	convex  convexTerms // which are in no tile
}

// head is what never changes of a tile.
type head struct {
	turn       vector.Lanes
	isFactored bool
}

// part is a tile's share in a sum.
type part struct {
	tile    int32
	weights vector.Lanes
}

// tiling is a layout on a box within the frame's.
type tiling struct {
	layout       *layout
	lower, upper []float64
	tiles        []tile
	entries      []vector.Entry
	firsts       []vector.Lanes // memory for the tiles that have moved on this box
}

// tile has, for each lane, the argument at the box's bounds. The shape's value after one step of an entry alone is scale * firsts.
type tile struct {
	vector.Tile
	start, scale vector.Lanes
	firsts       []vector.Lanes
}

// tiler builds and narrows tilings.
type tiler struct {
	problem  *Relaxation
	position []int32 // by slot: one more than its entry's place in the current tile, or 0
	change   boxChange
	batch    shape.Batch
	targets  []*float64 // of the batch's values
	work     int
}

// lay puts a frame into tiles.
func (t *tiler) lay(f *frame, l *layout, out *tiling) {
	tiled := l.convex.index(t.problem, f)
	count := (len(tiled) + vector.Width - 1) / vector.Width
	l.frame = f
	l.sizes = l.sizes[:0]
	l.heads = vector.Resized(l.heads, count)
	l.shapes = l.shapes[:0]
	l.parts = vector.Resized(l.parts, len(t.problem.sums))
	for s := range l.parts {
		l.parts[s] = l.parts[s][:0]
	}
	out.prepare(l, f.lower, f.upper)
	out.entries = vector.Resized(out.entries, len(f.slot))[:0]
	t.position = vector.Resized(t.position, 2*t.problem.nonlinear)
	for i := range out.tiles {
		terms := tiled[i*vector.Width : min(len(tiled), (i+1)*vector.Width)]
		t.problem.checkpoint.Pass(2 * int(terms[len(terms)-1].to-terms[0].from))
		t.layHead(l, int32(i), terms, &out.tiles[i])
		t.layEntries(l, terms, &out.tiles[i], out)
	}
	l.factors = l.factors[:0]
	for i := range out.tiles {
		out.tiles[i].Sizes = l.sizes
		t.problem.checkpoint.Pass(vector.Width * len(out.tiles[i].Entries))
		t.addFactors(l, i, &out.tiles[i])
		t.askForFirsts(out, i)
	}
	t.answer()

	t.work += len(f.slot)/2 + len(l.sizes) + 2*len(f.terms)
}

func (t *tiling) rows() []linear.Row { return t.layout.frame.rows }

func (t *tiling) width(slot int32) float64 { return t.upper[slot>>1] - t.lower[slot>>1] }

// anchor is the bound from which a slot counts.
func (t *tiling) anchor(slot int32) float64 {
	if slot%2 == 0 {
		return t.lower[slot/2]
	}
	return t.upper[slot/2]
}

func (t *tiling) prepare(l *layout, lower, upper []float64) {
	t.layout = l
	t.lower = append(t.lower[:0], lower...)
	t.upper = append(t.upper[:0], upper...)
	t.tiles = vector.Resized(t.tiles, len(l.heads))
}

func (t *tiler) layHead(l *layout, index int32, terms []term, out *tile) {
	h := &l.heads[index]
	h.isFactored = t.problem.lifts
	for lane := range vector.Width {
		own := &terms[min(lane, len(terms)-1)]
		s := &t.problem.shapes[own.shape]
		h.turn[lane] = own.turn
		h.isFactored = h.isFactored && s.Kind == shape.Exponential && own.turn > 0 && s.IsWhole()
		l.shapes = append(l.shapes, own.shape)
		out.start[lane] = own.start
	}
	for lane, own := range terms {
		shares := &t.problem.weightings[own.weighting]
		for k, s := range shares.Index {
			if last := len(l.parts[s]) - 1; last < 0 || l.parts[s][last].tile != index {
				l.parts[s] = append(l.parts[s], part{tile: index})
			}
			l.parts[s][len(l.parts[s])-1].weights[lane] = own.weight * shares.Coefs[k]
		}
	}
}

// layEntries puts those that can be lifted first. The others need no direction, so they all count from their lower bounds.
func (t *tiler) layEntries(l *layout, terms []term, out *tile, into *tiling) {
	p, f, first := t.problem, l.frame, len(into.entries)
	add := func(slot int32, lane int, size float64) {
		if t.position[slot] == 0 {
			into.entries = append(into.entries, vector.Entry{Slot: slot, At: int32(len(l.sizes))})
			l.sizes = append(l.sizes, vector.Lanes{})
			t.position[slot] = int32(len(l.sizes))
		}
		l.sizes[t.position[slot]-1][lane] = size
	}
	hasOthers := !p.lifts
	for lane := 0; lane < len(terms) && p.lifts; lane++ {
		for k := terms[lane].from; k < terms[lane].to; k++ {
			if p.isContinuous(f.slot[k] / 2) {
				hasOthers = true
			} else {
				add(f.slot[k], lane, f.size[k])
			}
		}
	}
	out.Capped = len(into.entries) - first
	for lane := 0; lane < len(terms) && hasOthers; lane++ {
		for k := terms[lane].from; k < terms[lane].to; k++ {
			switch slot := f.slot[k]; {
			case p.lifts && !p.isContinuous(slot/2):
			case out.Capped > 0 || slot%2 == 0:
				add(slot, lane, f.size[k])
			default:
				out.start[lane] += f.size[k] * (f.upper[slot/2] - f.lower[slot/2])
				add(slot-1, lane, -f.size[k])
			}
		}
	}
	out.Entries = into.entries[first:]
	for _, e := range out.Entries {
		t.position[e.Slot] = 0
	}
}

func (t *tiler) addFactors(l *layout, index int, own *tile) {
	if !l.heads[index].isFactored {
		return
	}
	l.factors = vector.Resized(l.factors, len(l.sizes))
	for _, e := range own.Entries[:own.Capped] {
		for lane, size := range &l.sizes[e.At] {
			l.factors[e.At][lane] = -size
		}
		vector.Exp(l.factors[e.At][:])
	}
}

// narrow makes to the tiling from on a smaller box. They may be the same.
func (t *tiler) narrow(to, from *tiling, lower, upper []float64) {
	t.change.measure(from.layout.frame.nonlinear, from.lower, from.upper, lower, upper)
	source := from.tiles
	to.entries = vector.Resized(to.entries, len(from.entries))
	to.prepare(from.layout, lower, upper)
	next := 0
	for i := range source {
		to.tiles[i] = source[i]
		kept, hasMoved := t.narrowTile(&to.tiles[i], to.entries[next:])
		next += kept
		if hasMoved {
			t.askForFirsts(to, i)
		}
	}
	t.answer()

	t.work += len(from.entries)/4 + 2*len(source) + len(lower)/8
	to.entries = to.entries[:next]
}

// narrowTile writes the entries that stay into the given memory.
func (t *tiler) narrowTile(own *tile, memory []vector.Entry) (kept int, hasMoved bool) {
	capped := 0
	for k, e := range own.Entries {
		if moved := t.change.moved[e.Slot]; moved != 0 {
			for lane, size := range &own.Sizes[e.At] {
				own.start[lane] += size * moved
			}
			hasMoved = true
		}
		memory[kept] = e
		if t.change.widths[e.Slot] != 0 {
			kept++
		}
		if k < own.Capped {
			capped = kept
		}
	}
	own.Entries, own.Capped = memory[:kept], capped
	return kept, hasMoved
}

// askForFirsts puts what the tile needs into the batch.
func (t *tiler) askForFirsts(in *tiling, index int) {
	l, own := in.layout, &in.tiles[index]
	h, shapes := &l.heads[index], l.shapes[index*vector.Width:]
	if own.Capped == 0 {
		own.firsts = nil
		return
	}
	if h.isFactored {
		own.firsts = l.factors
		for lane, start := range &own.start {
			own.scale[lane] = -start
		}
		vector.Exp(own.scale[:])
		for lane := range own.scale {
			own.scale[lane] *= -1
		}
		return
	}
	in.firsts = vector.Resized(in.firsts, len(l.sizes))
	own.firsts = in.firsts
	own.scale = vector.Lanes{1, 1, 1, 1, 1, 1, 1, 1}
	for _, e := range own.Entries[:own.Capped] {
		for lane, size := range &l.sizes[e.At] {
			if size != 0 {
				t.batch.Add(shapes[lane], h.turn[lane]*(own.start[lane]+size))
				t.targets = append(t.targets, &own.firsts[e.At][lane])
			}
		}
	}
	t.work += own.Capped
}

func (t *tiler) answer() {
	t.batch.Evaluate(t.problem.shapes, t.problem.commonKind)
	for k, target := range t.targets {
		*target = t.batch.Values[k]
	}
	t.work += len(t.targets) / 2
	t.targets = t.targets[:0]
	t.batch.Clear()
}
