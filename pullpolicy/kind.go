package pullpolicy

// A Kind is a family of pull policies. The package guide defines each.
type Kind string

// The kinds.
const (
	Kanban         Kind = "kanban"
	BaseStock      Kind = "base-stock"
	CONWIP         Kind = "conwip"
	Hybrid         Kind = "hybrid"
	ExtendedKanban Kind = "extended-kanban"
	MinMax         Kind = "min-max"
)

// Kinds returns all kinds, each after its special cases.
func Kinds() []Kind { return []Kind{Kanban, BaseStock, CONWIP, Hybrid, ExtendedKanban, MinMax} }

// A control is one of the ways in which a policy holds back a stock's orders.
// Each kind is a set of them.
type control int

const (
	byCards control = iota
	byLevel
	byCap
	byMin
	byMax
	controls // how many there are
)

// String returns the control's key in a plan.
func (c control) String() string { return [controls]string{"cards", "level", "cap", "min", "max"}[c] }

// least returns the control's least value. Those that count backlog may be negative.
func (c control) least() int {
	if c == byCards || c == byCap {
		return 0
	}
	return -Unlimited
}

// uses reports whether policies of kind k have the control.
func (k Kind) uses(c control) bool {
	switch c {
	case byCards:
		return k == Kanban || k == Hybrid || k == ExtendedKanban
	case byLevel:
		return k == BaseStock || k == ExtendedKanban
	case byCap:
		return k == CONWIP || k == Hybrid
	}
	return k == MinMax
}

// specialCases returns the other kinds whose every policy is also one of kind k.
func (k Kind) specialCases() []Kind {
	switch k {
	case ExtendedKanban:
		return []Kind{BaseStock, Kanban}
	case Hybrid:
		return []Kind{CONWIP}
	}
	return nil
}
