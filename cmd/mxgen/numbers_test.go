package main

import (
	"regexp"
	"testing"

	"github.com/spf13/pflag"
)

func TestNoFlagShowsAnErrorOfGo(t *testing.T) {
	goWords := regexp.MustCompile(`strconv|parsing|time: |parse error`)
	refused := 0
	for _, cmd := range (&app{}).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			for _, value := range []string{"", `x"`, "1.5.", "1,x", "1e999", "99999999999999999999"} {
				if err := cmd.Flags().Set(flag.Name, value); err != nil {
					refused++
					if message := describeFlagError(cmd, err); goWords.MatchString(message) {
						t.Errorf("%s: %s", cmd.Name(), message)
					}
				}
			}
		})
	}
	if refused == 0 {
		t.Error("no value was refused")
	}
}
