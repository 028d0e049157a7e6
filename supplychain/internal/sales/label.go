package sales

import (
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// periodHeadings name a column that is taken for the period without being asked.
var periodHeadings = []string{"date", "period"}

// Words of the headings of columns that tell the time.
const (
	dateWords  = "date datum fecha data day tag jour día 日付 日期 timestamp datetime time period periode"
	yearWords  = "year yr fy jahr année año anno jaar ano 年 年度"
	salesWords = " order invoice sale sales sold transaction posting created of at on"
	timeWords  = dateWords + " " + yearWords + " week wk weekday woche kw semaine semana month monat mois mes quarter hour shift"
)

// isDated reports whether most of a column's texts are dates. A bare number such
// as 45717 or 20250301 could be anything, so it needs a heading that says so.
func (c *column) isDated() bool {
	if c.dated == nil {
		dates, others, named := 0, 0, hasWord(c.heading, dateWords+" month monat")
		for i, d := range textfile.ReadDates(c.sample(), "").Values {
			if text := c.texts[i]; !d.IsZero() && (named || strings.Trim(text, "0123456789.,") != "" || strings.Count(text, ".") == 2) {
				dates++
			} else if text != "" && !textfile.HasSummaryWord(text) {
				others++
			}
		}
		c.dated = new(dates > others)
	}
	return *c.dated
}

// findLabel finds the columns that tell the time, and the one that names the period.
func (g *grouping) findLabel(q Query) (err error) {
	t := g.table
	g.times = t.columnsWhere(func(c *column) bool {
		return !slices.Contains(g.where, c) && c.quantities == nil && (hasWord(c.heading, timeWords) && !hasWord(c.heading, "lead") || c.isDated())
	})
	usual := pick(t.columns, textfile.Find(t.sheet.Headings, periodHeadings...))
	dated := slices.DeleteFunc(slices.Clone(g.times), func(c *column) bool { return !c.isDated() })
	switch {
	case q.Period != "":
		g.label, err = t.column(q.Period)
		g.certain = q.Period != longPeriod
	case len(usual) == 1 && (q.Per == "" || usual[0].isDated() || len(dated) == 0):
		g.label, g.certain = usual[0], true
	case q.Per != "" && len(dated) == 0:
		err = t.sheet.Errorf("per needs a column of dates; name it with period%w", t.sheet.HeadingList())
	case q.Per != "" && len(dated) > 1:
		err = t.sheet.Errorf("the columns %s and %s both hold dates; name one with period", dated[0].quoted(), dated[1].quoted())
	case q.Per != "":
		g.label = dated[0]
	case len(dated) > 0 && len(finest(dated).texts) > 1: // not the day of the export
		g.label = finest(dated)
	case len(g.times) > 0:
		g.label = finest(g.times)
	}
	return err
}

// finest returns the column with the most values.
func finest(columns []*column) *column {
	return slices.MaxFunc(columns, func(a, b *column) int { return len(a.texts) - len(b.texts) })
}

// rowsAsPeriods describes the periods when each row is one, and checks that the
// rows are not single sales or those of several stocks.
func (g *grouping) rowsAsPeriods(sales []sale) (p Periods, err error) {
	if g.label == nil {
		return p, nil
	}
	t := g.table
	times := g.times // if the label is a guess, all of them must repeat
	if g.certain {
		times = []*column{g.label}
	}
	seen, rows := map[string]int32{}, make([]int32, len(sales))
	var doubt error
	for i, s := range sales {
		if rows[i] = s.row; g.certain && g.label.at(s.row) == "" {
			return p, t.errorf(s.row, "%s is empty", g.label.quoted())
		}
		key := ""
		for _, c := range times {
			key += textfile.Key(c.at(s.row)) + "\n"
		}
		first, repeated := seen[key]
		switch {
		case !repeated:
		case g.certain, g.dates.Values != nil && len(g.label.texts) > 1 && g.label.at(s.row) != "":
			return p, g.repeatError(s.row, first)
		case doubt == nil && first == rows[i-1]: // weeks 1 to 52 may well come round again
			doubt = g.repeatError(s.row, first)
		}
		if seen[key] = s.row; g.label.at(s.row) == "" {
			delete(seen, key)
		}
	}
	if doubt != nil {
		p.warn("each row is read as a period, but %v", doubt)
		return p, nil
	}
	return g.describe(rows, true)
}

func (g *grouping) repeatError(row, first int32) error {
	advice := "name the period's column"
	if g.dates.Values != nil {
		advice = "write per: day"
	}
	return g.table.errorf(row, "%s is on %s too; pick one stock's rows with where, or %s to add them up",
		textfile.Quote(g.label.at(first)), g.table.place(first), advice)
}
