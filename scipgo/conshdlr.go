package scipgo

// #include "bridge.h"
import "C"

import (
	"runtime/cgo"
	"slices"
	"unsafe"
)

// Phase is a turning point in a solve.
type Phase int

// The phases of which a constraint handler is told, in order. A restart repeats the last three.
const (
	Transformed Phase = iota
	PresolveStarts
	SolveStarts
	SolveEnds
)

// Reductions counts what presolving changed.
type Reductions struct{ FixedVars, ChangedBounds, DeletedConss, AddedConss int }

// ConstraintHandler gives meaning to constraints whose data is a Go value of the type [ConsData].
type ConstraintHandler interface {
	// IncludeIn registers the handler, with fresh state, in a sub-SCIP.
	IncludeIn(target *SCIP) error
	Enter(phase Phase) error
	// Check reports whether sol satisfies the constraints, and if explain is set logs why not.
	Check(conss []Cons, sol Sol, explain bool) (bool, error)
	// Enforce deals with the LP solution, a relaxator's or, if pseudo, the pseudo
	// solution. It returns Feasible, Violated, Cutoff, Separated, ReducedDomain,
	// Branched or SolveLP. alreadyViolated says that another handler has rejected the point.
	Enforce(sol Sol, pseudo, alreadyViolated bool) (Result, error)
	// Propagate returns DidNotRun, DidNotFind, ReducedDomain, Cutoff or DelayNode.
	Propagate() (Result, error)
	// Presolve returns DidNotFind, Success or Cutoff.
	Presolve(count *Reductions) (Result, error)
	// Parse reads what Format wrote.
	Parse(text string) (ConsData, error)
	Format(data ConsData) (string, error)
	// Describe adds a constraint to the graph for symmetry detection. Returning
	// false turns symmetry handling off for the problem.
	Describe(cons Cons, graph SymmetryGraph) (bool, error)
}

// LPBuilder is a [ConstraintHandler] that has variables and rows of its own in the LP.
type LPBuilder interface {
	// InitLP adds what the LP starts with, whenever it lacks some constraint. It returns DidNotFind, Separated or Cutoff.
	InitLP() (Result, error)
	// ProblemChanged says that, during the search, a variable was added or one of
	// the handler's constraints was activated or deactivated.
	ProblemChanged()
}

// Lock is a set of directions in which moving a variable may violate a constraint.
type Lock uint8

// The directions of a lock.
const (
	LockDown Lock = 1 << iota
	LockUp
)

// ConsData is the data of a constraint. It never changes: to change a constraint,
// replace it. The bindings capture, lock, unlock and release its variables.
type ConsData interface {
	Vars() []Var
	Locks() []Lock // one for each variable
	// WithVars returns the same constraint on corresponding variables.
	WithVars(vars []Var) ConsData
}

// Conshdlr is a registered constraint handler.
type Conshdlr struct {
	scip    *SCIP
	c       *C.SCIP_CONSHDLR
	handler ConstraintHandler

	seesAllPseudoSolutions bool
}

// IncludeConstraintHandler registers a handler. The priority is that of both
// enforcing and checking; below zero it sees integral points only.
func (s *SCIP) IncludeConstraintHandler(p Plugin, handler ConstraintHandler) (*Conshdlr, error) {
	h := &Conshdlr{scip: s, handler: handler}
	var c *C.SCIP_CONSHDLR
	err := check(C.includeConshdlr(s.c, &c, cText(p.Name), cText(p.Description), C.int(p.Priority), C.int(p.Priority), s.register(h)))
	h.c = c
	if builder, ok := handler.(LPBuilder); ok && err == nil {
		err = check(C.includeVariableWatcher(s.c, cText(p.Name+"_variables"), s.register(func() {
			if s.IsSolving() {
				builder.ProblemChanged()
			}
		})))
	}
	if watcher, ok := handler.(MomentWatcher); ok && err == nil {
		s.watchers = append(s.watchers, watcher)
		err = check(C.includeMomentWatcher(s.c, cText(p.Name+"_moments"), c))
	}
	return h, err
}

// GuardFormats makes writing fail in every format but .cip while the problem has one
// of the handler's constraints. SCIP's writers would leave them out with a warning at most.
func (h *Conshdlr) GuardFormats() error {
	name := C.GoString(C.dl_SCIPconshdlrGetName(h.c))
	var extensions []string
	for _, reader := range unsafe.Slice(C.dl_SCIPgetReaders(h.scip.c), C.dl_SCIPgetNReaders(h.scip.c)) {
		extensions = append(extensions, C.GoString(C.dl_SCIPreaderGetExtension(reader)))
	}
	for _, extension := range modelFormats {
		if !slices.Contains(extensions, extension) {
			continue
		}
		if err := check(C.includeWriteGuard(h.scip.c, cText(name+"guard_"+extension), cText(extension), h.c)); err != nil {
			return err
		}
	}
	return nil
}

// modelFormats are those in which SCIP writes a problem to be read back.
var modelFormats = []string{"fzn", "gms", "lp", "mps", "nl", "opb", "pip", "rlp", "wbo"}

// ConstraintHandler finds a handler that was registered from Go.
func (s *SCIP) ConstraintHandler(name string) (ConstraintHandler, bool) {
	for _, handle := range s.handles {
		if h, ok := handle.Value().(receiver).plugin.(*Conshdlr); ok && h.c != nil && C.GoString(C.dl_SCIPconshdlrGetName(h.c)) == name {
			return h.handler, true
		}
	}
	return nil, false
}

// Data returns the data of a constraint whose handler was registered from Go.
func (c Cons) Data() ConsData { return cgo.Handle(C.consHandle(c.c)).Value().(ConsData) }

// Add adds a constraint to the problem.
func (h *Conshdlr) Add(name string, data ConsData) error {
	var cons *C.SCIP_CONS
	if err := h.create(&cons, cText(name), data, C.ConsFlags{initial: 1, separate: 1, enforce: 1, check: 1, propagate: 1}); err != nil {
		return err
	}
	return h.scip.adopt(cons)
}

func (h *Conshdlr) create(cons **C.SCIP_CONS, name *C.Text, data ConsData, flags C.ConsFlags) error {
	handle := newHandle(data)
	if err := check(C.createCons(h.scip.c, cons, name, h.c, C.uintptr_t(handle), flags)); err != nil {
		deleteHandle(handle)
		return err
	}
	return h.scip.Capture(data.Vars())
}

//export scipgoConshdlrCopy
func scipgoConshdlrCopy(handle C.uintptr_t, pointer *C.SCIP) C.Code {
	return callback(handle, func(s *SCIP, h *Conshdlr) error {
		target, err := wrap(pointer)
		if err != nil {
			return err
		}
		target.becomeCopyOf(s)
		return h.handler.IncludeIn(target)
	})
}

//export scipgoConsPhase
func scipgoConsPhase(handle C.uintptr_t, phase C.int) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error { return h.handler.Enter(Phase(phase)) })
}

//export scipgoConsInitLP
func scipgoConsInitLP(handle C.uintptr_t, infeasible *C.Bool) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error {
		builder, ok := h.handler.(LPBuilder)
		if !ok {
			return nil
		}
		result, err := builder.InitLP()
		*infeasible = cBool(result == Cutoff)
		return err
	})
}

//export scipgoConsChanged
func scipgoConsChanged(handle C.uintptr_t) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error {
		if builder, ok := h.handler.(LPBuilder); ok {
			builder.ProblemChanged()
		}
		return nil
	})
}

//export scipgoConsDelete
func scipgoConsDelete(handle, data C.uintptr_t) C.Code {
	return callback(handle, func(s *SCIP, _ *Conshdlr) error {
		defer deleteHandle(cgo.Handle(data))
		return s.Release(cgo.Handle(data).Value().(ConsData).Vars())
	})
}

//export scipgoConsTrans
func scipgoConsTrans(handle C.uintptr_t, source *C.SCIP_CONS, target **C.SCIP_CONS) C.Code {
	return callback(handle, func(s *SCIP, h *Conshdlr) error {
		data := Cons{source}.Data()
		vars, err := s.TransformedVars(data.Vars())
		if err != nil {
			return err
		}
		return h.create(target, C.dl_SCIPconsGetName(source), data.WithVars(vars), C.flagsOf(source))
	})
}

//export scipgoConsCopy
func scipgoConsCopy(handle C.uintptr_t, source *C.SCIP, original *C.SCIP_CONS, cons **C.SCIP_CONS, name *C.Text,
	flags C.ConsFlags, varMap, consMap *C.SCIP_HASHMAP, global C.Bool, valid *C.Bool,
) C.Code {
	return callback(handle, func(s *SCIP, h *Conshdlr) error {
		data := Cons{original}.Data()
		vars := slices.Clone(data.Vars())
		if err := check(C.copyVars(source, s.c, cVars(vars), C.int(len(vars)), varMap, consMap, global, valid)); err != nil || *valid == 0 {
			return err
		}
		return h.create(cons, name, data.WithVars(vars), flags)
	})
}

//export scipgoConsParse
func scipgoConsParse(handle C.uintptr_t, cons **C.SCIP_CONS, name, text *C.Text, flags C.ConsFlags, success *C.Bool) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error {
		data, err := h.handler.Parse(C.GoString(text))
		*success = cBool(err == nil)
		if err != nil {
			C.reportError(cText(err.Error() + "\n"))
			return nil //nolint:nilerr // told of no success, the reader fails with the line number
		}
		return h.create(cons, name, data, flags)
	})
}

//export scipgoConsPrint
func scipgoConsPrint(handle C.uintptr_t, cons *C.SCIP_CONS, file *C.FILE) C.Code {
	return callback(handle, func(s *SCIP, h *Conshdlr) error {
		text, err := h.handler.Format(Cons{cons}.Data())
		s.print(file, text)
		return err
	})
}

//export scipgoConsLock
func scipgoConsLock(handle C.uintptr_t, cons *C.SCIP_CONS, kind C.Enum, positive, negative C.int) C.Code {
	return callback(handle, func(s *SCIP, _ *Conshdlr) error {
		data := Cons{cons}.Data()
		n := len(data.Vars())
		return check(C.lockVars(s.c, cVars(data.Vars()), first[C.uint8_t](data.Locks()[:n]), C.int(n), kind, positive, negative))
	})
}

//export scipgoConsVars
func scipgoConsVars(handle C.uintptr_t, cons *C.SCIP_CONS, out **C.SCIP_VAR, size C.int, n *C.int) C.Code {
	return callback(handle, func(*SCIP, *Conshdlr) error {
		vars := Cons{cons}.Data().Vars()
		*n = C.int(len(vars))
		copy(view[Var](out, size), vars)
		return nil
	})
}

//export scipgoConsCheck
func scipgoConsCheck(handle C.uintptr_t, conss **C.SCIP_CONS, n C.int, sol *C.SCIP_SOL, explain C.Bool, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error {
		feasible, err := h.handler.Check(view[Cons](conss, n), Sol{sol}, explain != 0)
		*result = C.kINFEASIBLE
		if feasible {
			*result = C.kFEASIBLE
		}
		return err
	})
}

//export scipgoConsEnforce
func scipgoConsEnforce(handle C.uintptr_t, sol *C.SCIP_SOL, pseudo, violated, isBeyondBound C.Bool, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error {
		if isBeyondBound != 0 && !h.seesAllPseudoSolutions {
			return answer(result)(DidNotRun, nil)
		}
		return answer(result)(h.handler.Enforce(Sol{sol}, pseudo != 0, violated != 0))
	})
}

//export scipgoConsPropagate
func scipgoConsPropagate(handle C.uintptr_t, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error { return answer(result)(h.handler.Propagate()) })
}

//export scipgoConsPresolve
func scipgoConsPresolve(handle C.uintptr_t, fixed, bounds, deleted, added *C.int, result *C.Enum) C.Code {
	return callback(handle, func(_ *SCIP, h *Conshdlr) error {
		var count Reductions
		err := answer(result)(h.handler.Presolve(&count))
		*fixed += C.int(count.FixedVars)
		*bounds += C.int(count.ChangedBounds)
		*deleted += C.int(count.DeletedConss)
		*added += C.int(count.AddedConss)
		return err
	})
}

//export scipgoConsSymmetry
func scipgoConsSymmetry(handle C.uintptr_t, cons *C.SCIP_CONS, graph *C.SYM_GRAPH, success *C.Bool) C.Code {
	return callback(handle, func(s *SCIP, h *Conshdlr) error {
		ok, err := h.handler.Describe(Cons{cons}, SymmetryGraph{s, graph})
		*success = cBool(ok)
		return err
	})
}

// NeedsConstraints says whether SCIP skips the handler while it has no constraint.
func (h *Conshdlr) NeedsConstraints(needs bool) { C.dl_SCIPconshdlrSetNeedsCons(h.c, cBool(needs)) }

// SeeAllPseudoSolutions has the handler also enforce those that are better than the node's bound, and so infeasible in any case.
func (h *Conshdlr) SeeAllPseudoSolutions() { h.seesAllPseudoSolutions = true }
