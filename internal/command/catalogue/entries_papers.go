package catalogue

import "github.com/mxgen/mxgen/internal/ast"

var trees = Family{
	Title: "Trees",
	entries: []Entry{
		{
			Name:    "peterson_tournament",
			Summary: "A balanced tree of Peterson's locks for two.",
			Paper:   paper(1977, "Economical solutions for the critical section problem in a distributed system", "Peterson", "Fischer"),
			Differs: []string{"The tournament is the paper's. The node is Peterson's simpler lock of 1981, as is usual now."},
			Checked: []Search{allStates(1, 5), allStates(6, 6).long(), random(8, 8)},
		},
		{
			Name:    "yang_anderson",
			Summary: "A tree of locks for two in which every wait is local: O(log n) remote references under either model.",
			Paper:   paper(1995, "A fast, scalable mutual exclusion algorithm", "Yang", "Anderson"),
			Differs: []string{"It follows the text of Suzuki and others. The tree is padded to a power of two, and has no fast path."},
			Checked: []Search{allStates(1, 3), allStates(4, 4).large(), allStates(5, 5).only(ast.Exclusion).long(), random(5, 8)},
		},
		{
			Name:    "tree_skip",
			Summary: "TS: a process that leaves queues the rivals on its path through a Yang-Anderson tree, and they skip the rest of it. Under heavy load the cost does not depend on n.",
			Paper:   suzukiPaper,
			Differs: []string{
				"As printed, TS lets two processes in at n = 5 (`tree_skip_printed`). Here nobody is queued while the queue's last user is leaving the top node, which costs one read and at most two writes.",
				"The tree is padded to a power of two.",
			},
			Checked: []Search{allStates(1, 2), allStates(3, 3).large(), allStates(4, 4).only(ast.Exclusion).long(), random(4, 4), random(5, 8).steps(200_000_000)},
		},
		{
			Name:    "fast_tree_skip",
			Summary: "FTS: TS with two queues, whose upkeep comes after the critical section has been handed over.",
			Paper:   suzukiPaper,
			Differs: []string{
				"The paper only sketches FTS, so this is a reconstruction. A process calls a successor only after it has left the lock on the queues, so three processes compete for that lock, not five.",
				"A hand-over takes the paper's 4 remote accesses, three by the leaver and one by its successor, when the load is heavy, n >= 4, and the critical section outlasts the upkeep of the queues. " +
					"After a shorter one the successor is not yet waiting, and the chain is longer. `mxgen cost tree_skip fast_tree_skip -n 64 --time --cs 5000,50000` shows both.",
			},
			Notes: []string{
				"The two queues meet at the last node of each three-way lock. That shortens the hand-over, but a process that comes through the tree passes both nodes.",
				"At n = 3 it has more states than the checker can number, so only exclusion is settled there, by partial order.",
			},
			Checked: []Search{allStates(1, 2), allStates(3, 3).only(ast.Exclusion).long(), random(3, 8).steps(50_000_000)},
		},
		{
			Name:    "huang_tournament",
			Summary: "A k-ary tree of Huang's locks, so that at most k processes contend for any cell.",
			Paper:   paper(0, "An untitled project report on hot-spot contention and critical path length", "Huang"),
			Differs: []string{"The report names the tournament but does not print it. Here a process has a queue node for each level, and leaves the root first."},
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), allStates(3, 4).with("k", 3), random(8, 8)},
		},
	},
}

var priorities = Family{
	Title: "Locks with priorities",
	Intro: "Some processes have a shorter way in than others, and none starves.",
	entries: []Entry{
		{
			Name:    "priority2",
			Summary: "2priorityME: the filter lock, in which the processes from `low` up skip the first `head_start` levels.",
			Paper:   igarashiPaper,
			Differs: []string{"The second loop is for every process. As printed, the high-priority group has no protocol."},
			Checked: []Search{allStates(1, 4), allStates(5, 5).long(), random(8, 8)},
		},
		{
			Name:    "priority_r",
			Summary: "rpriorityME: the filter lock with any number of groups, each joining at a higher level than the one before.",
			Paper:   igarashiPaper,
			Notes: []string{
				"By default there are `r` groups of near-equal size. `starts` gives any other partition, with a bit for each process that starts a further group: at n = 6, `-D starts=0b010010` makes the groups 0, 1..3 and 4..5.",
				"By default each group joins as high as is safe, less `slack`. `rests` gives lower levels, with a bit at the resting level of each further group.",
			},
			Differs: []string{
				"Each stage starts one level higher than printed, and the last level is always n - 1. As printed, it deadlocks, and may let two in.",
				"`starts` and `rests` have 63 bits, so they place no group past process 62 or level 62.",
			},
			Checked: []Search{allStates(1, 5), allStates(5, 5).with("starts", 0b10100), random(8, 8)},
		},
		{
			Name:    "tournament",
			Summary: "tournamentME: a tournament on a lopsided tree, in which earlier groups of 2^r processes hang nearer the root. A contest scans the flags of the opposite subtree.",
			Paper:   igarashiPaper,
			Differs: []string{"It allows any n, also below 2^(r+1), and uses the true depth of each leaf."},
			Checked: []Search{allStates(1, 5), allStates(6, 6).long(), allStates(3, 5).with("r", 0), random(8, 8)},
		},
		{
			Name:    "ftournament",
			Summary: "ftournamentME: the same tree with a flag for each subtree, so that a contest is Peterson's lock for two.",
			Paper:   igarashiPaper,
			Differs: []string{"It allows any n, and does not clear the root's flag, which nobody reads."},
			Checked: []Search{allStates(1, 5), allStates(6, 6).long(), allStates(3, 5).with("r", 0), random(8, 8)},
		},
	},
}

var adaptive = Family{
	Title: "Adaptive locks",
	Intro: "From reads and writes alone, in O(min(k, log n)) remote references when k processes contend. Both are reconstructions, made without the papers' text.",
	entries: []Entry{
		{
			Name:    "kim_anderson",
			Summary: "A process descends a tree of splitters until one stops it, and climbs a tournament from there. It takes O(n) space.",
			Paper:   paper(2000, "Adaptive mutual exclusion with local spinning", "Anderson", "Kim"),
			Differs: []string{
				"The three-way lock at a splitter is two locks for two, and the deepest splitters have none.",
				"A lock for two is Peterson's with one bell for each process, not Yang and Anderson's. A bell that rings late costs its owner two reads, maybe in a later passage; the bound counts them against the ringer.",
				"Round numbers are recycled through a queue whose length and upkeep are our own, and the owner of a splitter reopens it in the same round.",
			},
			Notes: []string{
				"A rival can push a process two levels down the tree of splitters. Random schedules find no more.",
				"`local_spin=0` is there to make searches smaller. It spins remotely.",
				"At n = 3 exclusion is settled, by partial order. The other claims are settled there only with no splitter, or with one and `local_spin=0`.",
			},
			Checked: []Search{
				allStates(1, 2),
				allStates(3, 3).only(ast.Exclusion).long(),
				allStates(2, 2).with("depth", 0),
				allStates(3, 3).with("depth", -1),
				allStates(3, 3).with("depth", 0).with("local_spin", 0).large(),
				random(3, 8).steps(50_000_000),
			},
		},
		{
			Name:    "danek_golab",
			Summary: "First come, first served: a wait-free doorway draws a ticket and joins a set, and a heap under an auxiliary lock orders the waiters. It takes O(n) space.",
			Paper:   paper(2008, "Closing the complexity gap between FCFS mutual exclusion and mutual exclusion", "Danek", "Golab"),
			Differs: []string{
				"The set, the heap and the circular order of tickets are our own. The auxiliary lock is `kim_anderson`, and the set takes its leaves from a second renaming tree.",
				"It has 2n tickets, as in the essay that it follows. A quotation of the conference paper has 7n.",
				"Below n = 4 it has no splitters unless `depth` is set, since a fixed leaf is cheaper. So the searches at the default depth and n <= 3 do not cover the splitters; those that set `depth`, and the random ones, do.",
			},
			Notes: []string{"The tests also search every state of the set alone, to n = 5, since a fault in it can need more processes than a search of the whole lock reaches."},
			Checked: []Search{
				allStates(1, 2),
				allStates(3, 3).large(),
				allStates(3, 3).idealAux(),
				allStates(2, 2).with("depth", 0).idealAux().long(),
				allStates(2, 2).with("depth", 1).idealAux().long(),
				random(3, 3).with("depth", 1),
				random(3, 8).steps(50_000_000),
			},
		},
	},
}
