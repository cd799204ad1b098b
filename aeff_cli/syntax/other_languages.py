"""What people bring from other languages, and what to write in its place."""

import re

from aeff_cli.diagnostics import Note, Span, repair

MODULES = ("List", "String", "Option", "Result", "Map", "Set", "Inbox")

COMMENT = "a comment is written `(* … *)`"
COMMENT_MARKS: tuple[str, ...] = ("//", "--", "/*")
ASSIGNMENT = "a reference is changed as in `r := !r + 1`"
LABELLED = "arguments go by position, with no label"
INTERPOLATION = 'a value goes into a string as in `"n = \\(n)"`'
SIGNALS = "`send op v` goes to every other process, and `promise (op x -> …)` listens for it"

_FUNCTION = "a function is written `fun x -> …`"
_EXCEPTIONS = 'there are no exceptions: declare an `effect`, or use `panic "why"` and `calm`'

# Each begins a term of another language, so the words around it do not mean what they seem to.
FORMS = {
    **dict.fromkeys(["elif", "elseif", "elsif"], "write `else if`"),
    **dict.fromkeys(["case", "switch"], "write `match t with | p -> …`"),
    **dict.fromkeys(["lambda", "fn"], _FUNCTION),
    "try": "a panic is caught with `calm t with t'`",
    "exception": _EXCEPTIONS,
    "for": "a loop is written `iter (fun i -> …) (range 1 10)`, or with `let rec`",
    "while": "a loop is written with `let rec`",
    "where": "write local definitions first: `let x = … in …`",
    "do": "steps are joined with `;`, and a result is named with `let x = … in …`",
    "receive": "to wait for a signal, write `await (promise (op x -> <<x>>))`",
    "perform": "a command is performed by calling it: `label#command argument`",
    "deriving": "every type can be compared and printed as it is",
}

# The same, for what begins a declaration.
DEFINERS = frozenset(["fun", "fn", "func", "function", "def", "val", "var", "const"])
COMMANDS = {
    **dict.fromkeys(DEFINERS, "a function is defined with `let f x = …`"),
    **dict.fromkeys(["data", "enum", "newtype"], "a variant is declared with `type t = A | B …`"),
    **dict.fromkeys(["class", "struct"], "a record is declared with `type t = { x : int; … }`"),
    **dict.fromkeys(["open", "from", "include", "use"], "a library is loaded with `import name`"),
    **dict.fromkeys(["impl", "trait", "instance"], "there are no methods: define functions"),
    "interface": "a record is declared with `type t = { x : int; … }`",
    "module": "each file is a module already: `Shapes.area` is the `area` of `shapes.aeff`",
    "exception": _EXCEPTIONS,
    "monitor": "a monitor is a process: `run as monitor …`",
    "test": "a test is a function: `let test_sum () = assert (1 + 1 = 2)`",
}

# Words that go between their operands. Here they are read as arguments.
INFIXES = {
    "andalso": "&&",
    "orelse": "||",
    "div": "/",
    "rem": "mod",
    "is": "=",
    "xor": "lxor",
    "band": "land",
    "bor": "lor",
}


def _inverted(table: dict[str, str]) -> dict[str, str]:
    """From our word and a list of theirs, to each of theirs and ours."""
    return {theirs: ours for ours, names in table.items() for theirs in names.split()}


# Names, operators and constructors that have one counterpart, which takes the same arguments.
SYNONYMS = _inverted(
    {
        "=": "== === =:=",
        "<>": "!= !== /= =/=",
        "<=": "=<",
        "mod": "%",
        ":=": "<-",
        "@@": "$",
        "true": "True",
        "false": "False",
        "Some": "Just",
        "None": "Nothing null nil undefined",
        "Ok": "Right",
        "Error": "Left Err",
        "[]": "Nil",
        "()": "pass",
        "panic": "failwith error invalid_arg",
        "print": "print_endline print_string putStrLn putStr println puts prerr_endline",
        "toString": "string_of_int string_of_float string_of_bool show str repr to_string",
        "floatOfInt": "float fromIntegral",
        "intOfFloat": "truncate trunc",
        "reverse": "rev reversed",
        "hd": "head",
        "tl": "tail",
        "mem": "elem member includes",
        "exists": "any",
        "forall": "all",
        "assoc": "lookup assoc_opt",
        "find": "find_opt",
        "iter": "foreach for_each mapM_",
        "foldLeft": "foldl foldl'",
        "concatMap": "flatMap flatmap",
        "filterMap": "mapMaybe",
        "map2": "zipWith",
        "range": "seq",
        "isSome": "isJust",
        "optionGet": "fromJust unwrap",
        "split": "split_on_char splitOn",
        "join": "intercalate",
        "trim": "strip",
        "uppercase": "upper uppercase_ascii toUpperCase to_uppercase",
        "lowercase": "lower lowercase_ascii toLowerCase to_lowercase",
        "charCode": "ord",
        "fromCharCode": "chr",
    }
)

TYPES = _inverted(
    {
        "string": "str char text",
        "int": "integer nat long number i32 i64 u8 u32 u64 isize usize",
        "float": "double real f32 f64",
        "bool": "boolean",
        "unit": "void",
        "list": "array vec",
        "option": "maybe optional",
        "result": "either",
    }
)

# Names whose counterpart is used differently, or that have several.
ADVICE = {
    "++": "lists are joined with `@`, and strings with `^`",
    "!!": "`nth xs i` is an item of a list",
    ">>=": "there are no monads: join steps with `;` and `let`, or use `optionBind`",
    "=>": _FUNCTION,
    **dict.fromkeys(["+=", "-=", "*="], ASSIGNMENT),
    **dict.fromkeys(["raise", "throw"], '`panic "why"` ends the run with an error'),
    **dict.fromkeys(["printf", "sprintf", "format", "Printf"], INTERPOLATION),
    **dict.fromkeys(["print_int", "print_float"], "`print` takes a string: `print (toString …)`"),
    "print_newline": '`print` ends its line itself, and `print ""` gives an empty one',
    **dict.fromkeys(["int_of_string", "int", "read"], "`parseInt` gives an option of an integer"),
    "float_of_string": "`parseFloat` gives an option of a float",
    "len": "write `length` for a list, or `stringLength` for a string",
    "foldr": "`foldRight f xs first` takes the list before the first value",
    **dict.fromkeys(["fold", "reduce"], "`foldLeft f first xs` folds a list"),
    "sorted": "`sort compare xs` sorts a list",
    "enumerate": "`mapi` and `iteri` give each item's position too",
    "fromMaybe": "`optionValue` gives an option's content, or a default",
    **dict.fromkeys(["words", "lines"], '`split " " s` cuts a string at each separator'),
    "self": f"a process has no address: {SIGNALS}",
    **dict.fromkeys(["Hashtbl", "Dict", "dict"], "`Map` has tables that are looked up by key"),
    **dict.fromkeys(
        ["assert_equal", "assertEqual", "assert_eq", "expect"],
        "`assert (a = b)` shows both values if it fails",
    ),
    **dict.fromkeys(["always", "invariant"], "`assert c` has to hold on every schedule"),
    **dict.fromkeys(
        ["read_line", "input", "getLine"], "under `--lines op`, each line of input is an interrupt"
    ),
    "exit": '`exitProcess ()` ends this process, and `panic "why"` the whole run',
    "console": "`print` writes a line",
    "new": "a constructor or a record is written on its own: `Circle 1.0`, `{ x = 1 }`",
    "lazy": "to put off a computation, write `(fun () -> …)`",
    **dict.fromkeys(
        ["break", "loop"], "a loop is a `let rec` function, which ends by not calling itself"
    ),
    "Array": "there are no arrays: use a list, or a `Map`",
}


def is_keyword(word: str) -> bool:
    """Whether an unknown name is one there. A library here may have a `receive`."""
    return word in INFIXES or (word in FORMS and word != "receive")


def inbox_of(operation: str) -> str:
    """What `Inbox.make` takes."""
    return f"(fun put -> promise ({operation} x again -> put x again))"


def type_for(name: str) -> str:
    """`Vec` is `list`, and `Shape` is `shape`."""
    small = name[0].lower() + name[1:]
    return TYPES.get(small, small)


def for_form(word: Span) -> Note:
    if word.source.text.startswith("is not ", word.start):
        return repair("write `{}`", word._replace(end=word.start + len("is not")), "<>")
    if word.text in INFIXES:
        return repair("write `{}`", word, INFIXES[word.text])
    hint = FORMS[word.text]
    return repair(hint, word, "else if") if hint == FORMS["elif"] else Note(hint)


def as_comment(mark: Span) -> Note:
    """The comment that starts at `mark`, in the brackets that it needs here."""
    source, start, _ = mark
    hint, opener = COMMENT, source.text[start : start + 2]
    closer = {"/*": "*/", "{-": "-}"}.get(opener, "\n")
    end = (source.text + "\n").find(closer, start + 1)
    words = source.text[start:end].lstrip(opener if closer != "\n" else opener[0] + "/-").strip()
    if end < 0 or "(*" in words or "*)" in words:
        return Note(hint)
    return repair(hint, Span(source, start, end + len(closer.strip())), f"(* {words} *)")


def as_string(quoted: str) -> str:
    """What is between any two quotes, between plain double ones."""
    return '"' + re.sub(r'(\\.)|"', lambda found: found[1] or '\\"', quoted[1:-1]) + '"'


def with_plain_quotes(quote: Span) -> Note:
    """For a typographic quote, and its partner if that is on the same line."""
    hint = 'write a plain quote: `"`'
    if pair := re.compile(r".[^\n“”‟»’\"]*[“”‟»’\"]").match(quote.source.text, quote.start):
        return repair(hint, Span(quote.source, *pair.span()), as_string(pair[0]))
    return repair(hint, quote, '"')


def negative_argument(function: Span) -> Note | None:
    """For `f -1`, where `function` is the `f`."""
    source, _, end = function
    found = re.compile(r" +(-\.?[\w.']+)").match(source.text, end)
    if not found:
        return None
    hint = f"`{found[1]}` is read as a subtraction: a negative argument needs brackets, `{{}}`"
    return repair(hint, Span(source, found.start(1), found.end(1)), f"({found[1]})")
