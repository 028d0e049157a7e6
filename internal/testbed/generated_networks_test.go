package testbed

import (
	"math"
	"reflect"
	"testing"

	sc "github.com/longrun/longrun/supplychain"
)

func TestGeneratedNetworksAreSoundAndRepeatable(t *testing.T) {
	for stocks, generate := range map[int]func() sc.Network{
		21:   func() sc.Network { return Stores(20, 1) },
		20:   func() sc.Network { return DeepChain(20, 2) },
		137:  func() sc.Network { return DeepChain(137, 3) },
		2000: func() sc.Network { return DeepChain(2000, 1) },
	} {
		network, count := generate(), 0
		for range stocksOf(network) {
			count++
		}
		if err, warnings := network.Validate(), network.Warnings(); err != nil || warnings != nil || count != stocks {
			t.Errorf("%s has %d stocks: %v, %q", network.Name, count, err, warnings)
		}
		if !reflect.DeepEqual(network, generate()) {
			t.Errorf("%s differs from one call to the next", network.Name)
		}
	}
}

func TestScaledGivesTheSampleInBulk(t *testing.T) {
	got := Scaled(Network(t, "four-shops"), 1000)
	for s := range stocksOf(got) {
		s.Capacity = sc.Unlimited
	}
	if want := Network(t, "four-shops-bulk"); !reflect.DeepEqual(got.Sites, want.Sites) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	demand := func(n sc.Network) float64 { return n.Sites[1].Stocks[0].Demand.PerPeriod.SD() }
	if small := Network(t, "stores-3"); math.Abs(demand(Scaled(small, 1000))/demand(small)-1000) > 0.01 {
		t.Errorf("the deviation goes from %v to %v", demand(small), demand(Scaled(small, 1000)))
	}
}
