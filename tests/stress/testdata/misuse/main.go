// This program copies a mutex, and then deadlocks.
package main

import "github.com/mxgen/mxgen/generated"

func main() {
	var fair generated.FairMutex
	var eager generated.EagerMutex
	copied := eager
	copied.Lock()
	copied.Unlock()
	eager.Lock()
	go eager.Lock()
	fair.Lock()
	fair.Lock()
}
