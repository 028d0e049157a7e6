package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

type inputs struct {
	model    *supplychain.Model
	warnings []string
	loaded   study.Policy       // nil without -load
	today    *supplychain.State // nil without -stock
}

func (o *options) readInputs() (*inputs, error) {
	network, err := readNetwork(o.network)
	if err != nil {
		return nil, err
	}
	network.Name = cmp.Or(network.Name, filepath.Base(o.network))
	in := &inputs{warnings: network.Warnings()}
	if in.model, err = supplychain.New(network); err != nil {
		return nil, err
	}
	if o.load != "" {
		if in.loaded, err = loadPolicy(o.load, in.model); err != nil {
			return nil, err
		}
	}
	if o.stock != "" {
		if err := in.readToday(o.stock); err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (in *inputs) readToday(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	today, missing, err := readStock(f, in.model)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if in.today = &today; missing != nil {
		in.warnings = append(in.warnings, fmt.Sprintf("%s has no row for these stocks, which count as empty: %s", path, strings.Join(missing, ", ")))
	}
	return nil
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
	return supplychain.ReadFile(name)
}

// loadPolicy reads a saved policy, or a pull policy's plan in JSON.
func loadPolicy(path string, m *supplychain.Model) (study.Policy, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text := bufio.NewReader(textfile.NewReader(f))
	if head, _ := text.Peek(64); !bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) {
		return store.Load(path, m, nil)
	}
	var plan pullpolicy.Plan
	decoder := json.NewDecoder(text)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&plan); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p, err := plan.Policy(m)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}
