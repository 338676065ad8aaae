package pacing

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

const declarations = `lock L
shared own[proc], other[proc] bool
shared grid[proc][0..3] bool
shared turn int
private k int
private self int = i
private seen[0..1] int
func get(p proc) bool { return own[p] }
func moved(p int) bool { p := 0; return own[p] }
func count() bool { k := k + 1; return own[i] }
func sleep() { await own[i] }
release {}
`

// paces lists the pace of each loop in acquire, in source order.
func paces(spec *ast.Spec, plan *Plan) []Pace {
	var found []Pace
	ast.Inspect(spec.Section(ast.Acquire), func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Await, *ast.While, *ast.Repeat, *ast.Goto:
			found = append(found, plan.Loop(node.(ast.Stmt)).Pace)
		}
		return true
	})
	return found
}

func TestPaces(t *testing.T) {
	for body, want := range map[string][]Pace{
		"await own[i]":                                       {Park},
		"while not own[i] and grid[i][k] {}":                 {Park},
		"repeat { var x = own[i] } until x":                  {Park},
		"var x = false; repeat { x := own[i] } until x":      {Park},
		"L: if not own[i] { goto L }":                        {Park},
		"L: if own[i] { goto M }; goto L; M:":                {Free, Park},
		"await exists(j in 0..3: grid[i][j])":                {Park},
		"var p = i; await own[p] or own[self]":               {Park},
		"await get(i); await get(0)":                         {Park, BackOff},
		"while true { if own[i] { turn := 1; break } }":      {Park},
		"var x = own[i]; while not x { x := own[i] }":        {ParkIfStill},
		"await cas(own[i], true, false)":                     {ParkIfStill},
		"await count()":                                      {ParkIfStill},
		"while grid[i][k] { k := (k + 1) mod 4 }":            {ParkIfStill},
		"await moved(i)":                                     {BackOff},
		"var p = i; p := 0; await own[p]":                    {BackOff},
		"await own[i] or turn == i":                          {BackOff},
		"while not own[i] { other[0] := true }":              {BackOff},
		"while own[i] { seen[0] := seen[0] + 1 }":            {Scan},
		"while own[k] { k := (k + 1) mod n }":                {Scan},
		"while k < n and own[k] { k := k + 1 }":              {Free},
		"repeat { k := k - 1 } until k <= 0 or own[k]":       {Free},
		"while k < n { if own[k] { k := k + 1 } }":           {Scan},
		"while k < n { if own[k] { continue }; k := k + 1 }": {Scan},
		"while k < turn { k := k + 1 }":                      {Scan},
		"while k != 1 { k := k / 2 }":                        {Free},
		"while other[0] { await own[i]; own[i] := false }":   {Retry, Park},
		"while other[i] { sleep() }":                         {Retry},
		// The for makes progress behind the back of the goto.
		"for j in 0..3 { if own[i] { goto M }; L: continue; M: goto L }": {Free, ParkIfStill},
	} {
		spec := spectest.Parse(t, declarations+"acquire { "+body+" }")
		if got := paces(spec, Analyse(spec)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", body, got, want)
		}
	}
}

func TestOnlyWritesThatCanEndAParkWake(t *testing.T) {
	for wait, want := range map[string][]bool{
		"await own[i]":                           {true, false, false},
		"await get(i) or other[i]":               {true, false, true},
		"await swap(own[i], false)":              {true, true, false},
		"await own[i] or turn == 0":              {false, false, false},
		"return; await own[i]; other[0] := true": {false, false, false, false},
	} {
		spec := spectest.Parse(t, declarations+"acquire { own[k] := true; own[i] := true; other[k] := true; "+wait+" }")
		plan := Analyse(spec)
		var got []bool
		for _, stmt := range spec.Section(ast.Acquire).Body.Stmts {
			if assign, ok := stmt.(*ast.Assign); ok {
				got = append(got, plan.Wakes(assign.Target))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", wait, got, want)
		}
	}
}
