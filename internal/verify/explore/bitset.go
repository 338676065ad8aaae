package explore

type bitSet []uint64

func newBitSet(size int) bitSet { return make(bitSet, (size+63)/64) }

func (s bitSet) has(k int) bool { return s[k/64]>>(k%64)&1 != 0 }
func (s bitSet) add(k int)      { s[k/64] |= 1 << (k % 64) }
func (s bitSet) remove(k int)   { s[k/64] &^= 1 << (k % 64) }

func (s bitSet) addAll(other bitSet) {
	for k, word := range other {
		s[k] |= word
	}
}

func (s bitSet) includes(other bitSet) bool {
	for k, word := range other {
		if word&^s[k] != 0 {
			return false
		}
	}
	return true
}
