package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// maxRangeValues bounds the list that ranges may make.
const maxRangeValues = 1024

// numberList is a flag that takes whole numbers and ranges of them, as in 2..4,8. It may be repeated.
type numberList[T int | int64] struct {
	values *[]T
	given  bool
}

// numbers gives the flag that fills values. What they hold now is the default.
func numbers[T int | int64](values *[]T) *numberList[T] { return &numberList[T]{values: values} }

func (l *numberList[T]) Type() string { return "numbers" }

func (l *numberList[T]) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(*l.values), "[]"), " ", ",")
}

func (l *numberList[T]) Set(text string) error {
	if !l.given {
		*l.values, l.given = nil, true
	}
	for item := range strings.SplitSeq(text, ",") {
		first, last, err := parseRange[T](item)
		switch {
		case err != nil:
			return err
		case last < first:
			return fmt.Errorf("the range %s is empty; write %d..%d", item, last, first)
		case first < last && float64(len(*l.values))+float64(uint64(last)-uint64(first)) >= maxRangeValues:
			return fmt.Errorf("the range %s makes a list of more than %d numbers; name those that you want, as in 2,16,128", item, maxRangeValues)
		}
		for offset := range int(last-first) + 1 {
			*l.values = append(*l.values, first+T(offset))
		}
	}
	return nil
}

// parseRange reads 2..4, or a single number as a range of one.
func parseRange[T int | int64](item string) (first, last T, err error) {
	from, to, isRange := strings.Cut(item, "..")
	if !isRange {
		to = from
	}
	var ends [2]T
	for k, end := range []string{from, to} {
		number, err := strconv.ParseInt(strings.TrimSpace(end), 10, 64)
		if ends[k] = T(number); errors.Is(err, strconv.ErrRange) || int64(ends[k]) != number {
			return 0, 0, fmt.Errorf("%s is out of range", end)
		} else if err != nil {
			return 0, 0, errors.New("want whole numbers or ranges, as in 3 or 2,3 or 2..4,8")
		}
	}
	return ends[0], ends[1], nil
}

// describeFlagError says what a flag wants, in place of the words of the Go function that failed to read it.
func describeFlagError(cmd *cobra.Command, err error) string {
	var invalid *pflag.InvalidValueError
	if !errors.As(err, &invalid) {
		return err.Error()
	}
	flag, value := invalid.GetFlag(), invalid.GetValue()
	name := "--" + flag.Name
	if flag.Shorthand != "" {
		name = "-" + flag.Shorthand
	}
	want, known := flagWants[flag.Value.Type()]
	problem := "want " + want
	switch {
	case !known:
		problem = invalid.Unwrap().Error()
	case errors.Is(err, strconv.ErrRange):
		problem = "the number is out of range"
	case strings.Contains(err.Error(), "missing unit"):
		problem = "missing unit; " + problem
	case flag.Name == "processes" && numbers(new([]int)).Set(value) == nil:
		problem = cmd.Name() + " takes one n, not a list or a range; run it once for each"
	}
	return fmt.Sprintf("%s %q: %s", name, value, problem)
}

// flagWants has an entry for each of pflag's types that a command uses, and that can fail.
var flagWants = map[string]string{
	"bool":          "true or false, or no value",
	"int":           "one whole number",
	"int64":         "one whole number",
	"uint64":        "one whole number, 0 or more",
	"float64":       "one number, as in 5 or 0.25",
	"float64Slice":  "numbers with commas between them, as in 0.01,0.1",
	"duration":      "one length of time with its unit, as in 500ms, 30s or 5m",
	"durationSlice": "lengths of time with their units, as in 0,1us,5ms",
	"stringSlice":   "names with commas between them",
}
