// Package unionfind keeps disjoint sets of the numbers from zero up.
package unionfind

// Sets holds the parent of each element.
type Sets []int32

// New puts each of that many elements in a set of its own.
func New(elements int) Sets {
	s := make(Sets, elements)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Find returns the representative of an element's set, and shortens the path to it.
func (s Sets) Find(element int32) int32 {
	for s[element] != element {
		parent := s[element]
		s[element] = s[parent]
		element = parent
	}
	return element
}

// Join unites two elements' sets, under the representative of the second.
func (s Sets) Join(element, into int32) { s[s.Find(element)] = s.Find(into) }
