package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/cost"
)

// maxParamSets bounds the combinations of params, each of which is parsed and derived anew.
const maxParamSets = 256

// ParseModels finds models by name.
func ParseModels(names []string) ([]cost.Model, error) {
	return byName("model", names, cost.DSM, cost.CC)
}

// ParseLoads gives the named loads, and then one for each number of active processes at each rate.
func ParseLoads(names []string, actives []int, rates []float64) ([]cost.Load, error) {
	loads, err := byName("load", names, cost.Heavy, cost.Solo)
	switch {
	case err != nil || len(actives)+len(rates) == 0:
		return loads, err
	case len(actives) > 0 && slices.Min(actives) < 1:
		return nil, errors.New("at least 1 process must be active")
	case len(rates) > 0 && !(slices.Min(rates) > 0):
		return nil, errors.New("a rate must be above 0")
	case len(actives)*len(rates) > maxRows:
		return nil, errTooManyRows
	}
	for _, active := range orElse(actives, []int{0}) {
		for _, rate := range orElse(rates, []float64{0}) {
			loads = append(loads, cost.Load{Active: active, Rate: rate})
		}
	}
	return loads, nil
}

func byName[T fmt.Stringer](kind string, names []string, one, other T) ([]T, error) {
	var found []T
	for _, name := range names {
		switch strings.ToLower(strings.TrimSpace(name)) {
		case one.String():
			found = append(found, one)
		case other.String():
			found = append(found, other)
		default:
			return nil, fmt.Errorf("there is no %s %q: use %s or %s", kind, name, one, other)
		}
	}
	return found, nil
}

// Load loads each argument with each combination of the defines, which read name=value or name=value,value.
// A spec is loaded once for each combination of the params that it has.
func Load(ctx context.Context, loader *load.Loader, defines, args []string) ([]Subject, error) {
	sets, err := paramSets(defines)
	if err != nil {
		return nil, err
	}
	byArg := make([][]Subject, len(args))
	for _, loader.Params = range sets {
		specs, err := loader.Load(ctx, args...)
		if err != nil {
			return nil, err
		}
		for k, spec := range specs {
			subject := Subject{spec.Name, paramsOf(spec.Tree(), loader.Params), spec.Tree()}
			if !slices.ContainsFunc(byArg[k], func(other Subject) bool { return maps.Equal(other.Params, subject.Params) }) {
				byArg[k] = append(byArg[k], subject)
			}
		}
		loader.Note = func(string) {} // the notes would only repeat
	}
	return slices.Concat(byArg...), nil
}

// paramSets expands the defines. Of two for one name, the later counts.
func paramSets(defines []string) ([][]load.Param, error) {
	values := map[string][]load.Param{}
	for _, define := range defines {
		list := strings.Split(define, ",")
		param, err := load.ParseParam(list[0])
		if err != nil {
			return nil, err
		}
		values[param.Name] = []load.Param{param}
		for _, value := range list[1:] {
			if param, err = load.ParseParam(param.Name + "=" + value); err != nil {
				return nil, err
			}
			values[param.Name] = append(values[param.Name], param)
		}
	}
	sets := [][]load.Param{nil}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if len(sets)*len(values[name]) > maxParamSets {
			return nil, fmt.Errorf("the lists of -D make more than %d combinations", maxParamSets)
		}
		sets = cross(sets, values[name], func(set *[]load.Param, param load.Param) { *set = append(slices.Clip(*set), param) })
	}
	return sets, nil
}

// paramsOf keeps those of the given params that a spec has.
func paramsOf(spec *ast.Spec, given []load.Param) map[string]int64 {
	params := map[string]int64{}
	for _, decl := range ast.DeclsOf[*ast.ConstDecl](spec) {
		for _, param := range given {
			if decl.Kind == ast.Param && decl.Name.Name == param.Name {
				params[param.Name] = param.Value
			}
		}
	}
	return params
}
