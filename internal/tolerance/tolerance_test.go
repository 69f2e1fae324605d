package tolerance

import "testing"

func TestToleranceNeverShrinksAsNumbersGrow(t *testing.T) {
	for value := 1e-9; value < 1e18; value *= 7 {
		if Slack(Gap, -value) > Slack(Gap, 7*value) || Slack(Gap, value) < Gap || Margin(value) > Margin(7*value) || Margin(value) > Gap*value {
			t.Errorf("at %v the slack is %v and the margin %v", value, Slack(Gap, value), Margin(value))
		}
	}
}

func TestAGapIsRelativeToTheUsersObjectiveButAboveRoundOff(t *testing.T) {
	for value := 1e3; value < 1e15; value *= 7 {
		cancelled := GapAt(Gap, value, -value)
		if cancelled >= GapAt(Gap, value, 0) || value+cancelled == value {
			t.Errorf("at %v, which a constant cancels, the gap is %v", value, cancelled)
		}
	}
}

func TestOnlyNoiseIsRoundedAway(t *testing.T) {
	for value, want := range map[float64]float64{3 + 1e-9: 3, -2 - 1e-9: -2, 3.01: 3.01} {
		if got := Denoised(value); got != want {
			t.Errorf("%v became %v", value, got)
		}
	}
}
