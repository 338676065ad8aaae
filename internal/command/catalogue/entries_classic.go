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
			Name:    "doran_thomas",
			Summary: "Dekker's lock with no outer loop: a process backs off at most once.",
			Paper:   paper(1980, "Variants of the software solution to mutual exclusion", "Doran", "Thomas"),
			Differs: []string{"This is the paper's first variant. " + fromBuhr},
			Checked: []Search{allStates(2, 2)},
		},
		{
			Name:    "dekker_rw",
			Summary: "Dekker's lock made fit for cells that flicker while they are written: whoever backs off also watches the other's flag, and the turn is written only to change it.",
			Paper:   paper(2016, "Dekker's mutual exclusion algorithm made RW-safe", "Buhr", "Dice", "Hesselink"),
			Differs: []string{"It follows the authors' implementation in C, not the paper's text."},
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
			Checked: []Search{allStates(1, 4), random(8, 8)},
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
			Name:    "hehner_shyamasundar",
			Summary: "The bakery with one cell for each process: the least number means that it is still drawing one.",
			Paper:   paper(1981, "An implementation of P and V", "Hehner", "Shyamasundar"),
			Differs: []string{"An idle process holds -1 in place of infinity, and a scan skips the process's own cell.", fromBuhr},
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "lycklama_hadzilacos",
			Summary: "First come, first served with five bits for each process: wait for those who were there first to move on, then take `burns`.",
			Paper:   paper(1991, "A first-come-first-served mutual-exclusion algorithm with small communication variables", "Lycklama", "Hadzilacos"),
			Differs: []string{
				"A scan skips the process's own cells, and a process forgets another's turn once it has waited for it.",
				fromBuhr,
			},
			Checked: []Search{allStates(1, 2), allStates(3, 3).long(), random(4, 8)},
		},
		{
			Name:    "aravind_lru",
			Summary: "Whoever left the critical section longest ago goes first. A scan for rivals keeps the lock safe.",
			Paper:   paper(2011, "Yet another simple solution for the concurrent programming control problem", "Aravind"),
			Differs: []string{"This is the form whose stamps grow without bound. It was written without the paper's text or an implementation to compare it with."},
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
