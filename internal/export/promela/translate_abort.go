package promela

import (
	"github.com/mxgen/mxgen/internal/ast"
)

// givingUpWords are reserved only in a model that has them, so that no other model's names depend on them.
var givingUpWords = []string{"ABORTABLE", "ABORT", "POLL", "MAY_CANCEL"}

// givingUp is what the model of a lock has if it speaks of giving up.
type givingUp struct {
	// cancelled says that a poll of this passage has given true.
	cancelled *variable
	// exit is the end of a passage.
	exit *label
}

// prepareGivingUp must come before any name is taken.
func (t *translator) prepareGivingUp() {
	if !t.spec.Polls() && !ast.Contains(t.spec, ast.Is[*ast.Abort]) && !t.spec.HasClaim(ast.Abortable) {
		return
	}
	t.names.reserve(givingUpWords)
	t.macros["ABORT"] = true
	t.givingUp = &givingUp{&variable{name: "q_cancelled", holds: truths}, &label{wanted: "given_up"}}
	t.process.add(t.givingUp.cancelled)
}

// poll treats the flag as a shared cell, since the next step may change it.
func (t *translator) poll() term {
	t.macros["POLL"] = true
	flag := t.givingUp.cancelled
	result := flag.cell(truths)
	result.readsShared = true
	t.emit(&step{kind: beforeAccess}, &action{text: "POLL", reads: result.reads, writes: flag})
	return result
}

func (t *translator) abort() {
	t.assert(t.givingUp.cancelled.cell(truths))
	t.jump(t.givingUp.exit, false)
}
