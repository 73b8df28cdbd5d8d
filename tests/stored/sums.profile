# Written by `descent profile`, for `descent generate --profile`.
descent_profile = 1

# How often each function was called, and each row taken.
[counts]
"/sum" = 2
"/sum :more plus_term" = 2
"/sum :more bare" = 2
"/plus_term" = 4
"/plus_term :plus plus" = 2
"/plus_term :plus bare" = 2
"/term" = 4
"/term number" = 3
"/term group" = 1
"/term bare" = 0
"/group" = 1
"/group :open lparen" = 1
"/group :open bare" = 0
"/group :close rparen" = 1
"/group :close bare" = 0
"/number" = 4
"/number :first digit" = 3
"/number :first bare" = 1
"/number :more digit" = 1
"/number :more underscore" = 1
"/number :more bare" = 3
"/balanced_text" = 0
"/bars" = 0
"/start_sum" = 1

# How many runs each loop had, in groups of lengths that start at [0, 1, 2, 4, 16, 32] bytes.
[runs]
"/number :more" = [2, 0, 1, 0, 0, 0]
