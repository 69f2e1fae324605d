package optional

// Checkpoint lets a limit end long set-up in the middle, so that its loops need not hand the news up themselves.
// It is for work in one goroutine whose half-made results are thrown away. A nil one never stops.
type Checkpoint struct {
	isStopped func() bool // nil outside of Run
	work, due int
	granted   int // to the next attempt, before it first asks
}

// abandoned is what [Checkpoint.Pass] panics with.
type abandoned struct{}

// pollEvery is in the methods' steps of work, of about ten nanoseconds.
const pollEvery = 1 << 20

// Run reports whether the work came to its end. Each attempt may go twice as far as the one before,
// so a user who resumes the solve under short limits gets through in the end.
func (c *Checkpoint) Run(isStopped func() bool, work func()) (isDone bool) {
	c.isStopped = isStopped
	c.work = 0
	c.due = max(pollEvery, c.granted)
	defer func() {
		c.isStopped = nil
		switch cause := recover(); cause {
		case nil:
			c.granted = 0
		case abandoned{}:
			c.granted = 2 * c.work
		default:
			panic(placed(cause))
		}
	}()
	work()
	return true
}

// Pass counts some work, and does not return if that is within [Checkpoint.Run] and a limit has been reached.
func (c *Checkpoint) Pass(work int) {
	if c == nil || c.isStopped == nil {
		return
	}
	c.work += work
	if c.work < c.due {
		return
	}
	c.due = c.work + pollEvery
	if c.isStopped() {
		panic(abandoned{})
	}
}
