package sbos

import "context"

// A plateau is a range of a parameter over which the policy acts the same, because
// something else holds it back first. On common random numbers it shows as costs
// that are equal to the last bit, and no small move leads off it.

// lowerToEffective lowers each parameter to its effective value: the least at which the
// incumbent still acts the same.
func (c *searcher) lowerToEffective(ctx context.Context) error {
	for at := range c.Lower {
		down := Move{{at, -1}}
		steps, err := c.plateau(ctx, down, min(c.most, 4*c.enough))
		if err != nil {
			return err
		}
		if steps > 0 {
			c.accept(c.trial(c.apply(c.incumbent.values, down, steps)))
		}
	}
	return nil
}

// offPlateau returns the trial some steps away from the incumbent. A step up in a
// single parameter is carried on until it makes a difference.
func (c *searcher) offPlateau(ctx context.Context, m Move, steps int) (*trial, error) {
	if len(m) == 1 && m[0].By == 1 && steps == 1 {
		flat, err := c.plateau(ctx, m, c.enough)
		if err != nil {
			return nil, err
		}
		if c.incumbent.values[m[0].At]+flat < c.Upper[m[0].At] {
			steps += flat
		}
	}
	return c.trial(c.apply(c.incumbent.values, m, steps)), nil
}

// plateau returns for how many unit steps in one parameter the incumbent's first n
// batches stay the same. It tries one step, then the box's edge, then bisects.
func (c *searcher) plateau(ctx context.Context, m Move, n int) (int, error) {
	at := m[0].At
	room := c.Upper[at] - c.incumbent.values[at]
	if m[0].By < 0 {
		room = c.incumbent.values[at] - c.Lower[at]
	}
	same, different := 0, room+1
	for steps := 1; same+1 < different; {
		tie := false
		if other := c.trial(c.apply(c.incumbent.values, m, steps)); other != nil {
			var err error
			if tie, err = c.ties(ctx, c.incumbent, other, n); err != nil {
				return 0, err
			}
		}
		if tie {
			same = steps
		} else {
			different = steps
		}
		if steps = (same + different) / 2; different > room {
			steps = room
		}
	}
	return same, nil
}
