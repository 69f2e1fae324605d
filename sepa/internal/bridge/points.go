package bridge

import (
	"slices"

	"github.com/scipcc/scipcc/scipgo"
)

// Submit gives the terms of a point their true values, and offers it to SCIP's check if it
// improves on the incumbent. Letting the followers move as far as they can is best on most
// models, and keeping them is best where they have a price; so both are tried.
func (p *Problem) Submit(point []float64) (stored bool, err error) {
	p.connection.offersAmounts = p.Model.HasFreeAmounts()
	for _, push := range [2]bool{true, false} {
		x := make([]float64, p.Model.Columns())
		copy(x, point)
		if !p.Model.Complete(x, push) || -p.Model.Objective(x) >= p.scip.CutoffBound() {
			continue
		}
		values := make([]float64, len(p.columns))
		for i, column := range p.columns {
			values[i] = x[column]
		}
		accepted, err := p.connection.Offer(p.vars, values)
		stored = stored || accepted
		if err != nil {
			return stored, err
		}
	}
	return stored, nil
}

// Offer moves the values into their variables' global bounds, and has SCIP check them. All of the plugin's points are stored here.
func (conn *Connection) Offer(vars []scipgo.Var, values []float64) (stored bool, err error) {
	lower, upper := make([]float64, len(vars)), make([]float64, len(vars))
	conn.SCIP.GlobalBounds(vars, lower, upper)
	for i, value := range values {
		values[i] = max(lower[i], min(upper[i], value))
	}
	return conn.SCIP.TrySolution(conn.Heuristic, vars, values)
}

// Rejections are the last points that the check turned down. SCIP does not allow storing a solution from
// within a check, so they are repaired later. Propagation is no place for that either: it also runs while
// SCIP moves between nodes, and a new incumbent would prune the tree under it.
type Rejections struct {
	points []rejection
	mended []float64 // in the user's variables, or nil
}

// rejection is a point by its variables, some of which presolving may since have removed.
type rejection struct {
	vars   []scipgo.Var
	values []float64
}

// Remember keeps a point, and forgets the oldest.
func (r *Rejections) Remember(s *scipgo.SCIP, sol scipgo.Sol) error {
	const kept = 4
	if !s.IsSolving() && !s.IsPresolving() {
		return nil
	}
	vars := s.Vars()
	values := make([]float64, len(vars))
	r.points = append(r.points[max(0, len(r.points)+1-kept):], rejection{vars, values})
	return s.Values(sol, vars, values)
}

// RememberMended keeps a solution in the user's variables, which is to take the place of a point that was turned down.
func (r *Rejections) RememberMended(values []float64) { r.mended = values }

// Forget drops all points.
func (r *Rejections) Forget() { *r = Rejections{} }

// Repair submits the points, and forgets also those that are turned down again.
func (r *Rejections) Repair(p *Problem) error {
	defer r.Forget()
	for _, point := range slices.Clone(r.points) {
		x := make([]float64, p.Model.Columns())
		for i, column := range scipgo.Indices(point.vars) {
			if column >= 0 && int(column) < len(x) && p.varOf[column] == point.vars[i] {
				x[column] = point.values[i]
			}
		}
		if _, err := p.Submit(x); err != nil {
			return err
		}
	}
	return r.OfferMended(p.connection)
}

// OfferMended submits only the solution from [Rejections.RememberMended], which needs no model.
func (r *Rejections) OfferMended(conn *Connection) error {
	mended := r.mended
	if mended == nil {
		return nil
	}
	r.mended = nil
	_, err := conn.SCIP.TryOriginalSolution(conn.Heuristic, conn.SCIP.OriginalVars(), mended)
	return err
}
