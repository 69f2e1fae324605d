//go:build !amd64 || purego

package vector

func expBlocks([]float64) (done int) { return 0 }

func logBlocks([]float64) (done int) { return 0 }

func contactFast(*Tile, *Lanes, []float64, []Step) (isDone bool) { return false }

func addCoefficientsFast(*Tile, []Parts, []Lanes, *Rule) (isDone bool) { return false }
