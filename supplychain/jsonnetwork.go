package supplychain

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// Each type here is the JSON form of one whose fields do not mirror a file's
// keys. Its own fields hide those of the same key in the embedded type, which has
// no methods.

// The Site writes its stocks, since a method of Stock would be promoted to Node.
type (
	siteJSON struct {
		Name   string      `json:"name"`
		Stocks []stockJSON `json:"stocks"`
	}
	stockJSON struct {
		Item     string     `json:"item"`
		Capacity *limitJSON `json:"capacity,omitempty"`
		Stock
	}
)

// MarshalJSON writes s as a network file would give it, without capacities that
// are [Unlimited].
func (s Site) MarshalJSON() ([]byte, error) {
	form := siteJSON{Name: s.Name}
	for _, stock := range s.Stocks {
		written := stockJSON{Item: stock.Item, Stock: stock}
		if stock.Capacity != Unlimited {
			written.Capacity = new(limitJSON(stock.Capacity))
		}
		form.Stocks = append(form.Stocks, written)
	}
	return json.Marshal(form)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (s *Site) UnmarshalJSON(text []byte) error {
	form := siteJSON{Name: s.Name}
	err := json.Unmarshal(text, &form)
	if s.Name = form.Name; form.Stocks != nil {
		s.Stocks = make([]Stock, len(form.Stocks))
	}
	for j, read := range form.Stocks {
		read.Stock.Item, read.Stock.Capacity = read.Item, Unlimited
		if read.Capacity != nil {
			read.Stock.Capacity = int(*read.Capacity)
		}
		s.Stocks[j] = read.Stock
	}
	return err
}

// A limitJSON is a whole number, or the word for none.
type limitJSON int

func (l limitJSON) MarshalJSON() ([]byte, error) {
	if l == Unlimited {
		return json.Marshal(unlimitedWord)
	}
	return json.Marshal(int(l))
}

func (l *limitJSON) UnmarshalJSON(text []byte) error {
	if string(text) == `"`+unlimitedWord+`"` {
		*l = Unlimited
		return nil
	}
	return json.Unmarshal(text, (*int)(l))
}

type (
	demandFields Demand
	demandJSON   struct {
		PerPeriod  *Distribution `json:"per_period"`
		MaxBacklog *limitJSON    `json:"max_backlog,omitempty"`
		*demandFields
	}
)

// MarshalJSON writes d as a network file would give it.
func (d Demand) MarshalJSON() ([]byte, error) {
	form := demandJSON{PerPeriod: &d.PerPeriod, demandFields: (*demandFields)(&d)}
	if d.MaxBacklog != 0 {
		form.MaxBacklog = (*limitJSON)(&d.MaxBacklog)
	}
	return json.Marshal(form)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (d *Demand) UnmarshalJSON(text []byte) error {
	return json.Unmarshal(text, &demandJSON{&d.PerPeriod, (*limitJSON)(&d.MaxBacklog), (*demandFields)(d)})
}

type (
	supplyFields Supply
	supplyJSON   struct {
		Name     *string      `json:"name,omitempty"`
		From     *string      `json:"from,omitempty"`
		LeadTime leadTimeJSON `json:"lead_time"`
		*supplyFields
	}
	leadTimeJSON struct{ of *Supply }
)

// MarshalJSON writes s as a network file would give it: as a list, if Or is set.
func (s Supply) MarshalJSON() ([]byte, error) {
	var forms []supplyJSON
	for _, link := range (Stock{Supply: &s}).Supplies() {
		form := supplyJSON{LeadTime: leadTimeJSON{link}, supplyFields: (*supplyFields)(link)}
		if link.Name != "" {
			form.Name = &link.Name
		}
		if link.From != "" {
			form.From = &link.From
		}
		forms = append(forms, form)
	}
	switch {
	case len(forms) > limitLinks:
		return nil, fmt.Errorf("a stock has more than the limit of %d links", limitLinks)
	case len(forms) == 1:
		return json.Marshal(forms[0])
	}
	return json.Marshal(forms)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (s *Supply) UnmarshalJSON(text []byte) error {
	if !bytes.HasPrefix(text, []byte("[")) {
		return json.Unmarshal(text, &supplyJSON{&s.Name, &s.From, leadTimeJSON{s}, (*supplyFields)(s)})
	}
	var links []Supply
	if err := json.Unmarshal(text, &links); err != nil {
		return err
	}
	if len(links) == 0 {
		return errors.New("a supply needs at least one link")
	}
	for k := range len(links) - 1 {
		links[k].Or = &links[k+1]
	}
	*s = links[0]
	return nil
}

func (l leadTimeJSON) MarshalJSON() ([]byte, error) {
	if l.of.RandomLeadTime != nil {
		return json.Marshal(l.of.RandomLeadTime)
	}
	return json.Marshal(l.of.LeadTime)
}

func (l *leadTimeJSON) UnmarshalJSON(text []byte) error {
	if bytes.HasPrefix(text, []byte("{")) {
		return json.Unmarshal(text, &l.of.RandomLeadTime)
	}
	return json.Unmarshal(text, &l.of.LeadTime)
}
