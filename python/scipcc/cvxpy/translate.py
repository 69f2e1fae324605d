"""Walks a CVXPY problem's expressions into a Program."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from scipcc.cvxpy.definitions import DEFINITIONS, NONNEGATIVE, grouped
from scipcc.cvxpy.program import Floats, Forms, Indices, Program

_FUNCTIONS = {"exp": "exp", "log": "log", "entr": "entropy", "sin": "sin", "cos": "cos", "abs": "abs"}
_REARRANGING = {"index", "special_index", "Promote", "broadcast_to", "reshape", "transpose", "Hstack", "Vstack"}
_RELATIONS = {"Inequality": "<=", "NonPos": "<=", "NonNeg": ">=", "Equality": "==", "Zero": "=="}
_ATTRIBUTES = {"boolean", "integer", "bounds", "nonneg", "nonpos", "pos", "neg"}


def _uncovered(what: str) -> Exception:
    return cp.SolverError(f"scipcc does not cover {what}")  # type: ignore[no-any-return]


def _kind(node: Any) -> str:
    return type(node).__name__.removesuffix("Approx")


def _value(constant: Any) -> Any:
    """Keeps a sparse value sparse."""
    if isinstance(constant, cp.Expression):
        for parameter in constant.parameters():
            if parameter.value is None:
                raise cp.error.ParameterError(f"the parameter {parameter.name()} has no value")
        constant = constant.value
    numbers = constant.data if sp.issparse(constant) else constant
    if np.iscomplexobj(numbers):
        raise _uncovered("complex numbers")
    if np.isnan(numbers).any():
        raise ValueError("a constant or parameter of the problem is NaN")
    return constant


def _dense(constant: Any, shape: tuple[int, ...]) -> Floats:
    value = _value(constant)
    return np.broadcast_to(value.toarray() if sp.issparse(value) else value, shape).astype(float).ravel(order="F")


def _places(node: Any, first: int = 0) -> Indices:
    return np.arange(first, first + node.size).reshape(node.shape, order="F")


class Translation:
    """The program for a problem, and the first column of each of its variables."""

    def __init__(self, problem: Any) -> None:
        self.program = Program()
        self.first_column: dict[int, int] = {}
        # Where the rules of DCP hold, a maximum may be any upper bound, since the solver wants it low.
        self._is_dcp = True
        self._known: dict[tuple[int, bool], tuple[Any, Forms]] = {}
        self._variables = {variable.id: self._declare(variable) for variable in problem.variables()}
        for constraint in problem.constraints:
            self._is_dcp = constraint.is_dcp()
            self._require(constraint)
        self._is_dcp = problem.objective.is_dcp()
        self.program.set_objective(self._forms(problem.objective.expr), isinstance(problem.objective, cp.Maximize))

    def _declare(self, variable: Any) -> Forms:
        given = {name for name, value in variable.attributes.items() if value is not None and value is not False}
        if unknown := given - _ATTRIBUTES:
            raise _uncovered(f"the attribute {min(unknown)} of the variable {variable.name()}")
        lower, upper = (_dense(bound, variable.shape) for bound in variable.attributes["bounds"] or (-np.inf, np.inf))
        is_boolean, is_integer = (np.zeros(variable.shape or 1, dtype=bool) for _ in range(2))
        is_boolean[variable.boolean_idx], is_integer[variable.integer_idx] = True, True
        is_boolean, is_integer = is_boolean.ravel(order="F"), (is_boolean | is_integer).ravel(order="F")
        lower = np.where(is_boolean | bool(given & {"nonneg", "pos"}), np.maximum(lower, 0), lower)
        upper = np.where(is_boolean, np.minimum(upper, 1), upper)
        if given & {"nonpos", "neg"}:
            upper = np.minimum(upper, 0)
        self.first_column[variable.id] = self.program.width
        return self.program.add_variables(variable.size, lower, upper, is_integer)

    def _require(self, constraint: Any) -> None:
        kind = _kind(constraint)
        if kind == "SOC":
            bound, vectors = constraint.args
            self._require(cp.norm(vectors, 2, axis=constraint.axis if vectors.ndim == 2 else None) <= bound)
        elif kind in _RELATIONS:
            self.program.constrain(self._forms(constraint.expr), _RELATIONS[kind])
        else:
            raise _uncovered(f"the constraint {kind}")

    def _hold_nonnegative(self, argument: Any) -> None:
        # What stands for a minimum may lie below it, and so below zero.
        if not (argument.is_nonneg() and argument.is_convex()):
            self._require(argument >= 0)

    def _forms(self, node: Any) -> Forms:
        if isinstance(node, cp.Variable):
            if node.id not in self._variables:
                self._variables[node.id] = self._declare(node)
            return self._variables[node.id]
        if node.is_constant():
            return Forms.constant(_dense(node, node.shape))
        key = (id(node), self._is_dcp)
        if key not in self._known:
            self._known[key] = (node, self._atom(node))  # the node is kept so that its id stays its own
        return self._known[key][1]

    def _spread(self, node: Any, shape: tuple[int, ...]) -> Forms:
        forms = self._forms(node)
        return forms if node.shape == shape else forms.rows(np.broadcast_to(_places(node), shape).ravel(order="F"))

    def _stacked(self, atom: Any) -> Forms:
        """The arguments of an elementwise atom, one after the other."""
        return Forms.stacked([self._spread(argument, atom.shape) for argument in atom.args])

    def _atom(self, atom: Any) -> Forms:
        kind, arguments, program = _kind(atom), atom.args, self.program
        if kind in NONNEGATIVE:
            self._hold_nonnegative(arguments[NONNEGATIVE[kind]])
        if isinstance(atom, cp.atoms.atom.Atom) and atom.is_atom_affine():
            return self._affine(atom)
        if kind == "abs" and self._is_dcp:
            return self._forms(cp.maximum(arguments[0], -arguments[0]))
        if kind == "huber" and self._is_dcp:
            inside = cp.Variable(atom.shape)
            return self._forms(cp.square(inside) + 2 * _value(atom.M) * cp.abs(arguments[0] - inside))
        if kind in DEFINITIONS:
            return self._forms(DEFINITIONS[kind](atom, *arguments))
        if kind in _FUNCTIONS:
            return program.add_formulas(_FUNCTIONS[kind] + z for z in program.texts(self._forms(arguments[0])))
        match kind:
            case "Power":
                return self._power(arguments[0], float(_value(atom.p)))
            case "multiply" | "DivExpression":
                return self._product(self._stacked(atom), _by_argument(atom), "*" if kind == "multiply" else "/")
            case "MulExpression" if atom.size == 1:
                return self._forms(cp.sum(cp.multiply(*(cp.vec(vector, order="F") for vector in arguments))))
            case "Prod":
                return self._product(self._forms(arguments[0]), grouped(arguments[0].shape, atom.axis), "*")
            case "maximum":
                return self._maximum(self._stacked(atom), _by_argument(atom))
            case "max":
                return self._maximum(self._forms(arguments[0]), grouped(arguments[0].shape, atom.axis))
        raise _uncovered(f"the atom {kind}, in {str(atom)[:80]}")

    def _affine(self, atom: Any) -> Forms:
        """The commonest atoms are done here, because CVXPY's derivative takes a millisecond for each."""
        kind, arguments = _kind(atom), atom.args
        if kind in _REARRANGING:
            firsts = np.cumsum([0] + [argument.size for argument in arguments[:-1]])
            picked = atom.numeric([_places(*pair) for pair in zip(arguments, firsts, strict=True)])
            stacked = Forms.stacked([self._forms(argument) for argument in arguments])
            return stacked.rows(np.ravel(picked, order="F").astype(np.intp))
        if kind == "AddExpression":
            return self._stacked(atom).mapped(_summing(_by_argument(atom)))
        if kind == "Sum":
            return self._forms(arguments[0]).mapped(_summing(grouped(arguments[0].shape, atom.axis)))
        if kind == "NegExpression":
            forms = self._forms(arguments[0])
            return Forms(-forms.matrix, -forms.offset)
        if kind == "multiply":
            factor, operand = arguments if arguments[0].is_constant() else reversed(arguments)
            return self._spread(operand, atom.shape).mapped(sp.diags_array(_dense(factor, atom.shape)))
        return self._by_derivative(atom)

    def _by_derivative(self, atom: Any) -> Forms:
        stand_ins = [
            cp.Constant(_value(a)) if a.is_constant() else cp.Variable(a.shape, value=np.zeros(a.shape))
            for a in atom.args
        ]
        copy = atom.copy(stand_ins)
        derivatives = copy.grad
        pairs = [(new, old) for new, old in zip(stand_ins, atom.args, strict=True) if not old.is_constant()]
        blocks = [derivatives[new] if sp.issparse(derivatives[new]) else [[derivatives[new]]] for new, _ in pairs]
        linear_map = sp.vstack([sp.csr_array(block) for block in blocks]).T
        forms = Forms.stacked([self._forms(old) for _, old in pairs]).mapped(linear_map)
        return Forms(forms.matrix, forms.offset + _dense(copy.value, atom.shape))

    def _power(self, base: Any, exponent: float) -> Forms:
        if exponent.is_integer() and (exponent < 0 or int(exponent).bit_count() > 1):
            self._hold_nonnegative(base)  # CVXPY's domain; SCIP would allow either sign
        return self.program.add_formulas(f"{z}^({exponent})" for z in self.program.texts(self._forms(base)))

    def _product(self, operands: Forms, groups: Indices, operator: str) -> Forms:
        texts = self.program.texts(operands)
        return self.program.add_formulas(operator.join(texts[k] for k in group) for group in groups.tolist())

    def _maximum(self, operands: Forms, groups: Indices) -> Forms:
        """The largest operand of each group."""
        program, count = self.program, groups.size
        result, one = program.add_variables(len(groups)), sp.eye_array(count)
        pairs = [result.rows(np.arange(count) // groups.shape[1]), operands.rows(groups.ravel())]
        if self._is_dcp:
            program.constrain(Forms.stacked(pairs).mapped(sp.hstack([one, -one])), ">=")
            return result
        excess, is_chosen = program.add_variables(count, 0), program.add_variables(count, 0, 1, integer=True)
        program.constrain(Forms.stacked([*pairs, excess]).mapped(sp.hstack([one, -one, -one])), "==")
        program.exclude(excess, is_chosen)
        chosen = is_chosen.mapped(_summing(np.arange(count).reshape(groups.shape)))
        program.constrain(Forms(chosen.matrix, chosen.offset - 1), "==")
        return result


def _by_argument(atom: Any) -> Indices:
    """For each entry of an elementwise atom, the places of its operands among the stacked arguments."""
    return np.arange(atom.size * len(atom.args)).reshape((len(atom.args), atom.size)).T


def _summing(groups: Indices) -> sp.csr_array:
    count, length = groups.shape
    entries = (np.ones(groups.size), groups.ravel(), np.arange(count + 1) * length)
    return sp.csr_array(entries, shape=(count, groups.size))
