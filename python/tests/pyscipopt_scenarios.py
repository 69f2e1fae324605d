"""Run by test_install.py in a fresh environment: SCENARIO SAMPLE OPTIMUM."""

import math
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pyscipopt
import scipcc

SAMPLE, OPTIMUM = sys.argv[2], float(sys.argv[3])


def sample():
    model = pyscipopt.Model()
    model.hideOutput()
    scipcc.include(model)
    model.readProblem(SAMPLE)
    model.setParam("relaxing/concavehull/freq", -1)
    return model


def require_optimum(model):
    assert model.getStatus() == "optimal" and math.isclose(model.getObjVal(), OPTIMUM, rel_tol=1e-8)
    assert scipcc.statistics(model)["cuts"]["single_phase"] > 0


def require_error(kind, words, call, *arguments):
    try:
        call(*arguments)
    except kind as error:
        assert words in str(error), error
    else:
        raise AssertionError("no error")


def solve_again():
    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="I", ub=3) for _ in range(3)]
    w = model.addVar(lb=None)
    model.addCons(w <= pyscipopt.log(1 + 2 * x[0] + 3 * x[1] + 7 * x[2]))
    model.addCons(2 * x[0] + 3 * x[1] + 5 * x[2] <= 9)
    model.setObjective(w, "maximize")
    scipcc.include(model)
    scipcc.include(model)
    model.optimize()
    assert math.isclose(model.getObjVal(), math.log(12)) and scipcc.statistics(model)["terms"] == 1
    model.freeTransform()
    model.chgVarUb(x[2], 0)
    model.optimize()
    assert math.isclose(model.getObjVal(), math.log(10))


def threads():
    models = [sample() for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(pyscipopt.Model.optimizeNogil, models))
    for model in models:
        require_optimum(model)


class CtrlC(pyscipopt.Eventhdlr):
    def eventinit(self):
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.FIRSTLPSOLVED, self)
        self.pressed = False

    def eventexec(self, event):
        if not self.pressed:
            self.pressed = True
            os.kill(os.getpid(), signal.SIGINT)


def interrupt():
    model = sample()
    model.includeEventhdlr(CtrlC(), "ctrlc", "presses Ctrl-C once")
    model.optimize()
    assert model.getStatus() == "userinterrupt"
    model.optimize()
    require_optimum(model)


class Forbid(pyscipopt.Conshdlr):
    """A lazy rule without constraint objects: the given variables must stay at zero."""

    def __init__(self, forbidden):
        self.forbidden = forbidden

    def holds(self, solution):
        return all(self.model.getSolVal(solution, x) < 0.5 for x in self.forbidden)

    def conscheck(self, constraints, solution, *flags):
        return {"result": pyscipopt.SCIP_RESULT.FEASIBLE if self.holds(solution) else pyscipopt.SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *arguments):
        if self.holds(None):
            return {"result": pyscipopt.SCIP_RESULT.FEASIBLE}
        self.model.addCons(pyscipopt.quicksum(self.forbidden) <= 0)
        return {"result": pyscipopt.SCIP_RESULT.CONSADDED}

    def conslock(self, constraint, kind, positive, negative):
        for x in self.forbidden:
            self.model.addVarLocksType(self.model.getTransformedVar(x), kind, negative, positive)


def lazy_constraints():
    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="B") for _ in range(6)]
    model.addCons(pyscipopt.quicksum(x) <= 2)
    for scenario in range(1, 6):
        w = model.addVar(lb=None, obj=-1)
        model.addCons(w <= pyscipopt.log(scenario + pyscipopt.quicksum((i + 1) * x[i] for i in range(6))))
    model.includeConshdlr(Forbid(x[3:]), "forbid", "", enfopriority=-1, chckpriority=-1, needscons=False)
    scipcc.include(model)
    model.optimize()
    assert math.isclose(-model.getObjVal(), sum(math.log(scenario + 5) for scenario in range(1, 6)))


def two_logs():
    model = pyscipopt.Model()
    model.hideOutput()
    scipcc.include(model)
    x = [model.addVar(vtype="I", ub=2) for _ in range(3)]
    t = model.addVar(lb=None, obj=-1)
    model.addCons(3 * x[0] + 2 * x[1] + 4 * x[2] <= 9)
    model.addCons(t <= pyscipopt.log(2 + x[0] + 5 * x[2]) + pyscipopt.log(2 + 3 * x[0] + 2 * x[1]))
    return model, x, t


def copies():
    model, _, _ = two_logs()
    untouched = pyscipopt.Model(sourceModel=model, origcopy=True)
    model.optimize()
    for copy in (untouched, pyscipopt.Model(sourceModel=model, origcopy=True)):
        copy.optimize()
        assert scipcc.statistics(copy)["terms"] == 2 and math.isclose(copy.getObjVal(), -math.log(56))


def partial_start():
    model, x, _ = two_logs()
    start = model.createPartialSol()
    for variable, value in zip(x, (0, 1, 0), strict=True):
        model.setSolVal(start, variable, value)
    model.addSol(start)
    model.presolve()
    assert any(math.isclose(model.getSolObjVal(solution), -math.log(8)) for solution in model.getSols())


def users_heuristic():
    model, x, t = two_logs()
    accepted = []

    class Guess(pyscipopt.Heur):
        def heurexec(self, *_):
            solution = model.createSol(self)
            for variable, value in zip([*x, t], (1, 0, 1, math.log(40) + 5e-7), strict=True):
                model.setSolVal(solution, variable, value)
            accepted.append(model.trySol(solution, printreason=False))
            return {"result": pyscipopt.SCIP_RESULT.DIDNOTFIND}

    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setParams({"presolving/maxrounds": 0, "relaxing/concavehull/freq": -1, "relaxing/concavetree/freq": -1})
    timing = pyscipopt.SCIP_HEURTIMING.DURINGLPLOOP
    model.includeHeur(Guess(), "guess", "", "G", priority=10**7, freq=0, timingmask=timing)
    model.optimize()
    assert accepted[0] and math.isclose(model.getObjVal(), -math.log(56))


def concurrent():
    model = sample()
    model.setParam("parallel/maxnthreads", 2)
    model.solveConcurrent()
    assert math.isclose(model.getObjVal(), OPTIMUM, rel_tol=1e-6)


def fork():
    model = sample()
    if os.fork() == 0:
        signal.alarm(30)
        require_error(RuntimeError, "spawn", scipcc.include, pyscipopt.Model())
        require_error(Exception, "SCIP", model.optimize)
        os._exit(0)
    assert os.wait()[1] == 0
    model.optimize()
    require_optimum(model)


def small_allocation(with_plugin=True):
    model = pyscipopt.Model()
    model.hideOutput()
    if with_plugin:
        scipcc.include(model)
    x = [model.addVar(vtype="I", ub=2) for _ in range(4)]
    model.addCons(pyscipopt.quicksum(x) <= 4)
    for first, second, worth in ((0, 1, 5), (2, 3, 2)):
        model.addCons(model.addVar(ub=9, obj=-worth) <= pyscipopt.log(1 + x[first] + 2 * x[second]))
    return model, x


def unchecked_row():
    model, x = small_allocation()
    model.addCons(x[1] + x[3] <= 1, check=False)
    model.optimize()
    assert math.isclose(-model.getObjVal(), 5 * math.log(5) + 2 * math.log(2))


def warm_start():
    model, _ = small_allocation()
    model.addSol(model.createSol())
    for _ in range(2):
        model.optimize()
        assert math.isclose(-model.getObjVal(), 5 * math.log(5) + 2 * math.log(5))
        model.freeTransform()


def counting():
    counts = []
    for with_plugin in (False, True):
        model, _ = small_allocation(with_plugin)
        model.setParamsCountsols()
        model.count()
        counts.append(model.getNCountedSols())
    assert counts[0] == counts[1] > 0, counts


def parameters_stay_the_users():
    name = "conflict/useboundlp"
    model, _ = small_allocation()
    users = model.getParam(name)
    model.optimize()
    assert model.getParam(name) == pyscipopt.Model(sourceModel=model, origcopy=True).getParam(name) == users
    model.setParam(name, "c")
    model.freeTransform()
    assert model.getParam(name) == "c"


def misuse():
    model = pyscipopt.Model()
    model.hideOutput()
    require_error(ValueError, "scipcc.include", scipcc.statistics, model)
    require_error(TypeError, "pyscipopt.Model", scipcc.include, "model")
    model.optimize()
    require_error(RuntimeError, "freeTransform", scipcc.include, model)


globals()[sys.argv[1]]()
print("done")
