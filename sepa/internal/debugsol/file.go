package debugsol

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/sepa/internal/numeric/linear"
)

// headings start the lines of a solution file that give no value.
var headings = []string{"solution status:", "objective value:", "=obj=", "#"}

// ReadFile reads SCIP's solution format, and returns a value for each name. A variable that the file leaves out is zero.
// Variables of one name take its lines in their order.
func ReadFile(path string, names []string) ([]float64, error) {
	text, err := files.ReadText(path)
	if err != nil {
		return nil, err
	}
	places := map[string][]int{}
	for i, name := range names {
		places[name] = append(places[name], i)
	}
	values := make([]float64, len(names))
	for number, line := range strings.Split(text, "\n") {
		if err := readLine(line, places, values); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, number+1, err)
		}
	}
	return values, nil
}

func readLine(line string, places map[string][]int, values []float64) error {
	line, _, _ = strings.Cut(line, "(obj:")
	line = strings.TrimSpace(line)
	for _, heading := range headings {
		if line == "" || strings.HasPrefix(line, heading) {
			return nil
		}
	}
	gap := strings.LastIndexAny(line, " \t")
	if gap < 0 {
		return fmt.Errorf("want a variable and its value, and found %.40q", line)
	}
	name, number := strings.TrimSpace(line[:gap]), line[gap+1:]
	left, isKnown := places[name]
	value, err := strconv.ParseFloat(number, 64)
	switch {
	case !isKnown:
		return fmt.Errorf("the model has no variable %.40q", name)
	case len(left) == 0:
		return fmt.Errorf("the variable %.40q has a value already", name)
	case err != nil || !linear.Finite(value):
		return fmt.Errorf("the value %.40q is no finite number", number)
	}
	values[left[0]] = value
	places[name] = left[1:]
	return nil
}
