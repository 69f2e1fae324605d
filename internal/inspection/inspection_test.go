package inspection

import (
	"errors"
	"strings"
	"testing"

	"github.com/scipcc/scipcc/internal/modelling"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

func TestAReportCountsTheTermsAndNamesWhatIsLeftAlone(t *testing.T) {
	s, err := scipgo.New()
	if err != nil {
		t.Fatal(err)
	}
	defer s.Free()
	s.SetQuiet(true)
	plugin, err := sepa.Include(s)
	b := modelling.New(s, "test", true)
	x := scipgo.Variable(b.Variable("x", scipgo.Integer, 1, 9, -1))
	b.AtMost("term", modelling.Reciprocal(x), 0.3)
	b.AtMost("term", modelling.Reciprocal(x), 0.4)
	b.AtMost("plain", scipgo.Sum(0, []float64{2}, x), 15)
	if err := errors.Join(err, b.Err); err != nil {
		t.Fatal(err)
	}
	report, err := Of(plugin)
	if err != nil || report.Terms != 2 || len(report.Constraints) != 3 {
		t.Fatalf("%+v (%v)", report, err)
	}
	for _, c := range report.Constraints {
		if text := report.String(); (c.Reason == "") != (c.Name == "term") || !strings.Contains(text, c.Name) || !strings.Contains(text, c.Reason) {
			t.Errorf("%+v is not in\n%s", c, text)
		}
	}
}
