package endtoend

import "testing"

// Each of these solves, by an independent oracle, once lost its optimum, made an invalid step, printed or crashed.
func TestSeedsOfTheSoakThatOnceFailed(t *testing.T) {
	t.Parallel()
	for name, a := range map[string]assignment{
		"amount on by the tolerance of a big M": {Generator: "amounts", Settings: "random", First: 22000716},
		"bound from infinity":                   {Generator: "spelled", Settings: "default", First: 20000804},
		"bound off by epsilon":                  {Generator: "small", Settings: "forced", First: 21000102},
		"capped term in a method's cut":         {Generator: "small", Settings: "default", First: 20000358},
		"costly error in a kept constraint":     {Generator: "spelled", Settings: "default", First: 21437},
		"envelope at a kink":                    {Generator: "spelled", Settings: "forced", First: 21001264},
		"factor of zero under a root":           {Generator: "small", Settings: "default", First: 23004709},
		"far corner of a greedy cut":            {Generator: "small", Settings: "random", First: 20011645},
		"far point of a table":                  {Generator: "spelled", Settings: "default", First: 20001580},
		"fixed beside a large constant":         {Generator: "small", Settings: "default", First: 24003234},
		"follower under a big M":                {Generator: "amounts", Settings: "random", First: 22000658},
		"huge row without presolving":           {Generator: "small", Settings: "random", First: 20003250},
		"huge term at a fixed point":            {Generator: "small", Settings: "default", First: 24005911},
		"incumbent from before a restart":       {Generator: "amounts", Settings: "default", First: 24000683},
		"kept constraint without a value":       {Generator: "small", Settings: "default", First: 24005413},
		"factor that misses zero":               {Generator: "spelled", Settings: "default", First: 26009791},
		"rows but no terms":                     {Generator: "spelled", Settings: "default", First: 26001896},
		"bound off by less":                     {Generator: "millions", Settings: "default", First: 2443},
		"indicator of a fixed binary":           {Generator: "small", Settings: "default", First: 20005883},
		"kept constraint dropped by presolving": {Generator: "small", Settings: "default", First: 20008473},
		"parity beside a projection":            {Generator: "small", Settings: "forced", First: 21007650},
		"point of the LP at a pole":             {Generator: "spelled", Settings: "random", First: 20009105},
		"range on a tiny stretch":               {Generator: "spelled", Settings: "default", First: 23004992},
		"slightly better than the first plan":   {Generator: "small", Settings: "default", First: 5052076},
		"talkative LP presolver":                {Generator: "spelled", Settings: "default", First: 23001397},
		"wide amount beside a narrow one":       {Generator: "small", Settings: "default", First: 5055027},
		"zero by zero within the tolerance":     {Generator: "spelled", Settings: "default", First: 20004124},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a.Count = 1
			a.ExtraTime = 10
			if v := a.run(t)[0]; v.Failure != "" {
				t.Errorf("%s: %s", v.Failure, v.Detail)
			}
		})
	}
}

// Without other units for their variables, SCIP's LP loses the optimum of about one in fifty of these.
func TestAmountsInMillionsKeepTheirOptima(t *testing.T) {
	t.Parallel()
	for _, v := range (assignment{Generator: "millions", Settings: "default", Count: 200}).run(t) {
		if v.Failure != "" {
			t.Errorf("seed %d %s: %s", v.Seed, v.Failure, v.Detail)
		}
	}
}

func TestAPairOfParitiesKeepsItsOptimum(t *testing.T) {
	t.Parallel()
	// Two parities that share x1 and x2. Enumeration gives the optimum.
	solveText(t, fixture("pair-of-parities.cip")).require(t, 0.00257150524579)
}
