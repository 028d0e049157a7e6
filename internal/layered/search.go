package layered

import (
	"cmp"
	"context"
	"math"
)

const (
	// A graph of smallEntries or fewer is evaluated by solves from the start,
	// and any other once its sweeps have been slow in patience iterations.
	smallEntries = 1000
	patience     = 8
	pauseLength  = 5

	// The leak is a rate of discount, for each step of the longest duration. It
	// keeps a correction finite when a policy on the way has several recurrent
	// classes, or nearly so. It falls whenever it is what holds the bounds apart.
	firstLeak = 1e-6
	leakFall  = 1e-3
	leastLeak = 1e-22
)

// A search is modified policy iteration on one graph.
type search struct {
	Settings
	*bellman
	evaluator evaluator
	best      *Result
	spare     *Result // see hedge

	slow   int  // iterations in which sweeps did little
	exact  bool // evaluation is by solves
	solves int
	pause  int // iterations to go with sweeps all the same

	leak   float64
	leaked float64 // the width of the rates that the leak left in the last solve
	before float64 // the width of the rates in the last iteration

	crept    float64 // about what the leak has left
	creeping int     // in so many iterations running

	narrowest float64 // the least width of the rates so far
	idle      int     // iterations since then

	nodes *nodes // made when first needed
	ends  *ends
}

func (s *search) run(ctx context.Context) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	for {
		if err := s.improve(ctx); err != nil {
			return err
		}
		converged := s.keep()
		if err := s.report(s.best); err != nil {
			return err
		}
		switch {
		case converged:
			return nil
		case s.best.Iterations >= s.MaxIterations:
			return ErrIterations
		}
		if err := s.review(ctx); err != nil {
			return err
		}
		if err := s.graph.Follow(ctx, s.choices, s.evaluator.steps); err != nil {
			return err
		}
		if err := s.correct(ctx); err != nil {
			return err
		}
	}
}

// review finds out what keeps the bounds apart, and deals with it or ends the run.
func (s *search) review(ctx context.Context) error {
	width := s.span.width()
	if width < s.narrowest {
		s.narrowest, s.idle = width, 0
	} else if s.pause == 0 {
		s.idle++
	}
	held := width <= 2*s.leaked && width > s.before/30
	if e := &s.evaluator; s.leaked > 0 {
		// While the policy is changing, cheap iterations spread the changes
		// between the solves of the Krylov method, and rough solves will do.
		if e.rough = e.direct == nil && width > max(100*s.leaked, s.before/10); e.rough {
			s.pause = pauseLength
		}
	}
	// Changes of policy can hide that what the leak leaves has stopped falling.
	if s.creeping++; held || s.leaked < 0.8*s.crept || s.leaked > s.crept/0.8 || s.leaked == 0 {
		s.crept, s.creeping = s.leaked, 0
	}
	if s.creeping == patience {
		held, s.creeping = true, 0
	}
	s.before, s.leaked = width, 0
	switch {
	case !(width+s.slack <= math.MaxFloat64):
		return ErrPrecision
	case s.evaluator.failures >= mostFailures:
		return errStalled
	case s.tails == nil && width <= 64*s.slack && 4*s.slack > s.Tolerance.At(s.span.size()):
		s.sharpen()
		return nil
	case s.tails != nil && width <= s.slack:
		return ErrPrecision
	}
	if held || s.idle >= 30 {
		if err := s.decompose(ctx); err != nil {
			return err
		}
	}
	if held && s.spare == nil && s.leak*s.longest < firstLeak {
		if err := s.hedge(ctx); err != nil {
			return err
		}
	}
	switch {
	case held && s.leak*s.longest > leastLeak:
		s.leak *= leakFall
	case held && s.idle > 3, s.idle > 100+2*len(s.rates):
		// News may travel one state in an iteration, but no slower.
		return ErrPrecision
	}
	return nil
}

// sharpen goes over to twice the precision.
func (s *search) sharpen() { s.tails, s.narrowest = s.graph.vectors(), math.Inf(1) }

// gain returns the least size that the gain is known to have.
func (s *search) gain() float64 {
	if s.best == nil {
		return 0
	}
	return max(s.best.bounds[0].low, -s.best.bounds[0].high, 0)
}

// decompose finds the end components, once. If there are several, the error is
// errMultichain.
func (s *search) decompose(ctx context.Context) (err error) {
	if s.communicating || s.ends != nil {
		return nil
	}
	if ok, err := s.link(ctx); !ok {
		return cmp.Or(err, errNoRoom)
	}
	if s.ends, err = findEnds(ctx, s.nodes); err == nil && len(s.ends.members) > 1 {
		return errMultichain
	}
	return err
}

// link makes the nodes, and reports whether there was room for them.
func (s *search) link(ctx context.Context) (ok bool, err error) {
	if s.nodes == nil && nodesBytes(s.graph) <= s.Room {
		s.nodes, err = newNodes(ctx, s.graph)
		s.evaluator.room -= nodesBytes(s.graph)
	}
	return s.nodes != nil && err == nil, err
}
