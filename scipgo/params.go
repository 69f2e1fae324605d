package scipgo

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// HasParam reports whether a parameter exists.
func (s *SCIP) HasParam(name string) bool { return C.dl_SCIPgetParam(s.c, cText(name)) != nil }

// SetParam sets a parameter of any type from text, as in a parameter file.
// Strings need no quotes.
func (s *SCIP) SetParam(name, value string) error {
	param := C.dl_SCIPgetParam(s.c, cText(name))
	if param == nil {
		return fmt.Errorf("%w %q", ErrUnknownParameter, name)
	}
	// SCIP would read "1.5" or "1x" as the integer 1.
	var err error
	switch C.dl_SCIPparamGetType(param) {
	case C.kPARAMTYPE_BOOL:
		var flag bool
		if flag, err = strconv.ParseBool(strings.ToLower(value)); err != nil {
			return fmt.Errorf("%w: %s takes TRUE or FALSE, not %q", ErrParameterValue, name, value)
		}
		value = strconv.FormatBool(flag)
	case C.kPARAMTYPE_INT, C.kPARAMTYPE_LONGINT:
		bits := 64
		if C.dl_SCIPparamGetType(param) == C.kPARAMTYPE_INT {
			bits = 32
		}
		if number, err := strconv.ParseFloat(value, 64); err == nil && strings.ContainsAny(value, ".eE") && number == math.Trunc(number) {
			value = strconv.FormatFloat(number, 'f', 0, 64) // as Python and Julia write a million
		}
		if _, err = strconv.ParseInt(value, 10, bits); err != nil {
			return fmt.Errorf("%w: %s takes a whole number, not %q", ErrParameterValue, name, value)
		}
	case C.kPARAMTYPE_REAL:
		// SCIP writes the largest number rounded up, past the range.
		if number, err := strconv.ParseFloat(value, 64); errors.Is(err, strconv.ErrRange) {
			value = fmt.Sprint(math.Copysign(math.MaxFloat64, number))
		} else if err != nil || math.IsNaN(number) {
			return fmt.Errorf("%w: %s takes a number, not %q", ErrParameterValue, name, value)
		}
	case C.kPARAMTYPE_STRING:
		if len(value) >= 2 && value[0] == '"' && value[len(value)-1] == '"' {
			value = value[1 : len(value)-1]
		}
		return s.run(func() C.Code { return C.dl_SCIPsetStringParam(s.c, cText(name), cText(value)) })
	}
	// SCIP's parser may write into the text.
	return s.run(func() C.Code {
		return C.dl_SCIPsetParam(s.c, cText(name), first[C.char]([]byte(value+"\x00")))
	})
}

// FixParam keeps later settings from changing a parameter.
func (s *SCIP) FixParam(name string) error {
	return s.run(func() C.Code { return C.dl_SCIPfixParam(s.c, cText(name)) })
}

// UnfixParam undoes [SCIP.FixParam].
func (s *SCIP) UnfixParam(name string) error { return check(C.dl_SCIPunfixParam(s.c, cText(name))) }

// IsParamFixed reports whether [SCIP.FixParam] was called for a parameter.
func (s *SCIP) IsParamFixed(name string) bool { return C.dl_SCIPisParamFixed(s.c, cText(name)) != 0 }

// ReadParams reads a parameter file with SCIP's own reader, which only warns of unknown names.
func (s *SCIP) ReadParams(path string) error {
	return s.run(func() C.Code { return C.dl_SCIPreadParams(s.c, cText(path)) })
}

// param panics on a wrong name or type: both are mistakes in the calling code.
func (s *SCIP) param(name string, kind C.Enum) *C.SCIP_PARAM {
	param := C.dl_SCIPgetParam(s.c, cText(name))
	if param == nil || C.dl_SCIPparamGetType(param) != kind {
		panic(fmt.Sprintf("scipgo: there is no parameter %q of this type", name))
	}
	return param
}

// BoolParam returns a parameter, which must exist and have this type.
func (s *SCIP) BoolParam(name string) bool {
	return C.dl_SCIPparamGetBool(s.param(name, C.kPARAMTYPE_BOOL)) != 0
}

// IntParam returns a parameter, which must exist and have this type.
func (s *SCIP) IntParam(name string) int {
	return int(C.dl_SCIPparamGetInt(s.param(name, C.kPARAMTYPE_INT)))
}

// LongParam returns a parameter, which must exist and have this type.
func (s *SCIP) LongParam(name string) int64 {
	return int64(C.dl_SCIPparamGetLongint(s.param(name, C.kPARAMTYPE_LONGINT)))
}

// ParamText returns a parameter of any type, which must exist, as text that [SCIP.SetParam] takes.
func (s *SCIP) ParamText(name string) string {
	param := C.dl_SCIPgetParam(s.c, cText(name))
	if param == nil {
		panic(fmt.Sprintf("scipgo: there is no parameter %q", name))
	}
	switch C.dl_SCIPparamGetType(param) {
	case C.kPARAMTYPE_BOOL:
		return strings.ToUpper(strconv.FormatBool(s.BoolParam(name)))
	case C.kPARAMTYPE_INT:
		return strconv.Itoa(s.IntParam(name))
	case C.kPARAMTYPE_LONGINT:
		return fmt.Sprint(s.LongParam(name))
	case C.kPARAMTYPE_REAL:
		return fmt.Sprint(s.RealParam(name))
	case C.kPARAMTYPE_CHAR:
		return s.CharParam(name)
	}
	return s.StringParam(name)
}

// RealParam returns a parameter, which must exist and have this type.
func (s *SCIP) RealParam(name string) float64 {
	return float64(C.dl_SCIPparamGetReal(s.param(name, C.kPARAMTYPE_REAL)))
}

// CharParam returns a parameter, which must exist and have this type, as a text of one letter.
func (s *SCIP) CharParam(name string) string {
	return string(rune(C.dl_SCIPparamGetChar(s.param(name, C.kPARAMTYPE_CHAR))))
}

// AddBoolParam creates a parameter.
func (s *SCIP) AddBoolParam(name, description string, value bool) error {
	return check(C.dl_SCIPaddBoolParam(s.c, cText(name), cText(description), nil, 0, cBool(value), nil, nil))
}

// AddIntParam creates a parameter.
func (s *SCIP) AddIntParam(name, description string, value, least, most int) error {
	return check(C.dl_SCIPaddIntParam(s.c, cText(name), cText(description), nil, 0, C.int(value), C.int(least), C.int(most), nil, nil))
}

// AddRealParam creates a parameter.
func (s *SCIP) AddRealParam(name, description string, value, least, most float64) error {
	return check(C.dl_SCIPaddRealParam(s.c, cText(name), cText(description), nil, 0,
		C.double(value), C.double(least), C.double(most), nil, nil))
}

// AddStringParam creates a parameter.
func (s *SCIP) AddStringParam(name, description, value string) error {
	return check(C.dl_SCIPaddStringParam(s.c, cText(name), cText(description), nil, 0, cText(value), nil, nil))
}

// StringParam returns a parameter, which must exist and have this type.
func (s *SCIP) StringParam(name string) string {
	return C.GoString(C.dl_SCIPparamGetString(s.param(name, C.kPARAMTYPE_STRING)))
}

// UseFastSettings applies SCIP's "fast" presets to heuristics, presolving and separation.
func (s *SCIP) UseFastSettings() error {
	if err := check(C.dl_SCIPsetHeuristics(s.c, C.kPARAMSETTING_FAST, 1)); err != nil {
		return err
	}
	if err := check(C.dl_SCIPsetPresolving(s.c, C.kPARAMSETTING_FAST, 1)); err != nil {
		return err
	}
	return check(C.dl_SCIPsetSeparating(s.c, C.kPARAMSETTING_FAST, 1))
}

// Feastol is the feasibility tolerance.
func (s *SCIP) Feastol() float64 { return s.RealParam("numerics/feastol") }
