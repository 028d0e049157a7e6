package fit

import "math"

// Blocks is a run of features that repeats a pattern, such as three for each of ten
// stores. What matters in such a run is mostly its totals, and how evenly they are
// shared out. A network would need many samples to find that for itself.
type Blocks struct{ First, Width, Count int }

const (
	fewestBlocks, widestBlock = 3, 16

	// Two features are alike if their means, and their standard deviations, differ by no
	// more than this share of the latter. It allows for the noise of a short run.
	likeness = 0.25
)

// findBlocks returns the runs of blocks that are alike, given each feature's mean and
// standard deviation. Before them it lists all features as one run, for their total.
func findBlocks(means, deviations []float64) (found []Blocks) {
	n := len(means)
	if n < fewestBlocks {
		return nil
	}
	found = []Blocks{{0, 1, n}}
	taken := make([]bool, n)
	alike := func(i, j int) bool {
		allowed := likeness * max(deviations[i], deviations[j])
		return !taken[i] && !taken[j] && math.Abs(means[i]-means[j]) <= allowed && math.Abs(deviations[i]-deviations[j]) <= allowed
	}
	for {
		var best Blocks
		for width := 1; width <= widestBlock; width++ {
			for i, first := 0, 0; i+width < n; i++ {
				if !alike(i, i+width) {
					first = i + 1
				} else if count := (i+1-first)/width + 1; count >= fewestBlocks && count*width > best.Count*best.Width {
					best = Blocks{first, width, count}
				}
			}
		}
		if best.Count == 0 || best == found[0] {
			return found
		}
		found = append(found, best)
		for i := range best.Count * best.Width {
			taken[best.First+i] = true
		}
	}
}

// derived returns the number of features that derive appends.
func (b Blocks) derived() int { return 2 * b.Width }

// derive appends two features for each place in a block. They are the mean and the
// standard deviation, over the blocks, of the sum up to that place: in a pipeline, of
// the stock that will have arrived by then.
func (b Blocks) derive(features []float64) []float64 {
	run, n := features[b.First:][:b.Count*b.Width], float64(b.Count)
	var first float64 // the first block's sum, from which the others are measured
	for place := range b.Width {
		first += run[place]
		var total, squares float64
		for at := 0; at < len(run); at += b.Width {
			ahead := -first
			for _, x := range run[at : at+place+1] {
				ahead += x
			}
			total, squares = total+ahead, squares+ahead*ahead
		}
		mean := total / n
		features = append(features, first+mean, math.Sqrt(max(squares/n-mean*mean, 0)))
	}
	return features
}
