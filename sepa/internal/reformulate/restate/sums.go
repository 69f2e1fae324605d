package restate

import (
	"github.com/scipcc/scipcc/sepa/internal/reformulate/restate/sums"
)

// restateSums replaces the rows of coverage and of levels, where they are much of a model of that size.
func (r *Restatement) restateSums(size int) {
	draft, completeCounts := sums.WithoutCounts(r.draft, r.pinned)
	if rewards := sums.Rewards(draft, r.pinned); r.areShared(rewards) && shareOf(rewards.Rows, rewards.Entries, size) > 0 {
		r.draft = draft
		r.Postsolve = append(r.Postsolve, completeCounts)
		r.replace(rewards, size, "rows of coverage became terms")
	}
	r.replace(sums.Levels(r.draft, r.pinned), size, "binaries for each level became an integer and a table")
}

// areShared reports terms of several columns each, which most columns serve several of. Such rows are large for an LP,
// and leave it degenerate. Others, such as the bounds that a switch sets, are better left to it.
func (r *Restatement) areShared(found *sums.Replacement) bool {
	const least = 3
	entries := 0
	for _, t := range found.Terms {
		entries += len(t.Form.Index)
	}
	return entries >= least*len(found.Terms) && r.draft.SharingOf(found.Terms) >= least
}

func (r *Restatement) replace(found *sums.Replacement, size int, rewrite string) {
	share := shareOf(found.Rows, found.Entries, size)
	if share == 0 {
		return
	}
	r.Postsolve = append(r.Postsolve, found.Apply())
	r.Share = min(1, r.Share+share)
	r.count(rewrite, found.Rows)
	for _, t := range found.Terms {
		r.Found = append(r.Found, Found{t.Curve.Expr, len(t.Form.Index)})
	}
}
