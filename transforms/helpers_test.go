package transforms_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/mxgen/mxgen/dsl"
	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/cost"
	"github.com/mxgen/mxgen/internal/machine"
	"github.com/mxgen/mxgen/internal/report/checkreport"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
	"github.com/mxgen/mxgen/internal/verify/check"
	"github.com/mxgen/mxgen/internal/verify/explore"
	"github.com/mxgen/mxgen/transforms"
)

// Many tests want the same variants of the same locks, and a pass that runs the gate takes a second.
// So loaded has the spec of each name, and derivations has, for each spec that is shared, what each pass makes of it.
var (
	loaded      sync.Map // of string to *dsl.Spec
	derivations sync.Map // of *dsl.Spec to map[string]derivation
)

type derivation func() (*transforms.Result, error)

func load(t *testing.T, name string) *dsl.Spec {
	t.Helper()
	spec, ok := loaded.Load(name)
	if !ok {
		spec, _ = loaded.LoadOrStore(name, share((*dsl.Spec)(ast.Seal(spectest.Load(t, name)))))
	}
	return spec.(*dsl.Spec)
}

// share makes each pass run only once on a spec, and on its variants.
func share(spec *dsl.Spec) *dsl.Spec {
	byPass := map[string]derivation{}
	for _, pass := range transforms.Passes() {
		byPass[pass.Name] = sync.OnceValues(func() (*transforms.Result, error) {
			result, err := transforms.Apply(context.Background(), spec, pass.Name)
			if err == nil {
				share(result.Spec)
			}
			return result, err
		})
	}
	derivations.LoadOrStore(spec, byPass)
	return spec
}

func apply(spec *dsl.Spec, pass string, opts []transforms.Option) (*transforms.Result, error) {
	if byPass, ok := derivations.Load(spec); ok && len(opts) == 0 {
		return byPass.(map[string]derivation)[pass]()
	}
	return transforms.Apply(context.Background(), spec, pass, opts...)
}

func parse(t *testing.T, text string) *dsl.Spec {
	t.Helper()
	return (*dsl.Spec)(ast.Seal(spectest.Parse(t, text)))
}

func tree(spec *dsl.Spec) *ast.Spec { return ast.Unseal((*ast.Sealed)(spec)) }

// derive applies passes that are joined with plus signs.
func derive(spec *dsl.Spec, passes string, opts ...transforms.Option) (*dsl.Spec, error) {
	for _, pass := range strings.Split(passes, "+") {
		result, err := apply(spec, pass, opts)
		if err != nil {
			return nil, err
		}
		spec = result.Spec
	}
	return spec, nil
}

func mustDerive(t *testing.T, spec *dsl.Spec, passes string, opts ...transforms.Option) *dsl.Spec {
	t.Helper()
	derived, err := derive(spec, passes, opts...)
	if err != nil {
		t.Fatalf("%s: %v\n%s", passes, err, spec)
	}
	return derived
}

// refusalOf returns the reason for which a pass or the gate refuses a variant, or "".
func refusalOf(t *testing.T, spec *dsl.Spec, passes string) (derived *dsl.Spec, reason string) {
	t.Helper()
	derived, err := derive(spec, passes)
	// Focused has run the gate on its result, and only the longest runs make sure of that.
	if err == nil && (!strings.HasSuffix(derived.Name(), "Focused") || spectest.ByLevel(false, false, true)) {
		_, err = transforms.Gate(t.Context(), derived)
	}
	var refusal *transforms.Refusal
	if errors.As(err, &refusal) {
		return derived, refusal.Reason
	}
	if err != nil {
		t.Fatalf("%s: %v\n%s", passes, err, spec)
	}
	return derived, ""
}

func compile(t *testing.T, spec *dsl.Spec, n int) *machine.Program {
	t.Helper()
	return spectest.Compile(t, tree(spec), n)
}

func verdicts(t *testing.T, spec *dsl.Spec, n, maxStates int, claims ...ast.Property) []check.Result {
	t.Helper()
	return check.Check(t.Context(), compile(t, spec, n), check.Claimed(claims), check.Options{MaxStates: maxStates})
}

// mustKeepClaims checks the claims at n = 1, 2 and 3, as far as require allows.
func mustKeepClaims(t *testing.T, spec *dsl.Spec) {
	t.Helper()
	for _, n := range check.Sizes(tree(spec), 1, 3) {
		for _, result := range verdicts(t, spec, n, 100_000, tree(spec).Claims()...) {
			if result.Failed() || n < 3 && result.Verdict != check.Holds && result.Limit != explore.TicketLimit {
				t.Fatalf("%s\n%s", checkreport.Explain(result), spec)
			}
		}
	}
}

func meanCost(t *testing.T, spec *dsl.Spec, n int) float64 {
	t.Helper()
	result, err := cost.Measure(t.Context(), tree(spec), cost.Config{N: n, Model: cost.DSM, Load: cost.Heavy, Passages: 200})
	if err != nil {
		t.Fatalf("%v\n%s", err, spec)
	}
	return result.Mean
}
