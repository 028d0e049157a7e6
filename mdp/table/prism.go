package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/longrun/longrun/mdp"
)

// PRISMFiles holds a reader or a writer for each of PRISM's explicit files. All
// but Transitions may be nil.
type PRISMFiles[T any] struct {
	Transitions       T // .tra
	StateRewards      T // .srew
	TransitionRewards T // .trew
	Labels            T // .lab
	States            T // .sta
}

// The places of PRISM's files in lists of all of them.
const (
	transitionsFile = iota
	stateRewardsFile
	transitionRewardsFile
	labelsFile
	statesFile
)

var prismExtensions = [...]string{transitionsFile: ".tra", stateRewardsFile: ".srew", transitionRewardsFile: ".trew", labelsFile: ".lab", statesFile: ".sta"}

// all returns the files in the order of prismExtensions.
func (f *PRISMFiles[T]) all() [len(prismExtensions)]*T {
	return [...]*T{&f.Transitions, &f.StateRewards, &f.TransitionRewards, &f.Labels, &f.States}
}

// ReadPRISM reads an MDP, a DTMC or a CTMC from PRISM's explicit files. An
// action's amount is its state's reward plus the expected reward of its
// transitions. A CTMC becomes a semi-Markov model, whose state rewards are earned
// for each unit of time.
//
// A chain may have parallel transitions between two states. Their rewards are
// taken in the same order, so either each has one or none has.
func ReadPRISM(files PRISMFiles[io.Reader], o Options) (*Model, error) {
	if files.Transitions == nil {
		return nil, errors.New("table: PRISMFiles.Transitions is nil")
	}
	if err := o.check(); err != nil {
		return nil, fmt.Errorf("table: %w", err)
	}
	if o.Label != "" {
		files.StateRewards, files.TransitionRewards = nil, nil
	}
	p := &prismReader{}
	transitions := newLineReader(files.Transitions, "#")
	if p.readHeader(transitions, o); transitions.err != nil {
		return nil, inFile(files.Transitions, ".tra", transitions.err)
	}
	for i, read := range []func(*lineReader){p.readStateRewards, p.readTransitionRewards, p.readLabels, p.readStates} {
		if in := *files.all()[i+1]; in != nil {
			r := newLineReader(in, "#")
			if read(r); r.err != nil {
				return nil, inFile(in, prismExtensions[i+1], r.err)
			}
		}
	}
	if p.readTransitions(transitions); transitions.err != nil {
		return nil, inFile(files.Transitions, ".tra", transitions.err)
	}
	if err := p.checkTransitionRewards(); err != nil {
		return nil, inFile(files.TransitionRewards, ".trew", err)
	}
	m, err := p.finish(o)
	return m, inFile(files.Transitions, ".tra", err)
}

type prismReader struct {
	listing
	kind                 string // empty if the file does not say
	chain                bool
	choices, transitions int // as the header claims

	rewardName        string
	transitionRewards []transitionReward // sorted
}

// readHeader reads the counts of states, choices and transitions. A chain has no
// count of choices.
func (p *prismReader) readHeader(r *lineReader, o Options) {
	r.comment = func(text string) {
		if kind, ok := strings.CutPrefix(text, "Transitions ("); ok {
			p.kind = modelKind(r, strings.TrimSuffix(kind, ")"))
		}
	}
	if !r.next() {
		r.fail("the file is empty")
		return
	}
	r.comment = func(text string) {
		if sectionKind(text) > transitionsFile {
			r.fail("the file combines several of PRISM's files; give it a name that ends in .pexp")
		}
	}
	p.chain, p.rates = len(r.fields) == 2, p.kind == "CTMC" || o.Rates
	switch {
	case slices.Contains(stormExplicitTypes, strings.ToLower(r.text)):
		r.fail("%w", errStormExplicit)
		return
	case !p.chain && len(r.fields) != 3:
		r.unexpected("the numbers of states, choices (in an MDP) and transitions")
		return
	case p.kind != "" && p.chain == (p.kind == "MDP"):
		r.fail("the header has %d numbers, which does not fit the type %s", len(r.fields), p.kind)
	case o.Rates && (!p.chain || p.kind == "DTMC"):
		r.fail("rates are asked for, but the model runs in discrete time")
	}
	p.states = r.whole("the number of states", r.fields[0], maxNumber)
	p.transitions = r.whole("the number of transitions", r.fields[len(r.fields)-1], math.MaxInt)
	if !p.chain {
		p.choices = r.whole("the number of choices", r.fields[1], math.MaxInt)
	}
}

// readTransition reads "state choice next number name", in which the name is
// optional and a chain has no choice.
func (p *prismReader) readTransition(r *lineReader) (t transition, x float64, name string) {
	f, form := r.fields[1:], "a state, a choice, a next state and a number"
	if p.chain {
		form = "a state, a next state and a number"
	} else if len(f) > 0 && !strings.Contains(f[0], ":") {
		t.action, f = int32(r.whole("the choice", f[0], maxNumber)), f[1:]
	}
	switch {
	case len(f) > 0 && strings.Contains(f[0], ":"):
		r.fail("the file is in PRISM's row form; export it without that option")
	case len(f) > 1 && strings.HasPrefix(f[1], "["):
		r.fail("%w", errIntervals)
	case len(f) < 2 || len(f) > 3 || len(f) == 3 && strings.ContainsAny(f[2][:1], "0123456789.-"):
		r.unexpected(form)
	default:
		t.state, t.next = int32(r.whole("the state", r.fields[0], p.states-1)), int32(r.whole("the next state", f[0], p.states-1))
		if x = r.real(f[1]); len(f) == 3 && !p.chain {
			name = f[2]
		}
	}
	return t, x, name
}

func (p *prismReader) readTransitions(r *lineReader) {
	for r.next() {
		t, weight, name := p.readTransition(r)
		p.choice(r.number, int(t.state), int(t.action), name)
		if err := p.transition(int(t.next), means{weight: weight, amount: p.rewardOf(t)}); err != nil {
			r.fail("%w", err)
		}
	}
	r.expectCount("transitions", p.transitions, len(p.weights))
}

func (p *prismReader) finish(o Options) (*Model, error) {
	if o.Reward != "" && o.Reward != p.rewardName {
		_, err := o.choose(strings.Fields(p.rewardName))
		return nil, err
	}
	p.rewards = o.maximises(p.rewardName)
	m, err := p.model(o)
	if fault, ok := errors.AsType[*mdp.ModelError](err); ok && p.chain && p.kind == "" && strings.HasPrefix(fault.Problem, "probabilities") {
		return nil, fmt.Errorf("%w; if they are rates, put the line \"# Transitions (CTMC)\" at the top of the file", err)
	}
	if err == nil && !p.chain && len(m.actions) != p.choices {
		return nil, fmt.Errorf("the header says that there are %d choices, but the file has %d", p.choices, len(m.actions))
	}
	return m, err
}
