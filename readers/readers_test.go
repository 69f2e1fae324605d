package readers

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/scipcc/scipcc/internal/files"
	"github.com/scipcc/scipcc/scipgo"
	"github.com/scipcc/scipcc/sepa"
)

const (
	weaponTable  = "weapon,available,Bridge,Depot\nvalue,,10,20\nDrone,1,0.5,0.25\nGun,1,1,0\n"
	squareLayout = "2\n10\n20\n0.5\n0.25\n1\n0\n"
	listedLayout = "2 2 1\n10\n20\n0 0 0.5\n0 1 0.25\n1 1 0\n1 0 1\n"
	utilityTable = "option,cost,Boom,Bust\nbudget,1,,\nrisk tolerance,0.5,,\nprobability,,0.25,0.75\nA,0.6,1,-0.1\nB,0.6,0.2,0.3\nC,0.4,0,0.1\n"
	captureFile  = "2 3 1\n1 2\n-10 -20\n-1 -3\n-2 -1\n-9 -9\n"
)

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func solveFile(t *testing.T, name string, content []byte) float64 {
	t.Helper()
	s, err := scipgo.New()
	ok(t, err)
	defer s.Free()
	s.SetQuiet(true)
	_, err = sepa.Include(s)
	path := filepath.Join(t.TempDir(), name)
	ok(t, errors.Join(err, Include(s), s.SetParam(paramSites, "1"), os.WriteFile(path, content, 0o600)))
	ok(t, Read(s, path))
	ok(t, s.Solve(context.Background()))
	return s.Progress().Primal
}

func TestEachFormatSolvesToItsKnownValue(t *testing.T) {
	var zipped bytes.Buffer
	writer := gzip.NewWriter(&zipped)
	_, err := writer.Write([]byte(listedLayout))
	ok(t, errors.Join(err, writer.Close()))
	const cip = "\ufeffSTATISTICS\r\n  Problem name     : p\r\nOBJECTIVE\r\n  Sense            : maximize\r\nVARIABLES\r\n" +
		"  [integer] <x>: obj=1, original bounds=[0,9]\r\nCONSTRAINTS\r\n  [linear] <c>: 2<x> <= 7;\r\nEND\r\n"
	const plainCIP = "STATISTICS\n  Problem name     : p\nOBJECTIVE\n  Sense            : maximize\nVARIABLES\n" +
		"  [integer] <x>: obj=1, original bounds=[0,9]\nCONSTRAINTS\n"
	for _, c := range []struct {
		name, content string
		want          float64
	}{
		{"table.CSV", weaponTable, 15},
		{"square.txt", squareLayout, 15},
		{"listed", listedLayout, 15},
		{"listed.txt.gz", zipped.String(), 15},
		{"odd <names>.csv", strings.NewReplacer("Drone", "a<b>;", "Gun", "a_b__").Replace(weaponTable), 15},
		{"nothing hits.csv", "weapon,available,T\nvalue,,4\nW,2,0\n", 4},
		{"utility.csv", utilityTable, 1 - 0.25*math.Exp(-0.4) - 0.75*math.Exp(-0.8)},
		{"capture.data", captureFile, 1/(1+math.E) + 2/(1+1/math.E)},
		{"two instances.data", captureFile + strings.ReplaceAll(captureFile, "-9", "-0"), 1/(1+math.E) + 2/(1+1/math.E)},
		{"model.unknown", cip, 3},
		{"a firm.csv", strings.Replace(utilityTable, "B,", "Total SA,", 1), 1 - 0.25*math.Exp(-0.4) - 0.75*math.Exp(-0.8)},
		{"no last newline.cip", plainCIP + "END", 9},
		{"zeros.cip", plainCIP + "  [nonlinear] <c-0)>: -0*<x>+<x>*-0+(-0)+exp(())+(<x>)^2 <= 5;\nEND\n", 2},
	} {
		if got := solveFile(t, c.name, []byte(c.content)); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%s: %v, want %v", c.name, got, c.want)
		}
	}
}

func TestFilesAsPeopleSaveThemReadLikeCleanOnes(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(text string) string {
			encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			return encoded
		}
	}
	for name, change := range map[string]func(string) string{
		"byte-order mark": func(text string) string { return "\ufeff" + text },
		"UTF-16":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"bare UTF-16":     utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
		"CR":              strings.NewReplacer("\n", "\r").Replace,
		"decimal commas":  strings.NewReplacer(",", ";", ".", ",").Replace,
		"tabs":            strings.NewReplacer(",", "\t").Replace,
		"blank rows":      strings.NewReplacer("\n", "\n\n \n").Replace,
		"title":           func(text string) string { return "Plan for 2026, \xe9t\xe9\n\n" + text },
		"letter case":     strings.NewReplacer("weapon", "WEAPON", "value", "Value", "option", "Option", "risk tol", "Risk_Tol").Replace,
		"percent":         strings.NewReplacer("0.25", "25%").Replace,
		"spaces":          strings.NewReplacer(",", " , ").Replace,
	} {
		for _, clean := range []string{weaponTable, utilityTable, squareLayout, listedLayout, captureFile} {
			want, err := Parse(clean)
			ok(t, err)
			if got, err := Parse(files.Decode([]byte(change(clean)))); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s of %q: %+v, %v", name, clean, got, err)
			}
		}
	}
}

func TestColumnsAreFoundByTheirHeadings(t *testing.T) {
	for text, clean := range map[string]string{
		"weapon,Bridge,Depot,available\nvalue,10,20\nDrone,0.5,0.25,1\nGun,1,0,1\n":                                                weaponTable,
		",available,Bridge,Depot,weapon\n0,,10,20,value\n1,1,0.5,0.25,Drone\n2,1,1,0,Gun\n":                                        weaponTable,
		`"","weapon","available","Bridge","Depot"` + "\n1,value,NA,10,20\n2,Drone,1,0.5,0.25\n3,Gun,1,1,0\n":                       weaponTable,
		"weapon;available;Bridge;Depot\nvalue;;10.000;20\nDrone;1;0.5;0.25\nGun;1;1;0\n":                                           weaponTable,
		"weapon,,available,Bridge,Notes,,Depot\nvalue,,,10,,,20\nDrone,,1,0.5,,,0.25\nGun,,1,1,,,0\n":                              weaponTable,
		"option,Boom,cost,Bust\nbudget,1\nrisk tolerance,,0.5\nprobability,0.25,,0.75\nA,1,0.6,-0.1\nB,0.2,0.6,0.3\nC,0,0.4,0.1\n": utilityTable,
	} {
		want, _ := Parse(clean)
		if got, err := Parse(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestBadDataNamesTheLineAndTheCause(t *testing.T) {
	replace := func(text, from, to string) string { return strings.Replace(text, from, to, 1) }
	for text, want := range map[string]string{
		replace(weaponTable, "0.5", "1.5"):                                      ":3: the probability 1.5 must be between 0 and 1",
		replace(weaponTable, "0.5", "0,5"):                                      ":3: the row has 5 cells",
		replace(weaponTable, "0.5", "NaN"):                                      `:3: the probability "NaN" is not a plain number`,
		replace(weaponTable, "0.5", ""):                                         `:3: the probability in the column "Bridge" is missing`,
		replace(weaponTable, "10", `"1,000"`):                                   ":2: in \"1,000\" the comma may be",
		"weapon,available,T,Notes\nvalue,,4\nW,1,0.5,old\n":                     `:3: the probability "old" is not a plain number; leave out units and thousands separators (in the column "Notes"; if that holds notes, remove it)`,
		"weapon,available,,T\nvalue,,3,4\n":                                     `:2: column 3 holds "3" but has no heading`,
		replace(weaponTable, "available", "stock"):                              `:1: the header needs the columns "weapon" and "available"`,
		replace(weaponTable, "Gun,1", "Gun,1.5"):                                ":4: the number of weapons 1.5 must be a whole number",
		replace(weaponTable, "Gun", "Drone"):                                    `:4: "Drone" is on line 3 already`,
		replace(weaponTable, "value,,10,20\n", ""):                              `:3: the table ends without a row labelled "value"`,
		"weapon;available;T\nvalue;;1.000\nW;1;0,5\n":                           `:3: "0,5" has ',' as its decimal mark, but line 2 has '.'`,
		replace(utilityTable, "0.75", "0.5"):                                    ":4: the probabilities add up to 0.75",
		replace(listedLayout, "1 1 0", "0 1 0"):                                 ":6: weapon 0 and target 1 have a probability already",
		replace(listedLayout, "1 1 0", "2 1 0"):                                 ":6: the weapon index 2 must be between 0 and 1",
		squareLayout + "7\n":                                                    `:8: "7" comes after all 6 numbers`,
		"400\n1\n":                                                              ":2: the file ends after 1 of the 160400 numbers",
		weaponTable + "Grand Total:,2,1.5,0.25\n":                               `:5: remove the row "Grand Total:"`,
		weaponTable + "Sum of weapons,2,1,0.25\n":                               `:5: the row "Sum of weapons" holds the totals`,
		"weapon,available,A,B,Total\nvalue,,10,20,30\nD,1,0.5,0.25,0.75\n":      `:1: the column "Total" holds the totals`,
		"weapon;available;A;B\nvalue;;2.000;500\nD;1;50%;40%\n":                 `:2: in "2.000" the point may be`,
		"weapon,available,A\nvalue,,1" + strings.Repeat(",", MaxCoefficients+1): ":2: the table has more than the limit",
		"99999999999 99999999999 1\n":                                           ":1: the header announces 99999999999 by 99999999999",
		replace(captureFile, "-9 -9\n", ""):                                     ":5: the file ends after 8 of the 10 numbers",
		"hello\n":                                                               ":1: the format is not recognised",
	} {
		if _, err := Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.200q: %v, want %s", text, err, want)
		}
	}
}

func TestATableThatIsWrittenReadsBackTheSame(t *testing.T) {
	var text strings.Builder
	weapons, _ := Parse(weaponTable)
	options, _ := Parse(utilityTable)
	ok(t, errors.Join(weapons.(*WeaponTarget).WriteCSV(&text), options.(*Utility).WriteCSV(&text)))
	if text.String() != weaponTable+utilityTable {
		t.Errorf("got\n%s", &text)
	}
}

func fuzz(f *testing.F, seed string) {
	f.Helper()
	f.Add([]byte(seed))
	f.Fuzz(func(t *testing.T, content []byte) {
		data, err := Parse(files.Decode(content))
		if err != nil {
			if located := new(Error); !errors.As(err, &located) || located.Line < 1 {
				t.Fatalf("the error %v has no line", err)
			}
			return
		}
		var table [][]float64
		var height, width int
		switch d := data.(type) {
		case *WeaponTarget:
			table = append(d.Kill, d.Value)
			height = len(d.Available) + 1
			width = len(d.Targets)
		case *Utility:
			table = append(d.Payoff, d.Probability)
			height = len(d.Cost) + 1
			width = len(d.Scenarios)
		case *Capture:
			table = append(d.Attraction, d.Rival)
			height = len(d.Attraction) + 1
			width = len(d.Weight)
		}
		for _, row := range table {
			if len(table) != height || len(row) != width || width == 0 || !(math.Abs(row[0]) <= 1e12) {
				t.Fatalf("a ragged or impossible table was accepted: %+v", data)
			}
		}
	})
}

func FuzzWeaponTable(f *testing.F)  { fuzz(f, weaponTable) }
func FuzzUtilityTable(f *testing.F) { fuzz(f, utilityTable) }
func FuzzSquareLayout(f *testing.F) { fuzz(f, squareLayout) }
func FuzzListedLayout(f *testing.F) { fuzz(f, listedLayout) }
func FuzzCapture(f *testing.F)      { fuzz(f, captureFile) }
