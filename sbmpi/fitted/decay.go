package fitted

// leastCorrelation is the least that differences in value must have over one lag, for
// their further decay to be measured.
const leastCorrelation = 0.2

// A decay tells how long twins take to meet their chains, as far as it matters: how
// fast their differences in value die away. Differences that only wander, and are worth
// nothing for long, do not count.
//
// It compares their covariances over one lag and over two. The function's errors are
// soon forgotten, and would make a comparison with no lag too short.
type decay struct {
	variance, covariance float64
	fall                 float64 // of the covariance, for each step of the second lag
}

// add takes a twin's links. If it met its chain, all later differences are 0.
func (d *decay) add(links []link, met bool, lag int) {
	at := func(k int) float64 {
		if k < len(links) {
			return links[k].value
		}
		return 0
	}
	for k := 0; k < len(links) && (met || k+2*lag < len(links)); k++ {
		now, next, later := at(k), at(k+lag), at(k+2*lag)
		d.variance, d.covariance, d.fall = d.variance+now*now, d.covariance+now*next, d.fall+now*(next-later)/float64(lag)
	}
}

// take adds another's sums to d, whose own keep a share of their weight.
func (d *decay) take(other decay, keep float64) {
	*d = decay{keep*d.variance + other.variance, keep*d.covariance + other.covariance, keep*d.fall + other.fall}
}

// memory returns the steps in which a difference falls to 1/e, or 0 if they are few.
func (d decay) memory() float64 {
	if !(d.covariance > leastCorrelation*d.variance) {
		return 0
	}
	return d.covariance / max(d.fall, d.covariance/maxHorizon)
}
