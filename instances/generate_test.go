package instances

import (
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestTheSamplesAreWhatTheirSeedGives(t *testing.T) {
	var got strings.Builder
	weapons, _ := WeaponTarget(5, 6, 0.4, 1)
	options, _ := Utility(12, 4, 0.4, PaperDeviation, 1)
	if weapons.WriteCSV(&got) != nil || options.WriteCSV(&got) != nil {
		t.Fatal("writing failed")
	}
	first, _ := os.ReadFile("wta-5x6.csv")
	second, _ := os.ReadFile("eum-12x4.csv")
	if got.String() != string(first)+string(second) {
		t.Errorf("the generators now give\n%s", &got)
	}
}

func TestTheDrawsFollowThePapersDistributions(t *testing.T) {
	weapons, _ := WeaponTarget(2000, 2000, 0.3, 7)
	// The ratio of two options' payoffs in one scenario varies by their own noise, and by the factor.
	options, _ := Utility(2000, 2, 0.4, PaperDeviation, 7)
	var logRatios []float64
	for _, payoff := range options.Payoff {
		logRatios = append(logRatios, math.Log(payoff[0]/payoff[1]))
	}
	for name, c := range map[string][3]float64{
		"weapons per type": {stat.Mean(weapons.Available, nil), 1.3, 0.03},
		"target value":     {stat.Mean(weapons.Value, nil), 50.5, 2},
		"kill probability": {stat.Mean(weapons.Kill[0], nil), 0.5, 0.02},
		"cost":             {stat.Mean(options.Cost, nil), 0.125, 0.001},
		"payoff noise":     {stat.StdDev(logRatios, nil), 0.05 * math.Sqrt2, 0.012},
	} {
		if math.Abs(c[0]-c[1]) > c[2] {
			t.Errorf("%s: %v, want about %v", name, c[0], c[1])
		}
	}
}
