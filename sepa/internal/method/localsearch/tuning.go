package localsearch

// These were tuned together on siting with 5,000 points, balanced trial arms, machine scheduling, binary quadratics
// and content selection. Halving or doubling any one of them changes the values by no more than another seed does.
const (
	// A move starts by taking a unit away with this probability, and with that one by serving a demand that is missed.
	dropShare, servingShare = 0.5, 0.5
	// A move's next step is the best of so many, if it is to make up for the first, or to mend a row.
	exchangeSample, mendingSample = 6, 20
	// So many moves go on after an exchange, to use the room that it leaves.
	extendingShare = 1.0 / 3
	// A round makes this share of its losing moves at its start, and that at its end.
	hotShare, coldShare = 0.1, 0.002
	// Prices change by these factors after each batch of moves.
	priceRise, priceFall = 1.2, 0.9
	// A round gains little from more work than so many evaluations of the whole model.
	longestRound = 20_000
	// The first round is shorter, since a tiny model is proven in less time than a long one takes.
	longestFirstRound = 2_000
)

// These were tuned on subset selection for linear and logistic regression, and on portfolios with few names.
const (
	// The first neighbourhood frees so many integer columns.
	firstSize = 30
	// The solve of a neighbourhood may take at least this work.
	leastWorkLimit = 20_000_000
	// A neighbourhood grows through a row, and not through a term, with this probability.
	rowShare = 0.8
)
