// Httpserver serves requests one at a time, in the order in which they came. One that cannot have its turn in time gets a 503,
// where with sync.Mutex its goroutine would wait for as long as the holder took.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http"
	"time"

	"github.com/mxgen/mxgen/generated"
)

// oneAtATime lets one request at a time into next.
type oneAtATime struct {
	next     http.Handler
	patience time.Duration
	mu       generated.FairMutex
}

func (h *oneAtATime) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// The request's context also ends the wait, if the client hangs up.
	ctx, cancel := context.WithTimeout(r.Context(), h.patience)
	defer cancel()
	if err := h.mu.LockContext(ctx); err != nil {
		http.Error(w, "busy", http.StatusServiceUnavailable)
		return
	}
	defer h.mu.Unlock()
	h.next.ServeHTTP(w, r)
}

func main() {
	address := flag.String("listen", "localhost:8080", "the `address` to serve on")
	flag.Parse()
	visits := 0
	count := func(w http.ResponseWriter, _ *http.Request) {
		time.Sleep(300 * time.Millisecond) // slow work, so that a burst of requests meets some 503s
		visits++
		fmt.Fprintln(w, "visit", visits)
	}
	log.Println("serving on", *address)
	log.Fatal(http.ListenAndServe(*address, &oneAtATime{next: http.HandlerFunc(count), patience: time.Second}))
}
