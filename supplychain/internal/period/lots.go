package period

// Lots says what may be ordered: 0, or a multiple of Multiple from Minimum to Maximum.
type Lots struct{ Multiple, Minimum, Maximum int }

// Normal fills in zero values, and makes Minimum the least positive quantity. The
// other methods need that.
func (l Lots) Normal() Lots {
	l.Multiple = max(l.Multiple, 1)
	l.Minimum = (max(l.Minimum, 1) + l.Multiple - 1) / l.Multiple * l.Multiple
	if l.Maximum == 0 {
		l.Maximum = MaxCount
	}
	return l
}

// fit reports whether a quantity that is in range keeps to the minimum and the multiple.
func (l Lots) fit(quantity int) bool {
	return quantity == 0 || quantity >= l.Minimum && (l.Multiple == 1 || quantity%l.Multiple == 0)
}

// nth returns the k-th allowed quantity, counting from 0.
func (l Lots) nth(k int) int {
	if k == 0 {
		return 0
	}
	return l.Minimum + (k-1)*l.Multiple
}

// Round raises a positive request to the next allowed quantity, or lowers it to
// the last one that fits in limit.
func (l Lots) Round(wanted, limit int) int {
	limit = min(limit, l.Maximum)
	if wanted <= 0 || limit < l.Minimum {
		return 0
	}
	quantity := min(max(wanted, l.Minimum), limit)
	if l.Multiple > 1 {
		if quantity = (quantity + l.Multiple - 1) / l.Multiple * l.Multiple; quantity > limit {
			quantity -= l.Multiple
		}
	}
	return quantity
}
