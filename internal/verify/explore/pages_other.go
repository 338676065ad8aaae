//go:build !linux

package explore

func preferHugePages[T any]([]T) {}
