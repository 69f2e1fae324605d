// Package instances generates the random models of the paper's sections 6.2 and
// 6.3. The same arguments give the same instance. The folder also holds samples.
package instances

import (
	"fmt"
	"math"

	"github.com/scipcc/scipcc/internal/random"
	"github.com/scipcc/scipcc/readers"
)

func checkSize(n, m int) error {
	if n < 1 || m < 1 || float64(n)*float64(m) > readers.MaxCoefficients {
		return fmt.Errorf("the sizes %d and %d must be positive, with a product of at most %d", n, m, readers.MaxCoefficients)
	}
	return nil
}

// WeaponTarget has uniform kill probabilities, whole target values from 1 to 100,
// and two weapons of a type with probability rho, or else one.
func WeaponTarget(weapons, targets int, rho float64, seed uint64) (*readers.WeaponTarget, error) {
	if err := checkSize(weapons, targets); err != nil {
		return nil, err
	}
	if !(rho >= 0 && rho <= 1) {
		return nil, fmt.Errorf("rho is %v, and must be between 0 and 1", rho)
	}
	draw := random.New(seed)
	d := &readers.WeaponTarget{Weapons: readers.Numbered("W", weapons), Targets: readers.Numbered("T", targets)}
	for range targets {
		d.Value = append(d.Value, math.Ceil(draw.Uniform(0, 100)))
	}
	for range weapons {
		available, kill := 1.0, make([]float64, targets)
		if draw.Uniform(0, 1) < rho {
			available = 2
		}
		for j := range kill {
			kill[j] = random.Rounded(draw.Uniform(0, 1))
		}
		d.Available = append(d.Available, available)
		d.Kill = append(d.Kill, kill)
	}
	return d, nil
}

// PaperDeviation reads the 0.0025 in the paper's normal distributions as a variance.
// The public code of Shi, Prokopyev and Zeng takes it as the standard deviation.
const PaperDeviation = 0.05

// Utility has equally likely scenarios, a budget of 1, and log-normal payoffs driven by one factor.
func Utility(options, scenarios int, riskTolerance, deviation float64, seed uint64) (*readers.Utility, error) {
	if err := checkSize(options, scenarios); err != nil {
		return nil, err
	}
	if !(riskTolerance >= 1e-9 && riskTolerance <= 1e12 && deviation >= 0 && deviation <= 1) {
		return nil, fmt.Errorf("lambda is %v and the deviation %v; lambda must be positive, and the deviation between 0 and 1", riskTolerance, deviation)
	}
	draw := random.New(seed)
	d := &readers.Utility{
		Options: readers.Numbered("O", options), Scenarios: readers.Numbered("S", scenarios), Budget: 1, RiskTolerance: riskTolerance,
	}
	var logFactors []float64
	for range scenarios {
		logFactors = append(logFactors, draw.Normal(0.05, deviation))
		d.Probability = append(d.Probability, 1/float64(scenarios))
	}
	for range options {
		cost := draw.Uniform(0.1, 0.15)
		price := draw.Uniform(0, 0.2)
		alpha := draw.Uniform(0.05, 0.1)
		beta := draw.Uniform(0, 1)
		payoffs := make([]float64, scenarios)
		for j, logFactor := range logFactors {
			payoffs[j] = random.Rounded(price * math.Exp(alpha+beta*logFactor+draw.Normal(0, deviation)))
		}
		d.Cost = append(d.Cost, random.Rounded(cost))
		d.Payoff = append(d.Payoff, payoffs)
	}
	return d, nil
}
