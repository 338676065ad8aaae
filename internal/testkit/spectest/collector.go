package spectest

import (
	"os"
	"runtime"
)

// ballast counts as live, but is never touched, so it takes no memory itself.
var ballast []byte

// A sweep makes much garbage and keeps little, so the collector would run every few milliseconds, and go through
// the memory profile each time. Setting GOGC leaves it as it is in the command. The flag -memprofilerate still works.
func init() {
	if os.Getenv("GOGC") == "" {
		ballast, runtime.MemProfileRate = make([]byte, 24<<20), 0
		runtime.KeepAlive(ballast)
	}
}
