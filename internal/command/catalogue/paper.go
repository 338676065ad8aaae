package catalogue

import (
	"fmt"
	"strings"
)

// Paper is where an algorithm was published.
type Paper struct {
	// Authors holds surnames.
	Authors []string `json:"authors"`
	Title   string   `json:"title"`
	// Year is 0 if the copy at hand is undated.
	Year int `json:"year,omitempty"`
}

// Short is the paper as "Lamport 1974" or "Buhr et al. 2018".
func (p Paper) Short() string {
	short := strings.Join(p.Authors, ", ")
	if len(p.Authors) > 2 {
		short = p.Authors[0] + " et al."
	}
	if p.Year != 0 {
		short += fmt.Sprint(" ", p.Year)
	}
	return short
}

// String is the full citation, or "" for a lock that has no paper.
func (p Paper) String() string {
	if len(p.Authors) == 0 {
		return ""
	}
	last := len(p.Authors) - 1
	citation := p.Authors[last]
	if last > 0 {
		citation = strings.Join(p.Authors[:last], ", ") + " and " + citation
	}
	citation += `, "` + p.Title + `"`
	if p.Year != 0 {
		citation += fmt.Sprintf(" (%d)", p.Year)
	}
	return citation
}

func paper(year int, title string, authors ...string) Paper { return Paper{authors, title, year} }

// The papers that more than one lock comes from.
var (
	andersonPaper = paper(1990, "The performance of spin lock alternatives for shared-memory multiprocessors", "Anderson")
	chienThesis   = paper(2009, "Adding local spin to mutual exclusion algorithms: principles and experience", "Chien")
	huangPaper    = paper(1999, "Fast and fair mutual exclusion for shared memory systems", "Huang")
	igarashiPaper = paper(0, "Some modifications of lockout-free mutual exclusion algorithms", "Igarashi", "Kawa", "Kurumazaki", "Nishitani")
	mcsPaper      = paper(1991, "Algorithms for scalable synchronization on shared-memory multiprocessors", "Mellor-Crummey", "Scott")
	petersonPaper = paper(1981, "Myths about the mutual exclusion problem", "Peterson")
	suzukiPaper   = paper(2009, "Mutual exclusion algorithm with skipping arbitration tree", "Suzuki", "Inoue", "Fujiwara")
)
