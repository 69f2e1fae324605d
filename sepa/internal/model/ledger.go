package model

import (
	"slices"

	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// Lock is a set of directions in which moving a column may violate something.
type Lock uint8

// The directions of a lock.
const (
	Down Lock = 1 << iota
	Up
	Both = Down | Up
)

// Through is the lock on a column that has this coefficient in a form with the lock l.
func (l Lock) Through(coef float64) Lock {
	if coef < 0 {
		return l>>1 | (l&Down)<<1
	}
	return l
}

// Ledger says who else uses the columns. Every argument from optimality asks it.
type Ledger struct {
	// Unseen is, for each given column, the solver's locks down and up less those of the
	// constraints that the model has read. A user's handler shows here even without constraints.
	Unseen [][2]int32
	// Partial says that the solver has constraints which the model lacks.
	Partial bool
	// Unread names the first of them, if the model could not read it.
	Unread string
	// LacksColumns says that the solver may yet add variables, so that the model is not even a relaxation.
	LacksColumns bool
	// MayDropWorse allows discarding solutions that are not optimal, and MayDropEqual all but one optimum.
	MayDropWorse, MayDropEqual bool
}

// IsWhole reports whether the model is the solver's whole problem, and no relaxation of it.
func (l *Ledger) IsWhole() bool {
	return !l.Partial && !l.LacksColumns && !slices.ContainsFunc(l.Unseen, func(locks [2]int32) bool { return locks[0] > 0 || locks[1] > 0 })
}

// IsLockedUnseen reports whether something outside the model minds a move of the column.
func (l *Ledger) IsLockedUnseen(column int32, lock Lock) bool {
	if int(column) >= len(l.Unseen) {
		return false
	}
	down, up := l.Unseen[column][0] > 0, l.Unseen[column][1] > 0
	return down && lock&Down != 0 || up && lock&Up != 0
}

// CountRow enters the locks that the solver holds for one linear constraint. It counts a
// column each time that it appears, so the form must not be merged.
func (l *Ledger) CountRow(lhs float64, form linear.Form, rhs float64) {
	l.CountLocks(form, Sides(linear.Row{LHS: lhs, RHS: rhs}))
}

// CountBothWays enters a lock in each direction on the form's columns.
func (l *Ledger) CountBothWays(form linear.Form) { l.CountLocks(form, Both) }

// CountLocks enters a lock that the solver holds on a form.
func (l *Ledger) CountLocks(form linear.Form, lock Lock) {
	for k, column := range form.Index {
		l.CountLock(column, lock.Through(form.Coefs[k]))
	}
}

// CountLock enters a lock that the solver holds on a column.
func (l *Ledger) CountLock(column int32, lock Lock) {
	l.Unseen[column][0] -= int32(lock & Down)
	l.Unseen[column][1] -= int32(lock >> 1)
}

// Sides is the lock that a row puts on its form.
func Sides(row linear.Row) (lock Lock) {
	if linear.Finite(row.LHS) {
		lock |= Down
	}
	if linear.Finite(row.RHS) {
		lock |= Up
	}
	return lock
}
