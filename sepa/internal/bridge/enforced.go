package bridge

import (
	"errors"
	"slices"

	"github.com/scipcc/scipcc/scipgo"
)

// CheckEnforced makes SCIP check the constraints of the working problem that it only enforces, since the plugin's points
// do not come from the LP. It must come before the problem is read: an unchecked constraint is not read, and holds no locks.
// undo is for a solve that turns out to be SCIP's own.
func (conn *Connection) CheckEnforced() (undo func() error, err error) {
	s := conn.SCIP
	wasUnchecked := map[scipgo.Cons]bool{}
	for _, cons := range s.OnlyEnforced() {
		wasUnchecked[cons] = true
	}
	undo = func() (err error) {
		// Some may be gone by now. Going backward leaves SCIP's lists of checked constraints in their old order.
		for _, cons := range slices.Backward(s.Conss()) {
			if wasUnchecked[cons] {
				err = errors.Join(err, s.SetChecked(cons, false))
			}
		}
		return err
	}
	return undo, s.CheckEnforced()
}

// CheckEverything changes a copy of the user's problem, before it is transformed, so that SCIP's check sees all that
// its search would enforce. No solution of the copy then breaks a constraint, with or without terms.
func CheckEverything(twin scipgo.Copy) error {
	if err := twin.CheckEnforced(); err != nil {
		return err
	}
	cardinalities := slices.DeleteFunc(twin.Conss(), func(cons scipgo.Cons) bool { return cons.Kind() != "cardinality" })
	return spellOut(twin.SCIP, cardinalities, func(cardinality) bool { return true })
}
