package supplychain

type controls struct{}

func (m *Model) planControls() *controls { return nil }
