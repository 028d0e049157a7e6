package sbmpi

import (
	"context"
	"slices"

	"github.com/longrun/longrun/internal/par"
)

const (
	// A sampled row has at least as many samples as walkers have drawn from it.
	minSamples, maxSamples = 64, 1 << 14

	// A row is drawn with samplesPerDraw times as many, so that it is seldom redrawn.
	samplesPerDraw = 4

	// bytesPerState is about what a new state will take, with a post of its own.
	bytesPerState = 256
)

// A pendingRow is a row whose new states have no numbers yet.
type pendingRow[S any] struct {
	row
	unknown []S // in the order of the entries that lack a state
}

// expand gives rows to those of the posts that lack one, or have outgrown their
// samples, for as long as there is room.
func (t *table[S, A]) expand(ctx context.Context, posts []int32) error {
	slices.Sort(posts)
	posts = slices.DeleteFunc(slices.Compact(posts), func(y int32) bool { return t.expanded(y) && !t.outgrown(y) })
	buffers := make([][]outcome[S], par.Workers())
	for batch := range slices.Chunk(posts, rowBatch) {
		if t.full {
			break
		}
		pending := make([]pendingRow[S], len(batch))
		err := par.ForWorkers(ctx, len(buffers), len(batch), func(worker, k int) (err error) {
			pending[k], err = t.pendingRow(ctx, batch[k], &buffers[worker])
			return err
		})
		if err == nil {
			err = t.addRows(ctx, pending)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// resample draws new rows for the posts that have outgrown their samples.
func (t *table[S, A]) resample(ctx context.Context) error {
	var posts []int32
	for k := range t.rows {
		if y := t.rows[k].post; t.outgrown(y) {
			posts = append(posts, y)
		}
	}
	return t.expand(ctx, posts)
}

// outgrown reports whether a post's row has had more draws than it has samples.
func (t *table[S, A]) outgrown(y int32) bool {
	r := &t.rows[t.posts[y].row]
	return r.samples > 0 && r.samples < maxSamples && r.draws > uint32(r.samples)
}

func (t *table[S, A]) pendingRow(ctx context.Context, y int32, buffer *[]outcome[S]) (pendingRow[S], error) {
	p := &t.posts[y]
	var draws uint32
	if p.row != none {
		draws = t.rows[p.row].draws
	}
	samples := int(min(max(samplesPerDraw*int64(draws), minSamples), maxSamples))
	outcomes, sampled, err := t.model.outcomes(ctx, *buffer, t.stateIndex.Key(p.state), t.actions[p.action], samples)
	if err != nil {
		return pendingRow[S]{}, err
	}
	d := pendingRow[S]{row: row{entries: make([]entry, len(outcomes)), post: y, draws: draws}}
	if *buffer = outcomes; sampled {
		d.samples = int32(samples)
	}
	sum := 0.0
	for k, o := range outcomes {
		e := entry{t.stateIndex.Find(o.state), float32(o.probability)}
		if e.state == none {
			d.unknown = append(d.unknown, o.state)
		}
		d.entries[k] = e
		sum += float64(e.probability)
		d.incurred += o.incurred
	}
	d.scale = 1 / sum
	return d, nil
}

// addRows adds the pending rows that fit, with their new states, and values them.
func (t *table[S, A]) addRows(ctx context.Context, pending []pendingRow[S]) error {
	var parents []int32
	for k, d := range pending {
		if !t.hasRoom(len(d.unknown), bytesPerState*int64(len(parents)+len(d.unknown))) {
			pending = pending[:k]
			break
		}
		unknown, known := d.unknown, len(parents)
		for j := range d.entries {
			if e := &d.entries[j]; e.state == none {
				var added bool
				if e.state, added = t.stateIndex.Add(unknown[0]); added {
					parents = append(parents, d.post)
				}
				unknown = unknown[1:]
			}
		}
		if len(parents) > known {
			t.indirect += identify(d.unknown[0]).bytes * int64(len(parents)-known)
		}
		t.entries += len(d.entries)
	}
	if err := t.admit(ctx, parents); err != nil {
		return err
	}
	for _, d := range pending {
		p := &t.posts[d.post]
		if p.row == none {
			p.row, t.rows = int32(len(t.rows)), append(t.rows, row{})
		}
		t.entries -= len(t.rows[p.row].entries)
		t.rows[p.row] = d.row
		t.postValues[d.post] = t.mean(&d.row)
	}
	return nil
}
