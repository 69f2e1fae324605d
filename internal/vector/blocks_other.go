//go:build !amd64 || purego

package vector

func expBlocks([]float64) (done int) { return 0 }

func logBlocks([]float64) (done int) { return 0 }
