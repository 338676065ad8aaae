package dsl_test

import (
	"regexp"
	"testing"

	"github.com/mxgen/mxgen/dsl"
)

func TestExamplesOfTheManualAreFormattedAndRight(t *testing.T) {
	pages := readFile(t, "../docs/reference/language.md") + readFile(t, "../docs/reference/parts.md")
	examples := regexp.MustCompile("(?s)```mx\n(.*?)```").FindAllStringSubmatch(pages, -1)
	if len(examples) == 0 {
		t.Fatal("no examples")
	}
	for _, example := range examples {
		spec, err := dsl.Parse("example.mx", []byte(example[1]))
		if err != nil {
			t.Fatal(err)
		}
		if failed := failures(t, spec, 2); failed != nil || format(t, example[1]) != example[1] {
			t.Errorf("%s fails %q, or is not formatted", spec.Name(), failed)
		}
	}
}
