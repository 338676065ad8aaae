package gen_test

import (
	"fmt"
	"testing"

	"github.com/mxgen/mxgen/gen"
	"github.com/mxgen/mxgen/internal/testkit/specgen"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestRandomSpecsPassVet(t *testing.T) {
	spectest.Exhaustive(t)
	p := &program{dir: t.TempDir()}
	p.write(t, "go.mod", "module locks\n\ngo 1.22\n")
	for seed := range uint64(200) {
		name := fmt.Sprintf("Random%dLock", seed)
		opts := gen.Options{Package: "locks", N: int(seed%2) * slots, Count: seed%3 == 0, TSO: seed%5 < 2}
		p.write(t, name+".go", generate(t, parse(t, specgen.Spec(name, seed, specgen.Options{})), opts))
	}
	p.run(t, nil, "go", "vet", ".")
}
