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

func FuzzRespelled(f *testing.F) {
	f.Add("g3 1 1 0\nC0\no40\t#sinh\no54\n3\nv0\nn2\no37\nv1\nb\n")
	f.Fuzz(func(t *testing.T, text string) {
		once, hasChanged := respelled(text)
		if twice, _ := respelled(once); hasChanged && twice != once {
			t.Errorf("%q still has a hyperbolic function", once)
		}
	})
}
