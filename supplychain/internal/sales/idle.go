package sales

import (
	"math"

	"github.com/longrun/longrun/internal/textfile"
)

const (
	// A run of periods without sales is reported if it is at least materialShare of the
	// history, and so lowers the mean by that much. Its chance must also be below
	// idleChance, which lets thousands of slow movers pass without a false warning.
	materialShare = 0.1
	idleChance    = 1e-6
)

// warnOfIdleSpell looks for a run of periods without sales that the other periods make
// implausible, as when an item is new, discontinued or out of stock.
func (h *History) warnOfIdleSpell() {
	var zeros, run, longest, last int
	for t, units := range h.Units {
		if units > 0 {
			run = 0
			continue
		}
		if zeros, run = zeros+1, run+1; run > longest {
			longest, last = run, t
		}
	}
	periods := float64(len(h.Units))
	zeroChance := float64(zeros-longest+1) / (periods - float64(longest) + 2) // Laplace's rule, on the other periods
	if h.Labels == nil || zeros == len(h.Units) || float64(longest) < materialShare*periods || periods*math.Pow(zeroChance, float64(longest)) > idleChance {
		return
	}
	h.warn("nothing was sold in the %d periods from %s to %s; if the item was not on sale then, demand is understated, so give it a history without them",
		longest, textfile.Quote(h.Labels[last-longest+1]), textfile.Quote(h.Labels[last]))
}
