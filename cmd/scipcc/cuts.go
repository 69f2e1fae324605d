package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/listing"
	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/lifting"
	"github.com/scipcc/scipcc/sepa/curve"
)

type cutsFlags struct {
	function, format, plot string
	a, lower, upper, point []float64
	w, step                float64
	families               []string
	seed                   int
	atUpper                []int
	json                   bool
	lo, hi, points         float64 // the range of a'x, and the number of integer points
	curve                  *curve.Function
}

func cutsCommand() *cobra.Command {
	var f cutsFlags
	cmd := &cobra.Command{
		Use: "cuts", Short: "List the inequalities of one small set w <= f(a'x)", Args: cobra.NoArgs,
		Example: "  scipcc cuts --f '1-exp(-z)' --a 1,2,2,3 --upper 1,1,1,1\n  scipcc cuts --f 'sqrt(z)' --a 4,9 --upper 2,1 --point 0.5,0.2",
		RunE:    action(f.run),
	}
	flags := cmd.Flags()
	flags.StringVar(&f.function, "f", "", "a function of z, such as 'z/(z+2)' or 'min(0, 5-z)'")
	flags.Float64SliceVar(&f.a, "a", nil, "the coefficients")
	flags.Float64SliceVar(&f.upper, "upper", nil, "the upper bounds (default: all 1)")
	flags.Float64SliceVar(&f.lower, "lower", nil, "the lower bounds (default: all 0)")
	flags.StringSliceVar(&f.families, "family", listing.FamilyKeys, "the families to use")
	flags.Float64SliceVar(&f.point, "point", nil, "give only the cut most violated at this x")
	flags.Float64Var(&f.w, "w", 0, "the point's w (default: f(a'x), which the relaxation allows)")
	flags.IntVar(&f.seed, "seed", 0, "give only the cuts of this seed variable, numbered from 1")
	flags.Float64Var(&f.step, "step", 0, "the seed's k (default: its lower bound + 1)")
	flags.IntSliceVar(&f.atUpper, "at-upper", nil, "the variables that the seed's split has at their upper bound")
	flags.StringVar(&f.format, "format", "text", "text, latex or json")
	flags.BoolVar(&f.json, "json", false, "the same as --format json")
	flags.StringVar(&f.plot, "plot", "", "draw the lifting functions of the first cut's seed, or the envelope of an f that is not concave, to a .svg or .png `FILE`")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("f"), cmd.MarkFlagRequired("a")))
	cmd.MarkFlagsMutuallyExclusive("point", "seed")
	return cmd
}

func (f *cutsFlags) newSet() (*lifting.Set, error) {
	n := len(f.a)
	if f.lower == nil {
		f.lower = make([]float64, n)
	}
	if f.upper == nil {
		f.upper = slices.Repeat([]float64{1}, n)
	}
	if len(f.lower) != n || len(f.upper) != n || f.point != nil && len(f.point) != n {
		return nil, usagef("--lower, --upper and --point need %d numbers, as --a has", n)
	}
	variables := make([]lifting.Variable, n)
	f.points = 1
	for i, a := range f.a {
		lower, upper := f.lower[i], f.upper[i]
		if a-a != 0 || !(lower <= upper) || math.Mod(lower, 1) != 0 || math.Mod(upper, 1) != 0 {
			return nil, usagef("x%d needs a finite coefficient, and whole bounds with lower <= upper", i+1)
		}
		if f.point != nil && !(lower <= f.point[i] && f.point[i] <= upper) {
			return nil, usagef("the point's x%d is outside its bounds", i+1)
		}
		variables[i] = lifting.Variable{Coef: a, Lower: lower, Upper: upper}
		f.lo += min(a*lower, a*upper)
		f.hi += max(a*lower, a*upper)
		f.points *= upper - lower + 1
	}
	expr, err := curve.Parse(f.function)
	if err != nil {
		return nil, usagef("--f %q: %w", f.function, err)
	}
	if f.curve, err = curve.Analyse(expr, f.lo, f.hi); err != nil {
		return nil, fmt.Errorf("%s is refused for z from %g to %g: %w", f.function, f.lo, f.hi, err)
	}
	envelope := f.curve.Envelope(f.lo, f.hi)
	if envelope == nil || math.IsInf(f.curve.Value(f.lo)+f.curve.Value(f.hi), -1) {
		return nil, fmt.Errorf("%s is not finite for every z from %g to %g: shift it, or narrow the bounds", f.function, f.lo, f.hi)
	}
	return lifting.NewSet(envelope, 0, variables)
}

// list returns greedy cuts for a convex function, and for any other the lifted cuts of its envelope.
func (f *cutsFlags) list(cmd *cobra.Command, set *lifting.Set, term *lifting.Term) ([]listing.Entry, error) {
	convex, concave := f.curve.Bends(f.lo, f.hi)
	if convex && f.plot != "" {
		err := f.draw(func(format string) ([]byte, error) {
			return listing.PlotEnvelope(f.curve.Value, f.curve.Envelope(f.lo, f.hi).Value, f.lo, f.hi, format)
		})
		if err != nil {
			return nil, err
		}
	}
	if convex && !concave {
		return listing.Greedy(term, lifting.Box{Lower: f.lower, Upper: f.upper}, f.point)
	}
	cuts, err := f.choose(cmd, set)
	if err == nil && !convex && f.plot != "" {
		err = f.draw(func(format string) ([]byte, error) { return f.plotLifting(set, cuts[0].Seed, format) })
	}
	if err != nil {
		return nil, err
	}
	entries, err := listing.Describe(set, cuts, f.points)
	for i := 0; convex && i < len(entries); i++ {
		entries[i].Facet, entries[i].Proof = nil, "" // they speak of the envelope
	}
	return entries, err
}

// choose returns the cuts that the flags ask for.
func (f *cutsFlags) choose(cmd *cobra.Command, set *lifting.Set) (cuts []lifting.Cut, err error) {
	var families []lifting.Family
	for _, key := range f.families {
		at := slices.Index(listing.FamilyKeys, strings.ReplaceAll(key, "-", "_"))
		if at < 0 {
			return nil, usagef("the families are %s", strings.Join(listing.FamilyKeys, ", "))
		}
		families = append(families, lifting.Family(at))
	}
	if cmd.Flags().Changed("seed") {
		return f.cutsOfSeed(cmd, set, families)
	}
	cuts, err = set.Cuts(families...)
	switch {
	case f.point != nil && errors.Is(err, lifting.ErrTooLarge):
		cmd.PrintErrln("scipcc: the set is too large to try every cut, so this is the best that the separation heuristic finds")
		cut, err := set.Separate(f.point, lifting.Rule{Moves: len(f.a)}, families...)
		return []lifting.Cut{cut}, err
	case err != nil:
		return nil, fmt.Errorf("%w; use --point or --seed, or a smaller set", err)
	case len(cuts) == 0:
		return nil, errors.New("the set has no cuts: no variable changes z")
	case f.point != nil:
		best := cuts[0]
		for _, cut := range cuts {
			if cut.At(f.point) < best.At(f.point) {
				best = cut
			}
		}
		return []lifting.Cut{best}, nil
	}
	return cuts, nil
}

func (f *cutsFlags) cutsOfSeed(cmd *cobra.Command, set *lifting.Set, families []lifting.Family) (cuts []lifting.Cut, err error) {
	isVariable := func(number int) bool { return 1 <= number && number <= len(f.a) }
	if !isVariable(f.seed) || f.a[f.seed-1] == 0 {
		return nil, usagef("--seed must be a variable from 1 to %d with a nonzero coefficient", len(f.a))
	}
	seed := lifting.Seed{Variable: f.seed - 1, Step: f.lower[f.seed-1] + 1}
	if cmd.Flags().Changed("step") {
		seed.Step = f.step
	}
	for _, number := range f.atUpper {
		if !isVariable(number) || number == f.seed {
			return nil, usagef("--at-upper takes variables from 1 to %d other than the seed", len(f.a))
		}
		seed.AtUpper = append(seed.AtUpper, number-1)
	}
	for _, family := range families {
		cut, err := set.Cut(family, seed)
		if err != nil {
			return nil, usageError{err}
		}
		cuts = append(cuts, cut)
	}
	return cuts, nil
}

func (f *cutsFlags) run(cmd *cobra.Command, _ []string) error {
	if f.json {
		f.format = "json"
	}
	if !slices.Contains([]string{"text", "latex", "json"}, f.format) {
		return usagef("the format must be text, latex or json")
	}
	set, err := f.newSet()
	if err != nil {
		return err
	}
	term := &lifting.Term{F: f.curve, Coef: f.a}
	for i := range int32(len(f.a)) {
		term.Index = append(term.Index, i)
	}
	entries, err := f.list(cmd, set, term)
	if err != nil {
		return err
	}
	if f.point != nil {
		if !cmd.Flags().Changed("w") {
			f.w = set.Value(f.point)
		}
		entries[0].Violation = new(f.w - entries[0].At(f.point))
	}
	if f.format == "json" {
		return printJSON(cmd.OutOrStdout(), map[string]any{"function": f.function, "cuts": entries})
	}
	_, err = io.WriteString(cmd.OutOrStdout(), map[string]func([]listing.Entry) string{"text": listing.Text, "latex": listing.LaTeX}[f.format](entries))
	return err
}

func (f *cutsFlags) draw(plot func(format string) ([]byte, error)) error {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.plot), "."))
	if format != "svg" && format != "png" {
		return usagef("--plot needs a file that ends in .svg or .png")
	}
	picture, err := plot(format)
	if err != nil {
		return err
	}
	return files.Write(f.plot, nil, func(w io.Writer) error {
		_, err := w.Write(picture)
		return err
	})
}

func (f *cutsFlags) plotLifting(set *lifting.Set, seed lifting.Seed, format string) ([]byte, error) {
	// The functions are drawn as far as the other variables can move z, and at least one step.
	size := math.Abs(f.a[seed.Variable])
	var down, up float64
	for i, a := range f.a {
		if span := math.Abs(a) * (f.upper[i] - f.lower[i]); i != seed.Variable && slices.Contains(seed.AtUpper, i) == (a > 0) {
			down += span
		} else if i != seed.Variable {
			up += span
		}
	}
	return listing.Plot(set, seed, size, -max(down, size), max(up, size), format)
}
