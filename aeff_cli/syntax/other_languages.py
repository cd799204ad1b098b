"""What people bring from OCaml, Haskell and Python, and what to write in its place."""

COMMENT = "a comment is written `(* … *)`"
COMMENT_MARKS = ("//", "--", "/*")

# Each begins a form of another language, so the words around it do not mean what they seem to.
FORMS = {
    "def": "a function is defined with `let f x = …`",
    "data": "a variant is declared with `type t = A | B of int`",
    **dict.fromkeys(["open", "from"], "a library is loaded with `import name`"),
    "elif": "write `else if`",
    "case": "write `match t with | p -> …`",
    "lambda": "a function is written `fun x -> …`",
    "try": "a panic is caught with `calm t with t'`",
    "exception": 'there are no exceptions: declare an `effect`, or use `panic "why"` and `calm`',
    "for": "Æff has no loops: write `iter (fun i -> …) (range 1 10)`, or use `let rec`",
    "while": "Æff has no loops: use `let rec`",
    "where": "write local definitions first: `let x = … in …`",
}

NAMES = {
    "==": "equality is written `=`",
    **dict.fromkeys(["!=", "/="], "inequality is written `<>`"),
    "++": "lists are joined with `@`, and strings with `^`",
    "%": "the remainder is written `mod`",
    **dict.fromkeys(["<-", "+=", "-="], "a reference is changed with `r := !r + 1`"),
    **dict.fromkeys(COMMENT_MARKS, COMMENT),
    "$": "use brackets, or `x |> f`",
    "=>": "write `->`",
    "True": "write `true`",
    "False": "write `false`",
    "Just": "write `Some`",
    "Nothing": "write `None`",
    **dict.fromkeys(["failwith", "raise", "error"], '`panic "why"` ends the run with an error'),
    **dict.fromkeys(["print_endline", "print_string", "putStrLn", "printf"], "write `print`"),
    **dict.fromkeys(["string_of_int", "string_of_float", "show", "str"], "write `toString`"),
    "print_int": "write `print (toString n)`",
    "int_of_string": "write `parseInt`, which gives an option",
    "len": "write `length` for a list, or `stringLength` for a string",
    "rev": "write `reverse`",
    "foldl": "write `foldLeft f first xs`",
    "foldr": "write `foldRight f xs first`",
    "head": "write `hd`",
    "tail": "write `tl`",
}
