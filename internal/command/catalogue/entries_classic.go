package catalogue

var twoProcess = Family{
	Title: "Locks for two processes",
	entries: []Entry{
		{
			Name:    "dekker",
			Summary: "The first correct lock from reads and writes: whoever does not have the turn backs off.",
			Paper:   paper(1965, "Cooperating sequential processes", "Dijkstra"),
			Notes:   []string{"It is starvation-free, but a slow process that has backed off can be overtaken any number of times."},
			Checked: []Search{allStates(2, 2)},
		},
		{
			Name:    "peterson",
			Summary: "Each process says that it wants the lock, then offers to yield.",
			Paper:   petersonPaper,
			Checked: []Search{allStates(2, 2)},
		},
		{
			Name:    "kessels",
			Summary: "Peterson's lock with a single writer for every cell.",
			Paper:   paper(1982, "Arbitration without common modifiable variables", "Kessels"),
			Differs: []string{"This is the paper's lock for two. Its tournament for more is `peterson_tournament` with `kessels` as the node."},
			Checked: []Search{allStates(2, 2)},
		},
	},
}

var readWrite = Family{
	Title: "Locks from reads and writes",
	Intro: "The first six are the sources of the variants in Chien's thesis, in the form that it gives them.",
	entries: []Entry{
		{
			Name:    "dijkstra",
			Summary: "The first lock for n processes: take the turn from an idle process, then scan for rivals. A process can starve.",
			Paper:   paper(1965, "Solution of a problem in concurrent programming control", "Dijkstra"),
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "knuth",
			Summary: "The first starvation-free lock for n processes. A waiter is overtaken at most 2^(n-1) - 1 times.",
			Paper:   paper(1966, "Additional comments on a problem in concurrent programming control", "Knuth"),
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "eisenberg_mcguire",
			Summary: "Knuth's lock with the turn passed to the next waiter, so that one is overtaken at most n - 1 times.",
			Paper:   paper(1972, "Further comments on Dijkstra's concurrent programming control problem", "Eisenberg", "McGuire"),
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "bakery",
			Summary: "Take a number above all the others, and wait for every lower one.",
			Paper:   paper(1974, "A new solution of Dijkstra's concurrent programming problem", "Lamport"),
			Checked: []Search{allStates(1, 1), ticketsCut(2, 3), ticketsCut(4, 4).long(), random(8, 8)},
		},
		{
			Name:    "burns",
			Summary: "One bit for each process. Lower numbers win, so a process can starve.",
			Paper:   paper(1980, "Mutual exclusion using indivisible reads and writes", "Burns", "Lynch"),
			Checked: []Search{allStates(1, 5), random(8, 8)},
		},
		{
			Name:    "filter",
			Summary: "Peterson's lock for n processes: each of n - 1 levels holds one process back.",
			Paper:   petersonPaper,
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "lamport_fast",
			Summary: "Five writes and two reads when nobody else competes, whatever n is. A process can starve.",
			Paper:   paper(1987, "A fast mutual exclusion algorithm", "Lamport"),
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "szymanski",
			Summary: "Processes gather in a waiting room, shut its door, and enter in the order of their numbers. One five-valued cell each.",
			Paper:   paper(1988, "A simple solution to Lamport's concurrent programming problem with linear wait", "Szymanski"),
			Differs: []string{"This is the form with one atomic flag for each process. The form with three bits is not here."},
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "black_white_bakery",
			Summary: "The bakery with one more bit, which keeps every number at n or below.",
			Paper:   paper(2004, "The black-white bakery algorithm and related bounded-space, adaptive, local-spinning and FIFO algorithms", "Taubenfeld"),
			Differs: []string{
				"A ticket's colour and number share one cell, which each round of a wait reads once; the paper's two waits are one here.",
				"The paper's adaptive and local-spinning refinements are not here.",
			},
			Checked: []Search{allStates(1, 3), allStates(4, 4).long(), random(8, 8)},
		},
		{
			Name:    "triangle",
			Summary: "Lamport's fast lock made starvation-free: its losers climb a tournament, and a lock for two joins the two routes. Eight writes and four reads when nobody else competes.",
			Paper:   paper(2018, "Fast mutual exclusion by the Triangle algorithm", "Hesselink", "Buhr", "Dice"),
			Checked: []Search{allStates(1, 3), allStates(4, 4).long(), random(8, 8)},
		},
		{
			Name:    "elevator",
			Summary: "The holder hands the lock to the next applicant round the circle. A leader is elected only when the lock falls vacant.",
			Paper:   paper(2018, "High-contention mutual exclusion by elevator algorithms", "Buhr", "Dice", "Hesselink"),
			Differs: []string{
				"Of the authors' family, this is the linear elevator that searches upward, with a flag for each process and Lamport's fast lock as the election.",
				"The holder withdraws its application before its search, not after.",
			},
			Checked: []Search{allStates(1, 3), allStates(4, 4).long(), random(8, 8)},
		},
	},
}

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
			Name:    "ticket",
			Summary: "Draw a number, and wait until it is served.",
			Paper:   mcsPaper,
			Differs: []string{"There is no back-off in proportion to the place in the queue."},
			Checked: []Search{allStates(1, 7)},
		},
		{
			Name:    "anderson",
			Summary: "A queue in a ring of n slots. Each waiter spins on its own slot.",
			Paper:   andersonPaper,
			Differs: []string{"Once a lap, a process takes n off the counter, so that it never overflows."},
			Notes:   []string{"A slot belongs to no process, so the wait is local under the cc model and remote under dsm."},
			Checked: []Search{allStates(1, 6), random(8, 8)},
		},
		{
			Name:    "clh",
			Summary: "A queue in which each waiter spins on the node of the process ahead, and then takes that node over.",
			Paper:   paper(1994, "Queue locks on cache coherent multiprocessors", "Magnusson", "Landin", "Hagersten"),
			Notes: []string{
				"Craig found the same lock independently.",
				"Nodes pass from process to process, so the wait is local under the cc model and remote under dsm.",
			},
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "mcs",
			Summary: "A linked queue in which each waiter spins on a cell of its own, under either model.",
			Paper:   mcsPaper,
			Checked: []Search{allStates(1, 5), random(8, 8)},
		},
		{
			Name:    "barging",
			Summary: "A queue lock with a side door: a process that finds the lock free takes it at once, until the first waiter has lost often enough to shut the door.",
			Notes:   []string{"It is mxgen's own, made of the queue of `mcs` and the barging of Go's `sync.Mutex`."},
			Checked: []Search{allStates(1, 3), allStates(4, 4).long()},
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
			Checked: []Search{allStates(1, 2), allStates(3, 3).with("streak", 1).with("patience", 1).with("pause", 0), random(8, 8)},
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
