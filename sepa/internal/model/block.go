package model

import (
	"math"

	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Block holds many constraints side * w[j] <= f[j](a[j]'x + b[j]) + constant in flat arrays. Its inputs are all of x, and then all of w. It is immutable.
type Block struct {
	Locks []Lock // one for each input

	curves         []*curve.Function
	starts, index  []int32
	coefs, offsets []float64
	side, constant float64
	isEquation     bool
}

// NewBlock takes a term for each w, whose form is over the first width inputs. side is 1 or -1.
func NewBlock(width int, terms []Term, side, constant float64, isEquation bool) *Block {
	entries := 0
	for _, t := range terms {
		entries += len(t.Form.Index)
	}
	b := &Block{
		Locks: make([]Lock, width+len(terms)), side: side, constant: constant, isEquation: isEquation,
		starts: make([]int32, 1, 1+len(terms)), index: make([]int32, 0, entries), coefs: make([]float64, 0, entries),
	}
	for _, t := range terms {
		b.index = append(b.index, t.Form.Index...)
		b.coefs = append(b.coefs, t.Form.Coefs...)
		b.starts = append(b.starts, int32(len(b.index)))
		b.offsets = append(b.offsets, t.Form.Constant)
	}
	b.shareCurves(terms, Unbounded(width))
	b.lock(terms, width)
	return b
}

// shareCurves allows each for the round-off of the longest form, so that terms with one function keep one object.
func (b *Block) shareCurves(terms []Term, box lifting.Box) {
	widest := 0.0
	for _, t := range terms {
		widest = max(widest, blur(t.Form, box.Lower, box.Upper))
	}
	b.curves = make([]*curve.Function, len(terms))
	for j, t := range terms {
		if j > 0 && t.Curve == terms[j-1].Curve {
			b.curves[j] = b.curves[j-1]
		} else {
			b.curves[j] = t.Curve.Blurred(widest)
		}
	}
}

func (b *Block) lock(terms []Term, width int) {
	for j, t := range terms {
		onForm, onW := t.LockOnForm(Down, math.Inf(-1), math.Inf(1)), Down.Through(-b.side)
		if b.isEquation {
			onForm, onW = Both, Both
		}
		for k, input := range t.Form.Index {
			b.Locks[input] |= onForm.Through(t.Form.Coefs[k])
		}
		b.Locks[width+j] = onW
	}
}

// Len counts the constraints.
func (b *Block) Len() int { return len(b.curves) }

// Constraints yields each over all of the block's inputs. The next one overwrites it, apart from the form of its term.
func (b *Block) Constraints(yield func(*Constraint) bool) {
	inputs := int32(len(b.Locks))
	c := &Constraint{
		Terms: make([]Term, 1), Equal: b.isEquation, Locks: b.Locks,
		Sum: linear.Form{Index: []int32{0, inputs}, Coefs: []float64{-b.side, 1}, Constant: b.constant},
	}
	for j, f := range b.curves {
		from, to := b.starts[j], b.starts[j+1]
		form := linear.Form{Index: b.index[from:to:to], Coefs: b.coefs[from:to:to], Constant: b.offsets[j]}
		c.Terms[0] = Term{W: inputs, Curve: f, Form: form, Equal: b.isEquation}
		c.Sum.Index[0] = inputs - int32(b.Len()-j)
		if !yield(c) {
			return
		}
	}
}
