package catalogue

import "testing"

func TestTheWeakestRegistersClaimNoMoreThanWasFound(t *testing.T) {
	holds, cut, fails, open := Finding{Verdict: Holds}, Finding{Verdict: Holds, Cut: true}, Finding{Verdict: Fails}, Finding{Verdict: Undecided}
	safe, atomic := NewSurvival(holds, holds), NewSurvival(fails, fails)
	alike := func(s Survival) AtSize { return AtSize{Claims: s, Exclusion: s} }
	for want, sizes := range map[string][]AtSize{
		"safe":                   {alike(safe), alike(safe)},
		"safe*":                  {alike(NewSurvival(holds, cut))},
		"regular*":               {alike(NewSurvival(cut, fails))},
		"atomic":                 {alike(NewSurvival(fails, open))},
		"undecided":              {alike(NewSurvival(holds, open)), alike(NewSurvival(open, fails))},
		"safe/?":                 {alike(safe), alike(NewSurvival(open, open))},
		"atomic; ME safe/atomic": {{Claims: atomic, Exclusion: safe}, alike(atomic)},
	} {
		if got := (Registers{Sizes: sizes}).Short(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
