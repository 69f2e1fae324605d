package memory

import (
	"bytes"
	"runtime"
	"testing"
)

func TestWhatGoHoldsFollowsAnAllocationAndItsCollection(t *testing.T) {
	const size = 64 << 20
	Collect()
	before := HeldByGo()
	block := bytes.Repeat([]byte{1}, size)
	during := HeldByGo()
	runtime.KeepAlive(block)
	Collect()
	if after := HeldByGo(); during-before < size/2 || during-after < size/2 || Limit() < int64(during) {
		t.Errorf("Go held %d, %d and %d bytes, under the limit %d", before, during, after, Limit())
	}
}
