// Package tso holds a few locks that were generated with --memory tso, for its own tests and for tests/speed.
package tso

//go:generate go run ../../../cmd/mxgen gen bakery --no-check --memory tso -o bakery.go
//go:generate go run ../../../cmd/mxgen gen peterson --no-check --memory tso -o peterson.go
//go:generate go run ../../../cmd/mxgen gen ticket --no-check --memory tso -o ticket.go
//go:generate go run ../../../cmd/mxgen gen clh --no-check --memory tso -o clh.go
//go:generate go run ../../../cmd/mxgen gen mcs --no-check --memory tso -o mcs.go
//go:generate go run ../../../cmd/mxgen gen mcs --no-check --memory tso --mutex --type MCSMutex -o mcs_mutex.go
