package pacing

import (
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

func TestAWaitThatAsksAboutADeathParksOnlyWhereSleepsRunOut(t *testing.T) {
	for body, want := range map[string][2]Pace{
		"await own[i] or dead(0)":                              {Park, Park},
		"await own[i] or dead(turn)":                           {BackOff, Park},
		"await own[0] or dead(0)":                              {BackOff, BackOff},
		"await dead(0)":                                        {BackOff, BackOff},
		"await own[i] or turn == i":                            {BackOff, BackOff},
		"while not own[i] and not dead(0) { turn := 1 }":       {BackOff, BackOff},
		"while not own[i] and not dead(k) { k := turn mod n }": {Scan, Scan},
	} {
		spec := spectest.Parse(t, declarations+"acquire { "+body+" }")
		if got := [2]Pace{paces(spec, Analyse(spec))[0], paces(spec, AnalyseWithCrashes(spec))[0]}; got != want {
			t.Errorf("%s: got %v, want %v", body, got, want)
		}
	}
}

func TestDeadIsPutOffOnlyWhereALapWithoutItLeavesNoTrace(t *testing.T) {
	const gone = "func gone() bool { return turn < 0 or dead(turn) }\n"
	for text, want := range map[string][]bool{
		"acquire { await own[i] or dead(turn) }":                                                        {true},
		"acquire { await own[i] or cancelled() or dead(turn) }":                                         {true},
		"acquire { while not own[i] { var t = turn; if dead(t) { turn := 0; break } } }":                {true},
		gone + "acquire { await own[i] or gone() }":                                                     {true},
		gone + "acquire { await own[i] or gone(); assert gone() }":                                      {false},
		"acquire { await dead(turn) or own[i] }":                                                        {false},
		"acquire { await own[i] or not dead(turn) }":                                                    {false},
		"acquire { await own[i] or dead(turn) or cancelled() }":                                         {false},
		"acquire { await own[i] or dead(0) or dead(1) }":                                                {false, true},
		"acquire { await own[0] or dead(turn) }":                                                        {false},
		"acquire { while not own[i] { k := 1; if dead(0) { break } } }":                                 {false},
		"acquire { var x = 0; while not own[i] { x := 1; if dead(0) { break } }; turn := x }":           {false},
		"acquire { while not own[i] { turn := 1; if dead(0) { break } } }":                              {false},
		"acquire { goto M; L: if own[i] { return }; M: if dead(0) { return }; goto L }":                 {false},
		"acquire { while not own[i] { var d = dead(0); if turn == 0 { return }; if d { return } } }":    {false},
		"acquire { while not own[i] { if dead(0) { return }; assert k == 0 } }":                         {false},
		"acquire { await own[i] or dead(0) }\nrecover { await other[i] or dead(1); own[i] := dead(i) }": {true, true, false},
	} {
		spec := spectest.Parse(t, declarations+text)
		var got []bool
		for _, call := range ast.All[*ast.Dead](spec) {
			got = append(got, AnalyseWithCrashes(spec).MayPutOff(call))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}
