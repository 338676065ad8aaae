package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/mxgen/mxgen/internal/command/catalogue"
	"github.com/mxgen/mxgen/internal/command/load"
	"github.com/mxgen/mxgen/internal/command/study"
	"github.com/mxgen/mxgen/internal/command/variants"
	"github.com/mxgen/mxgen/internal/cost"
)

var passesRecord = record[catalogue.Passes]{catalogue.PassesRecord, digestOfPasses, workOutPasses}

func quietLoader() *load.Loader { return &load.Loader{Note: func(string) {}} }

// digestOfPasses covers the lock, and what the passes that need no search make of it.
func digestOfPasses(ctx context.Context, lock catalogue.Lock) string {
	sum := sha256.New()
	for _, passes := range []string{"", "+permitted2d", "+localspin+strict", "+directed"} {
		if specs, err := quietLoader().Load(ctx, lock.Name+passes); err != nil {
			fmt.Fprintln(sum, err)
		} else {
			fmt.Fprintln(sum, specs[0].Result)
		}
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}

func workOutPasses(ctx context.Context, lock catalogue.Lock, key catalogue.Recorded) (catalogue.Passes, error) {
	loader := quietLoader()
	specs, err := loader.Load(ctx, lock.Name)
	if err != nil {
		return catalogue.Passes{}, err
	}
	table, err := variants.Build(ctx, loader, specs[0], variants.Options{})
	if err != nil {
		return catalogue.Passes{}, err
	}
	r := catalogue.Passes{Recorded: key, N: slices.Max(table.Sizes)}
	if pick := table.Advice.Pick; pick != nil {
		r.Pick = pick.Name
	}
	for _, v := range table.Variants {
		c := catalogue.Variant{Spec: v.Name, Status: v.Status}
		if mean, known := v.References(variants.Setting{Model: cost.DSM, Load: cost.Heavy}, r.N); known {
			c.Cost = study.Number(mean)
		}
		switch {
		case v.Status == variants.Refused:
			c.Reason = v.Reason
		case v.Status == variants.Skipped && v.Parent.Status == variants.Passed:
			c.Status = variants.Unchanged // it gives the code of another pass
		}
		r.Variants = append(r.Variants, c)
	}
	return r, nil
}
