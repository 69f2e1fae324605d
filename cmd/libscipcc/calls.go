package main

// #include <stdint.h>
// #include <stdlib.h>
import "C"

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"unsafe"

	"github.com/scipcc/scipcc/internal/inspection"
	"github.com/scipcc/scipcc/internal/separation"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
	"github.com/scipcc/scipcc/sepa/curve"
)

// Each of these returns nil, or the text of its error for the caller to free.

func messageOf(err error) *C.char {
	if err == nil {
		return nil
	}
	return C.CString(err.Error())
}

// arrayOf is nil for a NULL pointer.
func arrayOf[T any](pointer unsafe.Pointer, count C.int) []T {
	if pointer == nil {
		return nil
	}
	return unsafe.Slice((*T)(pointer), count)
}

func variablesAt(s *scipgo.SCIP, name string, pointer unsafe.Pointer, count C.int) ([]scipgo.Var, error) {
	if pointer == nil {
		return nil, nil
	}
	vars, err := s.OriginalVarsAt(arrayOf[uintptr](pointer, count))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return vars, nil
}

//export scipccAddTerms
func scipccAddTerms(pointer unsafe.Pointer, name, f, sense *C.char, rows C.int, starts, columns, coefs, offsets unsafe.Pointer,
	count C.int, x, w unsafe.Pointer,
) *C.char {
	return messageOf(attached(pointer, func(s *scipgo.SCIP) (err error) {
		if !s.HasProblem() || s.IsTransformed() {
			return errors.New("terms can be added only to a problem that is not being solved; free the transformed problem first")
		}
		if rows < 0 || count < 0 || starts == nil {
			return errors.New("the sizes must not be negative, and the starts of A must be given")
		}
		t := sepa.Terms{Sense: sepa.Sense(C.GoString(sense)), Starts: arrayOf[int32](starts, rows+1), Offsets: arrayOf[float64](offsets, rows)}
		entries := C.int(max(0, t.Starts[rows]))
		t.Columns, t.Coefs = arrayOf[int32](columns, entries), arrayOf[float64](coefs, entries)
		t.F, err = curve.Parse(C.GoString(f))
		if err != nil {
			return fmt.Errorf("f: %w", err)
		}
		t.X, err = variablesAt(s, "x", x, count)
		if err != nil {
			return err
		}
		results, err := variablesAt(s, "w", w, rows)
		if err != nil {
			return err
		}
		if w == nil {
			return t.Check(s)
		}
		plugin, err := sepa.Include(s)
		if err != nil {
			return err
		}
		return plugin.AddTerms(C.GoString(name), results, t)
	}))
}

//export scipccInspect
func scipccInspect(pointer unsafe.Pointer, text **C.char) *C.char {
	return messageOf(attached(pointer, func(s *scipgo.SCIP) (err error) {
		twin, err := s.Copy()
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, twin.Free()) }()
		plugin, err := sepa.Include(twin.SCIP)
		if err != nil {
			return err
		}
		report, err := inspection.Of(plugin)
		if err != nil {
			return err
		}
		if !twin.IsWhole && report.Unread == "" {
			report.Unread = "a plugin of your own"
		}
		encoded, err := json.Marshal(struct {
			inspection.Report
			Text string `json:"text"`
		}{report, report.String()})
		if err == nil {
			*text = C.CString(string(encoded))
		}
		return err
	}))
}

//export scipccBestSolutions
func scipccBestSolutions(pointer unsafe.Pointer, k, count C.int, x, objectives, values unsafe.Pointer, found *C.int, status **C.char) *C.char {
	return messageOf(attached(pointer, func(s *scipgo.SCIP) error {
		solutions, ending, err := sepa.BestSolutions(context.Background(), s, int(k))
		if err != nil {
			return err
		}
		wanted, err := variablesAt(s, "vars", x, count)
		if err != nil {
			return err
		}
		places := map[scipgo.Var]int{}
		for place, v := range s.OriginalVars() {
			places[v] = place
		}
		table := unsafe.Slice((*float64)(values), len(solutions)*len(wanted))
		for j, solution := range solutions {
			arrayOf[float64](objectives, k)[j] = solution.Objective
			for i, v := range wanted {
				table[j*len(wanted)+i] = solution.Values[places[v]]
			}
		}
		*found = C.int(len(solutions))
		*status = C.CString(string(ending))
		return nil
	}))
}

//export scipccSeparate
func scipccSeparate(f *C.char, count C.int, a, point, lower, upper, coefs unsafe.Pointer, constant *C.double, family *C.int) *C.char {
	return messageOf(guarded(func() error {
		array := func(pointer unsafe.Pointer) []float64 { return arrayOf[float64](pointer, count) }
		cut, err := separation.Best(C.GoString(f), array(a), array(point), array(lower), array(upper))
		if err == nil {
			copy(array(coefs), cut.Coef)
			*constant = C.double(cut.Constant)
			*family = C.int(cut.Family)
		}
		return err
	}))
}
