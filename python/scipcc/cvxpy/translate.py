"""Walks a CVXPY problem's expressions into a Program."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.atoms.atom import Atom
from cvxpy.atoms.elementwise.logic import LogicExpression
from cvxpy.expressions.leaf import Leaf
from cvxpy.reductions.dcp2cone.canonicalizers import CANON_METHODS
from cvxpy.reductions.discrete2mixedint.valinvec2mixedint import finite_set_canon
from cvxpy.reductions.eliminate_pwl.canonicalizers import CANON_METHODS as PIECEWISE_LINEAR

from scipcc.cvxpy.definitions import (
    DEFINITIONS,
    NONNEGATIVE,
    SPELLINGS,
    batched_product,
    bounds,
    grouped,
    needs_spelling,
)
from scipcc.cvxpy.edges import EDGES, SAFE_EXPONENT
from scipcc.cvxpy.formulas import formula_of, kind_of
from scipcc.cvxpy.program import Floats, Forms, Indices, Program

_FUNCTIONS = {"exp": "exp", "log": "log", "entr": "entropy", "sin": "sin", "cos": "cos", "abs": "abs"}
_REARRANGING = {
    "index",
    "special_index",
    "Promote",
    "broadcast_to",
    "reshape",
    "transpose",
    "Hstack",
    "Vstack",
    "Concatenate",
    "upper_tri",
}
_RELATIONS = {"Inequality": "<=", "NonPos": "<=", "NonNeg": ">=", "Equality": "==", "Zero": "=="}
_ATTRIBUTES = {"boolean", "integer", "bounds", "nonneg", "nonpos", "pos", "neg"}


class Uncovered(cp.SolverError):  # type: ignore[misc]
    """A part of the problem has no translation."""


def _uncovered(what: str) -> Exception:
    return Uncovered(f"scipcc does not cover {what}")


def _require_atoms(roots: list[Any]) -> None:
    """Refuses expressions such as indicator and partial_optimize, whose arguments are no expressions."""
    pending, seen = list(roots), set()
    while pending:
        node = pending.pop()
        if id(node) in seen or isinstance(node, Leaf):
            continue
        if not isinstance(node, Atom):
            raise _uncovered(f"the expression {kind_of(node)}")
        seen.add(id(node))
        pending.extend(node.args)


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


def _marked(variable: Any, indices: Any) -> Any:
    """The entries that an attribute lists, with one sequence of indices for each axis."""
    is_marked = np.zeros(variable.size, dtype=bool)
    if len(indices) > 0:
        is_marked[np.ravel_multi_index(indices, variable.shape or (1,), order="F")] = True
    return is_marked


class Translation:
    """The program for a problem, and the first column of each of its variables."""

    def __init__(self, problem: Any) -> None:
        _require_atoms([part for whole in (problem.objective, *problem.constraints) for part in whole.args])
        self.program = Program()
        self.first_column: dict[int, int] = {}
        # Where the rules of DCP hold, a maximum may be any upper bound, since the solver wants it low.
        self.is_dcp = True
        self._depth = 0  # of the functions around the node at hand
        self._known: dict[tuple[int, bool, bool], tuple[Any, Forms]] = {}
        self._variables = {variable.id: self._declare(variable) for variable in problem.variables()}
        self._domains: list[tuple[Forms, Forms]] = []  # formulas, and their arguments that may not be negative
        for constraint in problem.constraints:
            self.require(constraint)
        self.is_dcp = problem.objective.is_dcp()
        self.program.set_objective(self._forms(problem.objective.expr), isinstance(problem.objective, cp.Maximize))
        # A zero weight or an index may have dropped a formula, but its domain still counts.
        for formulas, arguments in reversed(self._domains):
            self.program.constrain(arguments.rows(self.program.unwritten(formulas)), ">=")
        self._known.clear()

    def _declare(self, variable: Any) -> Forms:
        given = {name for name, value in variable.attributes.items() if value is not None and value is not False}
        if unknown := given - _ATTRIBUTES:
            raise _uncovered(f"the attribute {min(unknown)} of the variable {variable.name()}")
        lower, upper = (_dense(bound, variable.shape) for bound in variable.attributes["bounds"] or (-np.inf, np.inf))
        is_boolean = _marked(variable, variable.boolean_idx)
        is_integer = is_boolean | _marked(variable, variable.integer_idx)
        lower = np.where(is_boolean | bool(given & {"nonneg", "pos"}), np.maximum(lower, 0), lower)
        upper = np.where(is_boolean, np.minimum(upper, 1), upper)
        if given & {"nonpos", "neg"}:
            upper = np.minimum(upper, 0)
        self.first_column[variable.id] = self.program.width
        return self.program.add_variables(variable.size, lower, upper, is_integer)

    def require(self, constraint: Any) -> None:
        kind = kind_of(constraint)
        if kind == "SOC":
            bound, vectors = constraint.args
            self.require(cp.norm(vectors, 2, axis=constraint.axis if vectors.ndim == 2 else None) <= bound)
        elif kind.startswith("PowCone3D"):
            self._require_power_cones(*(cp.vec(part, order="F") for part in (*constraint.args, constraint.alpha)))
        elif kind == "ExpCone":
            self._require_exponential_cones(*constraint.args)
        elif kind == "FiniteSet":
            first, others = finite_set_canon(constraint, constraint.args)
            for part in (first, *others):
                self.require(part)
        elif kind in _RELATIONS:
            around, self.is_dcp = self.is_dcp, constraint.is_dcp()
            self.program.constrain(self._forms(constraint.expr), _RELATIONS[kind])
            self.is_dcp = around
        else:
            raise _uncovered(f"the constraint {kind}")

    def _require_power_cones(self, x: Any, y: Any, z: Any, alpha: Any) -> None:
        for k, share in enumerate(_dense(alpha, x.shape).tolist()):
            constant_sides = [side for side in (x, y) if side.is_constant()]
            if not constant_sides or any(np.any(_dense(side, side.shape) < 0) for side in constant_sides):
                self.require(cp.abs(z[k]) <= cp.geo_mean(cp.hstack([x[k], y[k]]), [share, 1 - share]))
                continue
            mean = cp.multiply(cp.power(x[k], share), cp.power(y[k], 1 - share))  # a function of one form
            self.require(z[k] <= mean)
            self.require(-z[k] <= mean)

    def _require_exponential_cones(self, x: Any, y: Any, z: Any) -> None:
        """The cone is y * exp(x / y) <= z. Its function goes on the side that has the integer variables."""
        if not (y.is_constant() and np.all(_dense(y, y.shape) > 0)):
            self.require(x + cp.rel_entr(y, z) <= 0)
        elif _has_integers(z) and not _has_integers(x):
            self.require(x <= cp.multiply(y, cp.log(z / y)))
        else:
            self.require(cp.multiply(y, cp.exp(x / y)) <= z)

    def zero_where(self, switch: Any, expression: Any) -> None:
        lower, upper = bounds(expression)
        copy = cp.Variable(expression.shape, bounds=[np.minimum(lower, 0), np.maximum(upper, 0)])
        self.require(copy == expression)
        self.program.exclude(self._forms(copy), self._spread(switch, expression.shape))

    def _hold_nonnegative(self, argument: Any) -> None:
        # What stands for a minimum may lie below it, and so below zero.
        if not (argument.is_nonneg() and argument.is_convex()):
            self.require(argument >= 0)

    def _forms(self, node: Any) -> Forms:
        if isinstance(node, cp.Variable):
            if node.id not in self._variables:
                self._variables[node.id] = self._declare(node)
            return self._variables[node.id]
        if node.is_constant():
            return Forms.constant(_dense(node, node.shape))
        key = (id(node), self.is_dcp, self._depth == 0)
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
        kind = kind_of(atom)
        if kind == "Power" and float(_value(atom.p)) == 1:
            return self._forms(atom.args[0])
        if isinstance(atom, LogicExpression):
            return self._reduced(atom)
        if kind not in DEFINITIONS and isinstance(atom, Atom) and atom.is_atom_affine():
            return self._affine(atom)
        if self._depth == 0 and self.is_dcp and (terms := self._as_terms(atom)) is not None:
            return terms
        self._depth += 1
        forms = self._nonlinear(atom)
        self._depth -= 1
        return forms

    def _as_terms(self, atom: Any) -> Forms | None:
        found = None if atom.is_affine() else formula_of(atom)
        if found is None or not self.program.are_long_integer_sums(arguments := self._forms(found[1])):
            return None
        return self.program.add_terms(found[0], "<=" if atom.is_concave() else ">=", arguments)

    def _reduced(self, atom: Any) -> Forms:
        """By CVXPY's own reduction, which holds under the rules of DCP."""
        # That of sum_largest fails on an argument that has a value.
        arguments = [a if a.is_constant() or a.value is None else a + 0 * cp.Variable() for a in atom.args]
        expression, constraints = CANON_METHODS[type(atom)](atom, arguments)
        for constraint in constraints:
            self.require(constraint)
        return self._forms(expression)

    def _nonlinear(self, atom: Any) -> Forms:
        kind, arguments = kind_of(atom), atom.args
        if kind in NONNEGATIVE:
            self._hold_nonnegative(arguments[NONNEGATIVE[kind]])
        if kind == "abs" and self.is_dcp:
            return self._forms(cp.maximum(arguments[0], -arguments[0]))
        if kind == "huber" and self.is_dcp:
            inside = cp.Variable(atom.shape)
            return self._forms(cp.square(inside) + 2 * _value(atom.M) * cp.abs(arguments[0] - inside))
        if kind == "logistic" and np.any(bounds(arguments[0])[1] > SAFE_EXPONENT):
            return self._softplus(arguments[0])
        if kind in EDGES and (guarded := EDGES[kind](self, atom, *arguments)) is not None:
            return self._forms(guarded)
        if needs_spelling(kind, arguments[0]):
            return self._function(SPELLINGS[kind], arguments[0], needs_nonnegative=False)
        if kind in DEFINITIONS:
            return self._forms(DEFINITIONS[kind](atom, *arguments))
        if kind in _FUNCTIONS:
            return self._function(_FUNCTIONS[kind] + "{}", arguments[0], needs_nonnegative=kind in ("log", "entr"))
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
        if self.is_dcp and type(atom) in PIECEWISE_LINEAR:
            return self._reduced(atom)
        raise _uncovered(f"the atom {kind}, in {str(atom)[:80]}")

    def _affine(self, atom: Any) -> Forms:
        """The commonest atoms are done here, because CVXPY's derivative takes a millisecond for each."""
        kind, arguments = kind_of(atom), atom.args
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
        if kind == "MulExpression" and arguments[0].is_constant() and (arguments[0].ndim, arguments[1].ndim) == (2, 1):
            return self._forms(arguments[1]).mapped(_value(arguments[0]))
        # CVXPY 1.9.0 has no derivative for these with more than two axes.
        if kind == "DivExpression":
            return self._spread(arguments[0], atom.shape).mapped(sp.diags_array(1 / _dense(arguments[1], atom.shape)))
        if kind == "MulExpression" and max(argument.ndim for argument in arguments) > 2:
            return self._forms(batched_product(*arguments))
        if kind == "Trace":
            diagonals = np.diagonal(_places(arguments[0]), axis1=-2, axis2=-1)
            entries = self._forms(arguments[0]).rows(diagonals.ravel(order="F"))
            return entries.mapped(_summing(grouped(diagonals.shape, diagonals.ndim - 1)))
        return self._by_derivative(atom)

    def _by_derivative(self, atom: Any) -> Forms:
        stand_ins = [
            cp.Constant(_value(a)) if a.is_constant() else cp.Variable(a.shape, value=np.zeros(a.shape))
            for a in atom.args
        ]
        copy = atom.copy(stand_ins)
        try:
            derivatives = copy.grad
        except NotImplementedError:
            raise _uncovered(f"the atom {kind_of(atom)}, in {str(atom)[:80]}") from None
        pairs = [(new, old) for new, old in zip(stand_ins, atom.args, strict=True) if not old.is_constant()]
        blocks = [derivatives[new] if sp.issparse(derivatives[new]) else [[derivatives[new]]] for new, _ in pairs]
        linear_map = sp.vstack([sp.csr_array(block) for block in blocks]).T
        forms = Forms.stacked([self._forms(old) for _, old in pairs]).mapped(linear_map)
        return Forms(forms.matrix, forms.offset + _dense(copy.value, atom.shape))

    def _function(self, template: str, argument: Any, needs_nonnegative: bool) -> Forms:
        operands = self._forms(argument)
        each = np.arange(len(operands)).reshape((-1, 1))
        formulas = self.program.add_formulas(operands, each, lambda texts: template.format(*texts))
        if needs_nonnegative:
            self._domains.append((formulas, operands))
        return formulas

    def _power(self, base: Any, exponent: float) -> Forms:
        is_whole = exponent.is_integer()
        has_domain = exponent < 0 or not is_whole or int(exponent).bit_count() > 1
        # SCIP allows either sign under a whole exponent. And what stands for a convex base may lie above it.
        if has_domain and (is_whole or exponent > 1 and not base.is_affine()):
            self._hold_nonnegative(base)
        return self._function(f"{{}}^({exponent})", base, needs_nonnegative=not is_whole)

    def _softplus(self, argument: Any) -> Forms:
        if not argument.is_affine():
            stand_in = cp.Variable(argument.shape)
            self.require(stand_in >= argument if self.is_dcp else stand_in == argument)
            argument = stand_in
        return self.program.add_softplus(self._forms(argument), is_upper_bound=self.is_dcp)

    def _product(self, operands: Forms, groups: Indices, operator: str) -> Forms:
        return self.program.add_formulas(operands, groups, operator.join)

    def _maximum(self, operands: Forms, groups: Indices) -> Forms:
        """The largest operand of each group."""
        program, count = self.program, groups.size
        result, one = program.add_variables(len(groups)), sp.eye_array(count)
        pairs = [result.rows(np.arange(count) // groups.shape[1]), operands.rows(groups.ravel())]
        if self.is_dcp:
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


def _has_integers(expression: Any) -> bool:
    return any(variable.attributes["boolean"] or variable.attributes["integer"] for variable in expression.variables())
