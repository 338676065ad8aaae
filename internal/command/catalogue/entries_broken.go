package catalogue

import "github.com/mxgen/mxgen/internal/ast"

var broken = Family{
	Title: "Broken locks",
	Intro: "These were published as correct, and are kept for teaching. `mxgen list NAME` says what goes wrong, and gives the command that prints a counterexample.",
	entries: []Entry{
		{
			Name:    "hyman",
			Summary: "A simplification of Dijkstra's lock for two processes.",
			Paper:   paper(1966, "Comments on a problem in concurrent programming control", "Hyman"),
			Faults: []Fault{
				{ast.Exclusion, 2, Exhaustive, "One process sees the other idle. The other then enters on its own turn, and the first takes the turn and follows it."},
			},
		},
		{
			Name:    "k2_printed",
			Summary: "K2 as printed: Knuth's lock with local spinning. `knuth+localspin` is the sound one.",
			Paper:   chienThesis,
			Faults: []Fault{
				{ast.DeadlockFree, 2, Exhaustive, "A process clears its wake-up bit after it has read `turn`, and so loses a wake-up."},
			},
		},
		{
			Name:    "em4_printed",
			Summary: "EM4 as printed: Eisenberg and McGuire's lock with a fast track. `eisenberg_mcguire+localspin+focused+fasttrack` is the sound one.",
			Paper:   chienThesis,
			Faults: []Fault{
				{ast.DeadlockFree, 2, Exhaustive, "It loses a wake-up, as K2 does."},
				{ast.Exclusion, 3, Exhaustive, "A process that was woken skips the safety scan, even if the wake-up was not a hand-over."},
			},
		},
		{
			Name:    "tree_skip_printed",
			Summary: "TS as printed. `tree_skip` is the repaired one.",
			Paper:   suzukiPaper,
			Faults: []Fault{
				{ast.Exclusion, 5, Random, "The queue's side of the top node is handed on before its last user has left, whose late wake-up lets a second process in."},
			},
		},
	},
}
