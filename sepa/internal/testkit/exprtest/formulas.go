package exprtest

import "github.com/scipcc/scipcc/lifting"

// Formulas are sums of functions of linear forms, as modellers write them. They are meant for whole x0, x1 and x2
// from 0 to 3, and for binary x3, x4 and x5.
var Formulas = []string{
	"1 - exp(-0.3*x0 - 0.7*x1) + 0.5*x2",
	"log(1 + x0 + 2*x1) + pow(2*x1 + x2, 0.5)",
	"(x0 + 2*x1) / (1 + x0 + 2*x1)",
	"-abs(x0 - 2*x1) - pow(x0 + x2 - 2.5, 2)",
	"-(x0*x0 + 4*x0*x1 + 4*x1*x1) + 3*x0",
	"-(2*pow(x0, 2) + 2*x0*x1 + 3*pow(x1, 2) + 2*x1*x2 + pow(x2, 2))",
	"-(pow(x0, 3) + 6*pow(x0, 2)*x1 + 12*x0*pow(x1, 2) + 8*pow(x1, 3))",
	"-(x0 + x3 + 2*x4) * (x0 + x3 + 2*x4)",
	"-(x3 + 4*x4 + 9*x5 + 4*x3*x4 + 6*x3*x5 + 12*x4*x5)",
	"1 - (1 - 0.5*x3) * (1 - 0.3*x4) * (1 - 0.8*x5)",
	"1 - (1 - x3) * (1 - 0.3*x4) * (1 - 0.8*x5)",
	"0.5*x3 + 0.3*x4 + 0.8*x5 - 0.15*x3*x4 - 0.4*x3*x5 - 0.24*x4*x5 + 0.12*x3*x4*x5",
	"-exp(-x0) * exp(-2*x1)",
	"(1 - exp(-x0 - x3)) * (1 - exp(-x1 - x4)) * (1 - exp(-0.5 - x2))",
	"pow((1 + x0 + x1) * (2 + x1 + x2), 0.5)",
	"-pow(pow(x0 - x1, 2) + pow(x1 + x2 - 2, 2) + 1, 0.5)",
	"-log(exp(x0 - x1) + exp(x2 - x0))",
	"log(log(2 + x0 + x1) + pow(1 + x1 + x2, 0.5))",
	"1 / (1 + exp(4 - x0 - 2*x1))",
	"-(1 + x0 + x1) * log(1 + x0 + x1)",
	"-pow(x0 + x1, 2) / (7 - x0 - x1)",
	"(x0 + x1 - 2 + abs(x0 + x1 - 2)) * -0.5",
	"-pow(pow(x3, 2) + 4*pow(x4, 2) + 2*pow(x5, 2), 0.5)",
	"x0*x0*x1 + 2*x0*x1*x1 + x0*x0*x2 + 3*x0*x1*x2 + 2*x1*x1*x2 + x0*x2*x2 + 2*x1*x2*x2 + x0*x0 + 2*x0*x1 + x0*x2 + 2*x1*x2",
	"-1 / (x0 + x1)",
	"log(x0 - x1)",
	"exp(0.2*x0 + 0.3*x1) - pow(x1 + x2, 0.5)",
}

// Box is that of the columns of the Formulas.
func Box() lifting.Box {
	return lifting.Box{Lower: make([]float64, 6), Upper: []float64{3, 3, 3, 1, 1, 1}, Continuous: make([]bool, 6)}
}
