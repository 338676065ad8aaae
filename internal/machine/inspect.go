package machine

// findOperands records where the variable that each node of the graph assigns is kept.
func (c *compiler) findOperands() {
	c.prog.operands = make([]operand, len(c.graph.Nodes))
	for _, node := range c.graph.Nodes {
		if alias, isAlias := c.aliases[node.Var]; isAlias {
			c.prog.operands[node.ID] = alias
		} else if node.Var != nil {
			c.prog.operands[node.ID] = operand{reg: c.register(node.Var)}
		}
	}
}

// Local is the value of the variable that the node with this ID in the spec's graph assigns.
// It means nothing unless that variable is live.
func (p *Process) Local(node int) int64 {
	held := p.prog.operands[node]
	return p.words[held.reg] + held.add
}

// Private gives the cells of the kth private variable in source order. The caller must not change them.
func (p *Process) Private(k int) []int64 {
	v := p.prog.privates[k]
	if len(v.dims) == 0 {
		return p.words[v.reg:][:1]
	}
	return p.array(v)
}
