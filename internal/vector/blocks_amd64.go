//go:build !purego

package vector

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func expAVX2(xs *float64, n int)

//go:noescape
func logAVX2(xs *float64, n int)

func expBlocks(xs []float64) (done int) {
	done = len(xs) &^ 3
	if done == 0 || !hasAVX2 {
		return 0
	}
	expAVX2(&xs[0], done)
	return done
}

func logBlocks(xs []float64) (done int) {
	done = len(xs) &^ 3
	if done == 0 || !hasAVX2 {
		return 0
	}
	logAVX2(&xs[0], done)
	return done
}
