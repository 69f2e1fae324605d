package bridge

import (
	"fmt"
	"math"
	"slices"

	"github.com/scipcc/scipcc/internal/tolerance"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa/internal/cuts"
	"github.com/scipcc/scipcc/sepa/internal/debugsol"
	"github.com/scipcc/scipcc/sepa/internal/model"
	"github.com/scipcc/scipcc/sepa/internal/model/working"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
	"github.com/scipcc/scipcc/sepa/internal/presolve"
	"github.com/scipcc/scipcc/sepa/internal/reformulate/normal"
)

// Known is a solution that no step of the plugin may lose, in SCIP's variables. A nil one checks nothing.
type Known struct {
	Check     *debugsol.Check
	originals []scipgo.Var
	values    []float64
	isDropped bool // by SCIP, or as one of several optima
}

// NewKnown takes a value for each of these original variables.
func NewKnown(check *debugsol.Check, originals []scipgo.Var, values []float64) *Known {
	return &Known{Check: check, originals: originals, values: values}
}

// Err is the first loss in the whole solve, or nil.
func (k *Known) Err() error {
	if k == nil {
		return nil
	}
	return k.Check.Err()
}

// LoadKnown reads the file that the user's parameter names. A copy has inherited that name for another problem, and ignores it.
func (conn *Connection) LoadKnown() error {
	s := conn.SCIP
	if conn.IsInner {
		return nil
	}
	conn.Known = nil
	path := s.StringParam(paramDebugSolution)
	if path == "" || s.IsCopy() {
		return nil
	}
	vars := s.OriginalVars()
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.Name()
	}
	values, err := debugsol.ReadFile(path, names)
	if err != nil {
		return fmt.Errorf("%s: %w", paramDebugSolution, err)
	}
	conn.Known = NewKnown(debugsol.NewCheck(), vars, values)
	return nil
}

// dropKnown ends the check. That is news only while the solution is better than the incumbent.
func (p *Problem) dropKnown(reason string) {
	known := p.connection.Known
	if !known.isDropped && p.Known.Beats(Value(p.scip)) {
		known.Check.NoteDrop(reason)
		p.scip.Logf("scipcc: debugsol: the known solution is followed no further: %s", reason)
	}
	known.isDropped = true
	p.Known = nil
}

// locateKnown finds the solution in the model that was just read.
func (p *Problem) locateKnown() error {
	known, m := p.connection.Known, p.Model
	if known == nil || known.isDropped {
		return nil
	}
	given, err := p.knownColumns()
	if err != nil {
		return err
	}
	p.Known = debugsol.New(known.Check, m, given)
	isUnknown := func(column int32) bool {
		return math.IsNaN(given[column]) && (m.Profit[column] != 0 || m.InRows().Count(column)+m.InTerms().Count(column) > 0)
	}
	if slices.ContainsFunc(slices.Collect(m.GivenColumns()), isUnknown) {
		p.dropKnown("SCIP has added a variable whose value does not follow from the others")
	}
	return nil
}

// knownColumns also finds the values of the variables that SCIP has added, from its aggregations and from the rows.
func (p *Problem) knownColumns() ([]float64, error) {
	known := p.connection.Known
	transformed, err := p.scip.TransformedVars(known.originals)
	if err != nil {
		return nil, err
	}
	m := p.Model.Edit()
	m.SetRows(slices.Collect(p.Model.RowsFrom(model.Given)))
	x := slices.Repeat([]float64{math.NaN()}, len(p.vars))
	for i, column := range scipgo.Indices(transformed) {
		if column >= 0 {
			x[column] = known.values[i]
			m.Lower[column], m.Upper[column] = x[column], x[column]
			continue
		}
		aggregation, err := p.scip.Resolve(scipgo.Linear{Vars: transformed[i : i+1], Coefs: []float64{1}})
		if err != nil {
			return nil, err
		}
		if len(aggregation.Index) == 1 && math.IsNaN(x[aggregation.Index[0]]) { // propagation would blur this
			x[aggregation.Index[0]] = (known.values[i] - aggregation.Constant) / aggregation.Coefs[0]
		}
		m.AddRow(known.values[i], linear.Form(aggregation), known.values[i])
	}
	box := presolve.ImpliedBox(m.Model, p.scip.Feastol())
	for column, value := range x {
		if math.IsNaN(value) && box.Upper[column]-box.Lower[column] <= p.scip.Feastol() {
			x[column] = box.Lower[column]
		}
	}
	return x, nil
}

// CheckReading blames a step if the model that was just read does not hold the solution.
func (p *Problem) CheckReading(step debugsol.Step) error {
	if p.Known != nil {
		p.Known.CheckModel(step, p.Model.Model)
	}
	return p.Known.Err()
}

// ExcuseReading ends the check if the model does not hold the solution. Each of the plugin's steps
// was checked as it was made, so SCIP has dropped it, as it may if there is another optimum.
func (p *Problem) ExcuseReading() {
	if p.Known != nil && !p.Known.Fits(p.Model.Model) {
		p.dropKnown("SCIP's presolving has removed it")
	}
}

// holdsKnown reports that the solution is within SCIP's bounds, at the node or in the whole tree.
func (p *Problem) holdsKnown(isLocal bool) bool {
	if p.Known == nil || p.connection.Known.isDropped {
		return false
	}
	p.Known.Extend(p.Model)
	lower, upper := make([]float64, len(p.vars)), make([]float64, len(p.vars))
	p.scip.GlobalBounds(p.vars, lower, upper)
	values := make([]float64, len(p.vars))
	for i, column := range p.columns {
		values[i] = p.Known.X[column]
		// A solution of SCIP's is often past a bound by about its epsilon, and would then be in no node.
		if inside := linear.Clamp(values[i], lower[i], upper[i]); math.Abs(inside-values[i]) <= tolerance.Slack(2*tolerance.Zero, inside) {
			values[i] = inside
		}
	}
	if isLocal {
		p.scip.LocalBounds(p.vars, lower, upper)
	}
	return p.Known.In(values).IsIn(lower, upper)
}

// needsKnown also wants the solution to be better than the incumbent.
func (p *Problem) needsKnown(isLocal bool) bool {
	return p.Known != nil && p.Known.Beats(Value(p.scip)) && p.holdsKnown(isLocal)
}

// ExcuseLP ends the check if SCIP's LP cuts the solution off. Each of the plugin's rows was checked as it was added.
func (p *Problem) ExcuseLP() {
	if p.needsKnown(true) && p.scip.HasOptimalLP() && p.Known.Beats(-p.scip.LPObjective()) {
		p.dropKnown("SCIP's LP has a bound that excludes it")
	}
}

// CheckCutoff is told that a step closes the current node.
func (p *Problem) CheckCutoff(step string) error {
	if p.needsKnown(true) {
		p.Known.CheckBound(debugsol.Step{Kind: debugsol.Pruning, Name: step}, math.Inf(-1))
	}
	return p.Known.Err()
}

func (p *Problem) checkCuts(found []cuts.Cut, source string) error {
	if p.Known == nil {
		return nil
	}
	isAtNode, isInTree := p.holdsKnown(true), p.holdsKnown(false)
	for _, cut := range found {
		if isAtNode || isInTree && !cut.Local {
			name := fmt.Sprintf("a %s cut of %s", cuts.NameOf(cut.Family), source)
			p.Known.CheckCut(debugsol.Step{Kind: debugsol.Cut, Name: name}, cut.Form)
		}
	}
	return p.Known.Err()
}

func (p *Problem) checkRows(rows []linear.Row, step string) error {
	if p.holdsKnown(false) {
		for _, row := range rows {
			p.Known.CheckRow(debugsol.Step{Kind: debugsol.Cut, Name: step}, row)
		}
	}
	return p.Known.Err()
}

// checkDominated ends the check where the solution is one of several optima, of which dominance keeps only some.
func (p *Problem) checkDominated(form *normal.Form, columns []int32) error {
	known := p.Known.Normalise(p.Model, form)
	for _, column := range columns {
		if known == nil {
			break
		}
		if known.X[column] > 0.5 && known.HasRival(form.Model, column) {
			p.dropKnown("another solution is as good, and dominates it")
			break
		}
		known.CheckFixing(debugsol.Step{Kind: debugsol.Fixing, Name: "dominance"}, column, 0)
	}
	return p.connection.Known.Err()
}

// CheckFixing takes a column that a method fixes, because the incumbent beats all else.
func (p *Problem) CheckFixing(column int32, at float64, source string) error {
	if p.needsKnown(false) {
		p.Known.CheckFixing(debugsol.Step{Kind: debugsol.Fixing, Name: "a fixing of " + source}, column, at)
	}
	return p.Known.Err()
}

// checkShrunk takes a constraint that replaces another, with the columns of its inputs.
func (p *Problem) checkShrunk(shrunk *model.Constraint, columns []int32) error {
	if !p.holdsKnown(false) {
		return nil
	}
	m := working.New(model.Unbounded(p.Model.Columns()), make([]float64, p.Model.Columns()))
	m.Continuous = slices.Clone(p.Model.Continuous)
	m.Add(shrunk, working.Placement{Columns: columns})
	step := debugsol.Step{Kind: debugsol.Transformation, Name: "shrinking a constraint"}
	debugsol.New(p.Known.Check(), m, p.Known.X).CheckModel(step, m.Model)
	return p.Known.Err()
}

// CheckCuts takes cuts that hold for all solutions of an inner problem, in the columns of its model.
func (k *Known) CheckCuts(m *working.Model, found []cuts.Cut, step string) error {
	if k == nil || k.isDropped {
		return nil
	}
	known := debugsol.New(k.Check, m, k.values)
	for _, cut := range found {
		known.CheckCut(debugsol.Step{Kind: debugsol.Cut, Name: step}, cut.Form)
	}
	return k.Err()
}

// checkPropagation takes the box that the node's bounds are about to become. Once the incumbent is as good,
// SCIP's bounds may hold the solution only by its round-off, and the box is then rightly empty.
func (p *Problem) checkPropagation(box lifting.Box, isOpen bool) error {
	if isOpen && p.holdsKnown(true) || p.needsKnown(true) {
		p.Known.CheckBox(debugsol.Step{Kind: debugsol.Propagation, Name: "the propagation of the terms"}, box.Lower, box.Upper, !isOpen)
	}
	return p.Known.Err()
}
