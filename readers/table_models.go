package readers

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func (t *table) parse() (Data, error) {
	if err := t.checkSize(t.text); err != nil {
		return nil, err
	}
	if t.isWeapons {
		return t.weaponTarget()
	}
	return t.utility()
}

func (t *table) weaponTarget() (Data, error) {
	t.readHeader("weapon", "available")
	d := &WeaponTarget{}
	t.rows(func(label, key string, cells []string) {
		if key == "value" {
			d.Value = t.perColumn(label, cells, targetValue)
			return
		}
		if cells[0] == "" {
			t.fail(t.line, "the row %q has no number of available weapons; if it holds the targets' values, label it \"value\"", clip(label))
		}
		d.Available = append(d.Available, t.read(cells[0], t.line, weaponCount))
		d.Weapons = append(d.Weapons, label)
		d.Kill = append(d.Kill, t.numbers(cells[1:], probability))
	})
	t.require(len(d.Weapons), "value")
	d.Targets = t.dropEmptyColumns(&d.Value, d.Kill)
	t.refuseTotals(d.Weapons, d.Available, d.Targets, d.Value, d.Kill)
	t.refuseDoubt()
	return d, t.err
}

func (t *table) utility() (Data, error) {
	t.readHeader("option", "cost")
	d := &Utility{}
	t.rows(func(label, key string, cells []string) {
		switch key {
		case "probability":
			d.Probability = t.perColumn(label, cells, probability)
		case "budget":
			d.Budget = t.single(label, cells, budget)
		case "risk tolerance":
			d.RiskTolerance = t.single(label, cells, riskTolerance)
		default:
			if cells[0] == "" {
				t.fail(t.line, "the row %q lacks a cost, and is not labelled budget, risk tolerance or probability", clip(label))
			}
			d.Cost = append(d.Cost, t.read(cells[0], t.line, cost))
			d.Options = append(d.Options, label)
			d.Payoff = append(d.Payoff, t.numbers(cells[1:], payoff))
		}
	})
	t.require(len(d.Options), "probability", "budget", "risk tolerance")
	d.Scenarios = t.dropEmptyColumns(&d.Probability, d.Payoff)
	t.refuseTotals(d.Options, d.Cost, d.Scenarios, d.Probability, d.Payoff)
	t.refuseDoubt()
	if total := floats.Sum(d.Probability); math.Abs(total-1) > 0.011 { // 0.33 three times passes
		t.fail(t.labels["probability"], "the probabilities add up to %.6g, not 1", total)
	}
	return d, t.err
}
