package catalogue

var readModifyWrite = Family{
	Title: "Locks from read-modify-write operations",
	entries: []Entry{
		{
			Name:    "tas",
			Summary: "Test-and-set until it succeeds. Every attempt is a write, and a process can starve.",
			Paper:   andersonPaper,
			Notes:   []string{"The lock is older than this paper, which measures it."},
			Checked: []Search{allStates(1, 8)},
		},
		{
			Name:    "ttas",
			Summary: "Read until the lock looks free, then test-and-set. A process can starve.",
			Paper:   andersonPaper,
			Notes:   []string{"The lock is older than this paper, which measures it."},
			Checked: []Search{allStates(1, 8)},
		},
		{
			Name:    "tas_handoff",
			Summary: "Test-and-set made fair: the holder hands the lock to the next waiter round the circle, so that one is overtaken at most n - 1 times.",
			Paper:   paper(1978, "Mutual exclusion with linear waiting using binary shared variables", "Burns"),
			Differs: []string{"This is the form that textbooks of operating systems give. It was written without the paper's text."},
			Checked: []Search{allStates(1, 8)},
		},
		{
			Name:    "ticket",
			Summary: "Draw a number, and wait until it is served.",
			Paper:   mcsPaper,
			Differs: []string{"There is no back-off in proportion to the place in the queue."},
			Checked: []Search{allStates(1, 16)},
		},
		{
			Name:    "anderson",
			Summary: "A queue in a ring of n slots. Each waiter spins on its own slot.",
			Paper:   andersonPaper,
			Differs: []string{"Once a lap, a process takes n off the counter, so that it never overflows."},
			Notes:   []string{"A slot belongs to no process, so the wait is local under the cc model and remote under dsm."},
			Checked: []Search{allStates(1, 6), allStates(7, 8).long()},
		},
		{
			Name:    "clh",
			Summary: "A queue in which each waiter spins on the node of the process ahead, and then takes that node over.",
			Paper:   paper(1994, "Queue locks on cache coherent multiprocessors", "Magnusson", "Landin", "Hagersten"),
			Notes: []string{
				"Craig found the same lock independently.",
				"Nodes pass from process to process, so the wait is local under the cc model and remote under dsm.",
			},
			Checked: []Search{allStates(1, 6), allStates(7, 7).long(), random(8, 8)},
		},
		{
			Name:    "mcs",
			Summary: "A linked queue in which each waiter spins on a cell of its own, under either model.",
			Paper:   mcsPaper,
			Checked: []Search{allStates(1, 9)},
		},
		{
			Name:    "hemlock",
			Summary: "A queue with one cell for each process and no nodes: a waiter spins on the cell of the process ahead, and clears it as a receipt. The release can wait.",
			Paper:   paper(2021, "Hemlock: compact and scalable mutual exclusion", "Dice", "Kogan"),
			Differs: []string{
				"A cell is a bool, since there is one lock. In the paper it names the lock that is handed over, and serves all the locks of its thread.",
				"The waits only read: the refinement that polls with a read-modify-write is not here.",
				"It was written without the paper's text, and compared with the C in Buhr's collection concurrent-locking.",
			},
			Notes:   []string{"The wait in `acquire` is local under the cc model and remote under dsm."},
			Checked: []Search{allStates(1, 10)},
		},
		{
			Name:    "reciprocating",
			Summary: "Arrivals pile up on a stack, which the holder detaches and the lock then runs down. Each waiter spins on a cell of its own, and neither the doorway nor the release waits.",
			Paper:   paper(2025, "Reciprocating locks", "Dice", "Kogan"),
			Differs: []string{"It follows the C for the paper's first listing in Buhr's collection concurrent-locking, not the paper's text. The release tries its `cas` without reading first."},
			Notes:   []string{"From n = 3 it is not first come, first served. `--props bypass` gives 2n - 3 at each n from 2 to 5."},
			Checked: []Search{allStates(1, 6), allStates(7, 7).long(), random(8, 8)},
		},
		{
			Name:    "barging",
			Summary: "A queue lock with a side door: a process that finds the lock free takes it at once, until the first waiter has lost often enough to shut the door.",
			Notes:   []string{"It is mxgen's own, made of the queue of `mcs` and the barging of Go's `sync.Mutex`."},
			Checked: []Search{allStates(1, 3), allStates(4, 5).long()},
		},
		{
			Name:    "fair",
			Summary: "First come, first served, and a waiter can give up. With `gen --mutex` it needs no n and no slots.",
			Notes:   []string{"It is mxgen's own: a lock word in front of the queue of `mcs`, which a second MCS lock guards while a waiter cuts itself out."},
			Checked: []Search{allStates(1, 3), allStates(4, 4).long(), random(8, 8)},
		},
		{
			Name:    "eager",
			Summary: "Lets a running process in ahead, as `barging` does, and a waiter can give up. With `gen --mutex` it needs no n and no slots.",
			Notes:   []string{"It is mxgen's own. Its waiters line up at `fair`."},
			Checked: []Search{allStates(1, 2), allStates(3, 3).long(), allStates(3, 3).with("streak", 1).with("patience", 1).with("pause", 0), random(8, 8)},
		},
		{
			Name:    "robust",
			Summary: "Outlives the deaths of its holders and waiters, starves nobody, and a waiter can give up. With `gen --file` it takes the place of `flock`.",
			Notes:   []string{"It is mxgen's own. With `watchful = 0` a waiter heeds only its call, so that search shows that no wake-up is lost unless a process dies."},
			Checked: []Search{
				allStates(1, 2).crashes(2), allStates(3, 3).crashes(1).long(), allStates(2, 3).with("watchful", 0), random(8, 8).crashes(8),
			},
		},
		{
			Name:    "huang",
			Summary: "A controller closes the list of waiters, and the lock runs back along it. The release can wait.",
			Paper:   huangPaper,
			Differs: []string{"It follows the flowchart in the author's project report on hot-spot contention. The copy at hand has lost the arrows, which are reconstructed from the text."},
			Checked: []Search{allStates(1, 5), random(8, 8)},
		},
	},
}
