"""The language server: the protocol's side of what `pipeline.editor` answers.

server       the methods, and what becomes of one that fails
protocol     the errors for messages that are malformed or out of turn
requests     an answer for each request
diagnostics  publishing them as one types, and their quick fixes
files        the open files, and the way between their positions and offsets
markup       hovers and doc comments as Markdown
"""
