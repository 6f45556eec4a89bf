"""Matrix files for the command line: bytes to exact entries, and back.

`formats` chooses among the readers and writers, one module a format, and `output` delivers the
text. What other programs print goes from `pasted` through `tokens`, `groups` and `spellings`.
Nothing here computes, and nothing is rounded or guessed: a doubt is a `FileError`.
"""
