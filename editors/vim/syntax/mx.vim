" Highlighting for .mx lock specs.
if exists('b:current_syntax')
  finish
endif

syntax keyword mxStatement assert await break continue doorway downto else for goto if in repeat return until var while
syntax keyword mxOperator and mod not or xor
syntax keyword mxConstant any false i n none others procs true
syntax keyword mxType bool int proc ticket
syntax match mxNumber /\<\d\+\>/
syntax match mxString /"[^"]*"/
syntax match mxLabel /^\s*\zs\k\+\ze:=\@!/
" These words are not reserved, so they count only where they have their meaning.
syntax match mxDeclaration /^\%(lock\|require\|param\|const\|enum\|claim\|shared\|private\|invariant\|use\|func\|init\|acquire\|release\|recover\)\>/
syntax match mxBuiltin /\<\%(swap\|cas\|cmpxchg\|fetch_add\|fetch_or\|fetch_and\|min\|max\|log2\|forall\|exists\|cancelled\|abort\|fence\|dead\|inside\)\ze(/
syntax match mxComment +//.*+ contains=@Spell

highlight default link mxStatement Statement
highlight default link mxOperator Keyword
highlight default link mxConstant Constant
highlight default link mxType Type
highlight default link mxNumber Number
highlight default link mxString String
highlight default link mxLabel Label
highlight default link mxDeclaration Structure
highlight default link mxBuiltin Function
highlight default link mxComment Comment

let b:current_syntax = 'mx'
