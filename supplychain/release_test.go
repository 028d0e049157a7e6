package supplychain_test

import (
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
)

// digest walks through a model by random moves of its editor, and hashes all that a saved
// policy or a seed rests on. Costs are added up instead, as their last bits may differ.
func digest(m *sc.Model, steps int) (hash uint64, cost float64) {
	h, rng := fnv.New64a(), rand.New(rand.NewPCG(1, 2))
	fmt.Fprint(h, m.Fingerprint(), m.Terms(), m.StateCode().Fields, m.ActionCode().Fields, m.Stages())
	for move := range m.Moves() {
		fmt.Fprint(h, m.Touches(move))
	}
	editor, s := m.Editor(), m.Start()
	for range steps {
		cost += editor.Reset(s, sc.Action{})
		for range 2 * m.Moves() {
			extra, ok := editor.Try(rng.IntN(m.Moves()))
			cost += extra
			fmt.Fprint(h, ok)
		}
		a := editor.Action()
		cost += m.Cost(s, a)
		s = m.Sample(s, a, rng)
		fmt.Fprint(h, editor.Features(), m.ActionCode().Append(nil, a), m.StateCode().Append(nil, s))
	}
	return h.Sum64(), cost
}

// The figures come from version 1, whose fingerprints, codes, features, moves and draws
// are part of its saved policies.
func TestVersionOneNetworksBehaveAsTheyDid(t *testing.T) {
	for _, want := range []struct {
		name string
		hash uint64
		cost float64
	}{
		{"one-stage", 0xff79759f6b3a3052, 22601},
		{"lost-sales", 0x671960e2b300192f, 1286.65314905},
		{"fixed-order-cost", 0x11ddd05f4518db2b, 137692.790804},
		{"shared-part", 0x78903018c736857c, 10485.72},
		{"serial-delays", 0x87ae98950646858d, 4386.1},
		{"same-day", 0x5b3d63b2b487966, 17992.2},
		{"two-products", 0xb2b89e48be8955a2, 24607.4},
		{"three-stage", 0x5bdc8288d8c28d22, 156982},
		{"four-shops", 0x9de252682d5a25d1, 38926.9},
		{"national", 0xa1fdb6dee2576c8a, 443115.193602},
	} {
		hash, cost := digest(testbed.Supply(t, want.name), 30)
		if hash != want.hash || math.Abs(cost/want.cost-1) > 1e-10 {
			t.Errorf("{%q, %#x, %.12g},", want.name, hash, cost)
		}
	}
}

func TestRandomVersionOneNetworksBehaveAsTheyDid(t *testing.T) {
	var hashes uint64
	var costs float64
	for seed := range uint64(200) {
		hash, cost := digest(testbed.Build(t, testbed.RandomNetwork(rand.New(rand.NewPCG(seed, 0)), 2+int(seed%7), 6)), 10)
		hashes, costs = 31*hashes+hash, costs+cost
	}
	if hashes != 0xb21e357157e00ba9 || math.Abs(costs/280133.53125-1) > 1e-10 {
		t.Errorf("got %#x and %.12g", hashes, costs)
	}
}
