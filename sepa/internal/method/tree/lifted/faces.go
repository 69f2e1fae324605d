package lifted

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/method/tree/dfs"
)

// Face is the part of the box where a column has one value.
type Face struct {
	Column int32
	At     float64
}

// AreBelow reports that the relaxation keeps the objective below the cutoff on each of the faces. Its steps start at the given point.
func (p *Relaxation) AreBelow(cutoff float64, faces []Face, start []float64, stopped func() bool) (areBelow bool, work int) {
	w := newWorker(p)
	w.task = &dfs.Task{Cutoff: cutoff, Stopped: stopped}
	w.mover.reset()
	root := p.tiledRoot()
	for _, face := range faces {
		n, i := p.NewRoot(start), slices.Index(p.columns, face.Column)
		if i < 0 {
			return false, w.Work()
		}
		n.Lower[i], n.Upper[i] = face.At, face.At
		if w.propagator.Rows(n, root.rows()) && w.relax(root, n, true, w.isSettled) {
			return false, w.Work()
		}
	}
	return true, w.Work()
}
