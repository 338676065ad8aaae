package catalogue

import (
	"encoding/json"
	"strings"

	"github.com/mxgen/mxgen/internal/ast"
	"github.com/mxgen/mxgen/internal/command/variants"
)

// Listing is the object that `list --json` prints.
type Listing struct {
	Locks []listedLock `json:"locks"`
}

type listedLock struct {
	Name       string         `json:"name"`
	Lock       string         `json:"lock"`
	Summary    string         `json:"summary"`
	Source     Paper          `json:"source,omitzero"`
	Operations []string       `json:"operations"`
	Claims     []string       `json:"claims"`
	Params     []Param        `json:"params"`
	Requires   []string       `json:"requires"`
	Differs    []string       `json:"differs,omitempty"`
	Notes      []string       `json:"notes,omitempty"`
	Checked    []listedSearch `json:"checked"`
	Proved     *listedProof   `json:"proved,omitempty"`
	Fences     *Fences        `json:"fences,omitempty"`
	Registers  *Registers     `json:"registers,omitempty"`
	Passes     *listedPasses  `json:"passes,omitempty"`
	Broken     bool           `json:"broken"`
	Faults     []listedFault  `json:"faults,omitempty"`
}

type listedSearch struct {
	Method     Method    `json:"method"`
	From       int       `json:"n_from"`
	To         int       `json:"n_to"`
	Properties []string  `json:"properties"`
	Settings   []Setting `json:"params,omitempty"`
	Ideal      string    `json:"ideal,omitempty"`
	Crashes    int       `json:"crashes,omitempty"`
	Command    string    `json:"command"`
}

type listedProof struct {
	Properties []string `json:"properties"`
	Scope      string   `json:"scope"`
	Command    string   `json:"command"`
}

type listedPasses struct {
	N        int             `json:"n"`
	Pick     string          `json:"pick,omitempty"`
	Variants []listedVariant `json:"variants"`
}

type listedVariant struct {
	Spec       string          `json:"spec"`
	Status     variants.Status `json:"status"`
	References json.Number     `json:"references,omitempty"`
	Reason     string          `json:"reason,omitempty"`
}

type listedFault struct {
	Property string `json:"property"`
	N        int    `json:"n"`
	Why      string `json:"why"`
	Command  string `json:"command"`
}

// NewListing gives the locks their JSON form.
func NewListing(locks []Lock) Listing {
	listing := Listing{make([]listedLock, len(locks))}
	for k, lock := range locks {
		listed := listedLock{
			Name: lock.Name, Lock: lock.Tree.Name(), Summary: lock.Summary, Source: lock.Paper,
			Operations: lock.Operations(), Claims: texts(lock.Tree.Claims()), Params: lock.Params(), Requires: lock.Requires(),
			Differs: lock.Differs, Notes: lock.Notes, Checked: []listedSearch{}, Broken: lock.Faults != nil,
		}
		if lock.Memory != nil {
			listed.Fences, listed.Registers = &lock.Memory.Fences, &lock.Memory.Registers
		}
		if lock.Passes != nil {
			listed.Passes = lock.Passes.listed()
		}
		if proof := lock.Proof(); proof != nil {
			listed.Proved = &listedProof{[]string{ast.Exclusion.String()}, lock.proofScope(), proof.Command()}
		}
		for _, s := range lock.Checked {
			listed.Checked = append(listed.Checked,
				listedSearch{s.Method, s.From, s.To, texts(lock.properties(s)), s.Settings, s.Ideal, s.Crashes, s.Command(lock)})
		}
		for _, f := range lock.Faults {
			listed.Faults = append(listed.Faults, listedFault{f.Property.String(), f.N, f.Why, f.Search().Command(lock)})
		}
		listing.Locks[k] = listed
	}
	return listing
}

func (p Passes) listed() *listedPasses {
	listed := &listedPasses{N: p.N, Pick: p.Pick}
	for _, v := range p.Variants {
		listed.Variants = append(listed.Variants, listedVariant{v.Spec, v.Status, json.Number(strings.ReplaceAll(v.Cost, ",", "")), v.Reason})
	}
	return listed
}

func (l Lock) properties(s Search) []ast.Property {
	if s.Only != nil {
		return s.Only
	}
	return l.Tree.Claims()
}
