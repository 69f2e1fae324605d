package dfs

import "math"

// Node is a box that is still open, with the point and the multipliers to start from.
type Node struct {
	Lower, Upper, X, Multipliers []float64
	Contacts                     []float64 // of the last cuts, if the relaxation needs them
	Bound                        float64
	Depth                        int // the splits that have led to it
	Steps                        int // that its bound has had, if an earlier task has left that unfinished
	origin                       origin
}

// CopyFrom reuses the node's memory.
func (n *Node) CopyFrom(other *Node) {
	n.Lower = append(n.Lower[:0], other.Lower...)
	n.Upper = append(n.Upper[:0], other.Upper...)
	n.X = append(n.X[:0], other.X...)
	n.Multipliers = append(n.Multipliers[:0], other.Multipliers...)
	n.Contacts = append(n.Contacts[:0], other.Contacts...)
	n.Bound, n.origin = other.Bound, other.origin
	n.Depth, n.Steps = other.Depth, other.Steps
}

// Bytes is the node's memory.
func (n *Node) Bytes() int { return 120 + 24*len(n.X) + 8*(len(n.Multipliers)+len(n.Contacts)) }

// Enclosure is the least box around some nodes.
func Enclosure(nodes []*Node) *Node {
	box := &Node{}
	box.CopyFrom(nodes[0])
	for _, n := range nodes {
		for i := range box.Lower {
			box.Lower[i] = min(box.Lower[i], n.Lower[i])
			box.Upper[i] = max(box.Upper[i], n.Upper[i])
		}
	}
	return box
}

// Split divides a variable's range into one up to Below, and one from Above.
type Split struct {
	Variable     int32
	Below, Above float64
	IsUpFirst    bool
	// Score ranks the splits of one node. The highest is taken.
	Score float64
}

// NoSplit has no variable, and ranks below all others.
var NoSplit = Split{Variable: -1, Score: math.Inf(-1)}

// Unfinished says that a node's bound takes more than one task.
var Unfinished = Split{Variable: -2, Score: math.Inf(-1)}

// apply takes two copies of the node, in the order in which they are searched.
func (s Split) apply(first, second *Node) {
	if !s.IsUpFirst {
		first, second = second, first
	}
	first.Lower[s.Variable] = s.Above
	second.Upper[s.Variable] = s.Below
	first.noteOrigin(2*s.Variable+1, s.Above-first.X[s.Variable])
	second.noteOrigin(2*s.Variable, second.X[s.Variable]-s.Below)
}

func (n *Node) noteOrigin(side int32, distance float64) {
	const leastDistance = 0.01
	n.Depth++
	n.origin = origin{}
	if distance > leastDistance {
		n.origin = origin{side: side, distance: distance, bound: n.Bound}
	}
}
