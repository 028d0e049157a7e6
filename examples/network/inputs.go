package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

type inputs struct {
	model     *supplychain.Model
	histories []supplychain.StockHistory // as they were read, whatever is held out
	warnings  []string
	heldOut   *study.Sales  // nil without -holdout
	loaded    *study.Saved  // nil without -load
	today     *sheets.Today // nil without -stock
}

func (o *options) readInputs() (*inputs, error) {
	network, err := readNetwork(o.network)
	if err != nil {
		return nil, err
	}
	network.Name = cmp.Or(network.Name, filepath.Base(o.network))
	in := &inputs{histories: network.Histories(), warnings: network.Warnings()}
	if in.model, err = supplychain.New(network); err != nil {
		return nil, err
	}
	if o.holdOut != 0 {
		if in.model, in.heldOut, err = study.HoldOut(in.model, o.holdOut); err != nil {
			return nil, fmt.Errorf("-holdout: %w", err)
		}
	}
	if o.load != "" {
		if in.loaded, err = study.Load(o.load, in.model); err != nil {
			return nil, err
		}
	}
	if o.stock != "" {
		if in.today, err = o.readToday(in.model); err != nil {
			return nil, err
		}
		for _, warning := range in.today.Warnings {
			in.warnings = append(in.warnings, o.stock+": "+warning)
		}
	}
	return in, nil
}

func (o *options) readToday(m *supplychain.Model) (*sheets.Today, error) {
	stock, err := os.Open(o.stock)
	if err != nil {
		return nil, err
	}
	defer stock.Close()
	options := o.today
	if o.open != "" {
		open, err := os.Open(o.open)
		if err != nil {
			return nil, err
		}
		defer open.Close()
		options.Orders = open
	}
	today, err := sheets.ReadStock(stock, m, options)
	if err != nil {
		name := o.stock
		if o.open != "" && strings.HasPrefix(err.Error(), "open orders: ") {
			name = o.open
		}
		return nil, fmt.Errorf("%s: %w\n(-open, -date, -dates and -phase can say what a stock list does not)", name, err)
	}
	return &today, nil
}

// readNetwork reads a file or, if there is none of that name, a sample.
func readNetwork(name string) (supplychain.Network, error) {
	if name == "" {
		return supplychain.ReadFS(networks.FS, "two-shops.yaml")
	}
	if _, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) {
		if _, err := fs.Stat(networks.FS, name+".yaml"); err == nil {
			return supplychain.ReadFS(networks.FS, name+".yaml")
		}
	}
	if sheets.IsNetwork(name) {
		return sheets.ReadNetwork(name)
	}
	return supplychain.ReadFile(name)
}
