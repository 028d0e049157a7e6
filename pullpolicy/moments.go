package pullpolicy

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// moments describe a random quantity. Its variance has two parts: its own, and the
// square of its loading on the factor that correlated demands share.
type moments struct{ mean, own, common float64 }

func (a moments) variance() float64 { return a.own + a.common*a.common }
func (a moments) sd() float64       { return math.Sqrt(a.variance()) }

// beside returns the moments of a + units × b, which arise in the same periods.
func (a moments) beside(units float64, b moments) moments {
	return moments{a.mean + units*b.mean, a.own + units*units*b.own, a.common + units*b.common}
}

// then returns the moments of a, plus b in each of some further periods.
func (a moments) then(periods float64, b moments) moments {
	return moments{a.mean + periods*b.mean, a.own + periods*b.own, math.Sqrt(a.common*a.common + periods*b.common*b.common)}
}

// seasons holds a quantity's moments in each phase.
type seasons []moments

func (s seasons) at(phase int) moments { return s[phase%len(s)] }

// sum returns the moments of start, plus the quantity in some periods from a phase on.
func (s seasons) sum(start moments, phase int, periods float64) moments {
	if len(s) == 1 {
		return start.then(periods, s[0])
	}
	for ; periods > 0; periods, phase = periods-1, phase+1 {
		start = start.then(min(periods, 1), s.at(phase))
	}
	return start
}

// average returns the moments in a typical period, the change of the seasons aside.
func (s seasons) average() (a moments) {
	for _, m := range s {
		a = a.then(1/float64(len(s)), m)
	}
	return a
}

// forExcess returns the x by which a normal quantity with mean 0 and deviation sd is
// exceeded by some units on average.
func forExcess(sd, units float64) float64 {
	const far = 8 // deviations, beyond which a normal tail is nothing
	if units >= far*sd {
		return -units
	}
	low, high := -2.0*far, 1.0*far
	for high-low > 1e-4 {
		if z := (low + high) / 2; sd*(distuv.UnitNormal.Prob(z)-z*distuv.UnitNormal.Survival(z)) > units {
			low = z
		} else {
			high = z
		}
	}
	return sd * high
}
