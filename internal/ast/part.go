package ast

// A UseDecl or a PartCall stands only in a tree that is being formatted or expanded, never in a checked one.

// UseDecl is `use Name[Indices] = From(Settings) by By in ByBounds`.
type UseDecl struct {
	DeclBase
	Name     *Ident
	Indices  []*UseIndex
	From     PartSource
	Settings []*Setting
	By       Expr // nil if each element of the array has per-process cells of its own
	ByBounds *Dim // nil if By is one of the indices
}

// UseIndex is one index of an array of parts: `[Name in Dim]`, or `[Dim]`.
type UseIndex struct {
	Name *Ident
	Dim  *Dim
}

// PartSource names a lock of the catalogue, or a file.
type PartSource struct {
	Pos
	Name   string
	IsFile bool
}

func (s PartSource) String() string {
	if s.IsFile {
		return `"` + s.Name + `"`
	}
	return s.Name
}

// Setting is `Name = Value`, for n or for a param of a part.
type Setting struct {
	Name  *Ident
	Value Expr
}

// PartCall is `Part[Indices].Func(Args)`.
type PartCall struct {
	ExprBase
	Part    string
	Indices []Expr
	Func    *Ident
	Args    []Expr
}

// Part is the record of a use that has been expanded.
type Part struct {
	// Path is the name of the use, after those of the parts that it lies in: "aux.node".
	Path string
	Use  *UseDecl
	// Lock is the first line of the part's own source.
	Lock *LockDecl
	// IsIdeal says that an ideal lock stands in for the part.
	IsIdeal bool
	// Calls lists the calls as they were written. The Sym of each Func is the callee as the part declares it.
	Calls []*PartCall
}

// GoesBy reports whether name is the part's path, or the lock or file that it uses.
func (p *Part) GoesBy(name string) bool { return name == p.Path || name == p.Use.From.Name }

// IdealParts lists the paths of the parts for which an ideal lock stands in.
func (s *Spec) IdealParts() []string {
	var paths []string
	for _, part := range s.Parts {
		if part.IsIdeal {
			paths = append(paths, part.Path)
		}
	}
	return paths
}
