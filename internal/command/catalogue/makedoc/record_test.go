package main

import (
	"reflect"
	"slices"
	"testing"

	"github.com/mxgen/mxgen/internal/command/catalogue"
)

// compareRows works out the rows of some locks afresh, since a digest does not cover the checker.
func compareRows[Row catalogue.Row](t *testing.T, r record[Row], names ...string) {
	t.Chdir("..")
	rows, err := r.read()
	if err != nil {
		t.Fatal(err)
	}
	locks, err := catalogue.Find(names...)
	if err != nil {
		t.Fatal(err)
	}
	for _, lock := range locks {
		fresh, err := r.workOut(t.Context(), lock, r.key(t.Context(), lock))
		if err != nil || !slices.ContainsFunc(rows, func(row Row) bool { return reflect.DeepEqual(row, fresh) }) {
			t.Errorf("delete the line of %s from %s, and run go generate; now it is\n%+v, %v", lock.Name, r.path, fresh, err)
		}
	}
}
