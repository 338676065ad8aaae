// Package crash tests the locks of gen --file with real processes, which it kills.
package crash
