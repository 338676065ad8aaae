//go:build race

package tso

const raceDetector = true
