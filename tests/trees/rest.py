"""See `assert_takes_all_or_a_prefix` in the suite."""

from pairs import typed

for text in ["a=1; ?", "a=1; b=x; c=3;"]:
    try:
        typed.parse(text)
    except typed.SyntaxErrors as thrown:
        for error in thrown.errors:
            print(error.offset, error.message)

root, read = typed.prefix("a=1; ?")
print(len(root.pair), read)
print(typed.parse(b'a="caf\xe9 au lait";').pair[0].value.text)
