package nl

import (
	"strings"
	"testing"
)

func TestWhatCannotBeFollowedIsLeftToSCIP(t *testing.T) {
	for name, text := range map[string]string{
		"binary":           "b3 1 1 0\no37\nv0\n",
		"cut short":        "g3 1 1 0\no37\no0\nv0",
		"unknown operator": "g3 1 1 0\no37\no38\nv0\n",
		"bad count":        "g3 1 1 0\no37\no54\nmany\nv0\n",
		"doubling nest":    "g3 1 1 0\n" + strings.Repeat("o45\n", 60) + "v0\n",
	} {
		if out, hasChanged := respelled(text); hasChanged || out != text {
			t.Errorf("%s became %q", name, out)
		}
	}
}

func TestThePlainFormulaIsUsedOnlyWhereTheBoundsMakeItSafe(t *testing.T) {
	const bounds = "b\n0 -2 3\n2 1\n1 5\n3\n4 -30\nk4\n"
	for expression, isSafe := range map[string]bool{
		"o37 o2 n9 v0": true, "o37 o2 n10 v0": false, "o37 o2 n-7 v0": false, "o37 o1 n-17 v0": false,
		"o37 v1": true, "o37 o16 v1": false, "o37 o16 v2": true, "o37 v3": false, "o37 v4": false, "o37 v5": false,
		"o37 o54 3 v0 v1 n-18": true, "o37 o54 3 v0 v1 n-19": false, "o37 o0 o3 v0 v1 v1": false,
		"o50 o16 v4": true, "o50 v1": false, "o50 v0": false, "o50 o44 v0": true, "o50 o43 v0": false,
	} {
		out, hasChanged := respelled("g3 1 1 0\n" + strings.ReplaceAll(expression, " ", "\n") + "\n" + bounds)
		if isPlain := !strings.Contains(out, "o15"); !hasChanged || isPlain != isSafe {
			t.Errorf("%s became %q", expression, out)
		}
	}
}

func FuzzRespelled(f *testing.F) {
	f.Add("g3 1 1 0\nC0\no40\t#sinh\no54\n3\nv0\nn2\no37\nv1\nb\n")
	f.Fuzz(func(t *testing.T, text string) {
		once, hasChanged := respelled(text)
		if twice, _ := respelled(once); hasChanged && twice != once {
			t.Errorf("%q still has a hyperbolic function", once)
		}
	})
}
